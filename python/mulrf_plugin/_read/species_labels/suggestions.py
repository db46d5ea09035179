"""Ways to cut labels down to species, and the option that does each."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ..._errors import some_of
from ..._lazy import lazy
from ..._spelling import either
from .label_to_species import Rule, field_rule, regex_rule

SEPARATORS = "|@#_.-"
# MAFFT puts this before a sequence that it has reversed.
REVERSED = "_R_"


class Suggestion:
    """An option, and the species that it gives the labels."""

    def __init__(self, flag: str, keyword: str, rule: Rule, labels: Sequence[str]) -> None:
        self._flag, self._keyword, self._rule, self.labels = flag, keyword, rule, labels

    def species_of(self, label: int) -> str:
        return self._rule(self.labels[label]) or ""

    @lazy
    def species(self) -> list[str]:
        return [self._rule(label) or "" for label in self.labels]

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
            for s in SEPARATORS
            if any(s in label for label in labels)
            for field in ("1", "1-2")
        )
        return next((field for field in fields if field.species == suggestion.species), suggestion)

    def __str__(self) -> str:
        names = sorted(set(self.species))
        label, species = next(
            (pair for pair in zip(self.labels, self.species, strict=True) if pair[0] != pair[1]),
            (self.labels[0], self.species[0]),
        )
        spelled = either(f"{self._flag} ({self._keyword} in Python)", self._keyword)
        return (
            f"{spelled}, which reads {label!r} as {species!r} and "
            f"gives {len(names):,} species ({some_of(names, 4)})"
        )

    def leaves_identifiers(self) -> bool:
        """Whether most species have several labels, and what is left out of those has numbers."""
        pairs = zip(self.labels, self.species, strict=True)
        numbered = sum(any(map(str.isdigit, label.replace(name, "", 1))) for label, name in pairs)
        return numbered >= 0.9 * len(self.labels) and len(set(self.species)) <= 0.8 * len(
            self.labels
        )

    def is_regular(self) -> bool:
        """Whether a species' labels mostly differ in their digits alone, as genes' do and strains' do not."""
        forms = Counter(
            zip(self.species, (re.sub(r"\d+", "0", label) for label in self.labels), strict=True)
        )
        sizes = Counter(self.species)
        alike = sum(count for count in forms.values() if count > 1)
        return alike >= 0.75 * sum(size for size in sizes.values() if size > 1)
