"""The table of samples, applied to the leaves."""

from collections.abc import Sequence

from ..._plan import Labels
from ..._trees.names import name_key
from ..species_labels.label_to_species import field_rule
from .cells import Row
from .table import SampleTable


class SampledLeaves:
    """A row may name a leaf's label, its individual, or the species that a rule or a map gave it."""

    def __init__(self, given: Labels) -> None:
        self.table = SampleTable(given.samples)
        field = given.individual_field
        self._individual_of = None if field is None else field_rule(field, given.separator)
        self.rows: dict[str, list[Row]] = {}
        """By the key of the species."""
        self.renamed: dict[str, str] = {}
        """The species of each sample, by its key."""
        self.sample_of: dict[str, str] = {}
        """By the label."""
        self.excluded: set[str] = set()

    def _names(self, label: str, species: str | None) -> list[str]:
        individual = self._individual_of and self._individual_of(label)
        return [label, individual or label, species or label]

    def species(self, labels: Sequence[str], found: Sequence[str | None]) -> list[str | None]:
        """In place of those `found` without the table, and spelled as it has them."""
        leaves = list(map(self._names, labels, found))
        self.table.find_key(leaves)
        self.table.report(leaves)
        species = list(found)
        for at, names in enumerate(leaves):
            if not (match := self.table.match(names)):
                continue
            is_same = name_key(match.sample) == name_key(found[at] or "")
            name = species[at] = match.species or (match.sample if is_same else found[at])
            self.sample_of[labels[at]] = match.sample
            if name and name_key(match.sample) not in self.renamed:
                self.renamed[name_key(match.sample)] = name
            if match.is_excluded:
                self.excluded.add(labels[at])
            elif name:
                rows = self.rows.setdefault(name_key(name), [])
                rows += [row for row in self.table.rows_of(names) if row not in rows]
        return species

    def individuals(self, labels: Sequence[str]) -> list[str] | None:
        """Of each label, if the labels are genes of the table's samples."""
        samples = [self.sample_of.get(label, label) for label in labels]
        are_genes = list(map(name_key, samples)) != list(map(name_key, labels))
        merges = len(set(self.renamed.values())) < len(self.renamed)
        return samples if merges and (are_genes or len(labels) == len(self.renamed)) else None
