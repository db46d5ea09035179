"""Ways to cut labels down to species, and the option that does each."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from .label_to_species import Rule, field_rule, regex_rule

SEPARATORS = "|@#_.-"
_SAMPLE = 20_000
# MAFFT puts this before a sequence that it has reversed.
REVERSED = "_R_"
# A capitalised word and the lower-case words after it: a genus, a species and a subspecies.
_WORDS = r"^[A-Z][a-z]+(?:_[a-z]+(?=[_.|]|$))+"


class Suggestion:
    """An option, and the species that it gives the labels."""

    def __init__(self, flag: str, keyword: str, rule: Rule, labels: Sequence[str]) -> None:
        self._flag, self._keyword, self.labels = flag, keyword, labels
        self.species = [rule(label) or "" for label in labels]
        self.n_species = len(set(self.species))

    @classmethod
    def by_field(cls, field: str, separator: str, labels: Sequence[str]) -> Suggestion:
        flag = "" if separator == "_" else f" --separator '{separator}'"
        keyword = "" if separator == "_" else f", separator={separator!r}"
        return cls(
            f"--species-field {field}{flag}",
            f"species_field={field!r}{keyword}",
            field_rule(field, separator),
            labels,
        )

    @classmethod
    def by_regex(cls, regex: str, labels: Sequence[str]) -> Suggestion:
        return cls(
            f"--species-regex '{regex}'", f"species_regex=r'{regex}'", regex_rule(regex), labels
        )

    @classmethod
    def before(cls, suffix: str, labels: Sequence[str]) -> Suggestion:
        """Leaves out what the pattern `suffix` matches at the end, by a field if one does the same."""
        prefix = f"(?:{REVERSED})?" if any(label.startswith(REVERSED) for label in labels) else ""
        suggestion = cls.by_regex(f"^{prefix}(.+?){suffix}$", labels)
        fields = (
            cls.by_field(field, s, labels)
            for s in _separators(labels, every=False)
            for field in ("1", "1-2")
        )
        return next((field for field in fields if field.species == suggestion.species), suggestion)

    def __str__(self) -> str:
        label, species = next(
            (pair for pair in zip(self.labels, self.species, strict=True) if pair[0] != pair[1]),
            (self.labels[0], self.species[0]),
        )
        return (
            f"{self._flag} ({self._keyword} in Python), which reads {label!r} as {species!r} and "
            f"gives {self.n_species:,} species"
        )

    def leaves_identifiers(self) -> bool:
        """Whether it gives three or more species, most with several labels, by leaving out numbers."""
        pairs = zip(self.labels, self.species, strict=True)
        numbered = sum(any(map(str.isdigit, label.replace(name, "", 1))) for label, name in pairs)
        n_labels = len(self.labels)
        return (
            all(self.species)
            and numbered >= 0.9 * n_labels
            and 3 <= self.n_species <= 0.8 * n_labels
        )

    def is_regular(self) -> bool:
        """Whether a species' labels mostly differ in their digits alone, as genes' do and strains' do not."""
        forms = Counter(
            zip(self.species, (re.sub(r"\d+", "0", label) for label in self.labels), strict=True)
        )
        sizes = Counter(self.species)
        alike = sum(count for count in forms.values() if count > 1)
        return alike >= 0.75 * sum(size for size in sizes.values() if size > 1)


def _separators(labels: Sequence[str], every: bool) -> Iterator[str]:
    quantifier = all if every else any
    return (s for s in SEPARATORS if quantifier(s in label for label in labels))


def suggestion_for_gene_names(labels: Sequence[str]) -> Suggestion | None:
    """For labels that each join a species and an identifier."""
    sample = labels[:: len(labels) // _SAMPLE + 1]
    for separator in _separators(sample, every=True):
        first, both, last = (
            Suggestion.by_field(field, separator, sample) for field in ("1", "1-2", "last")
        )
        second = field_rule(2, separator)
        # Genus and species: the second field is a word, and adds few groups to the first.
        if both.leaves_identifiers() and all((second(label) or "").isalpha() for label in sample):
            words = Suggestion.by_regex(_WORDS, sample)
            if (
                words.leaves_identifiers()
                and both.n_species < words.n_species <= 2 * both.n_species
            ):
                return Suggestion.by_regex(_WORDS, labels)
            return Suggestion.by_field("1-2", separator, labels)
        if first.leaves_identifiers():
            return Suggestion.by_field("1", separator, labels)
        if last.leaves_identifiers() and not any(map(str.isdigit, last.species)):
            return Suggestion.by_field("last", separator, labels)
    bare = Suggestion.before(r"\d*", labels)
    return bare if bare.leaves_identifiers() else None
