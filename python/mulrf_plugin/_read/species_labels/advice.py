"""Rules to advise for labels that are gene names. Each is tried on the trees before it is given."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ..._spelling import either
from .suggestions import Suggestion

Families = Sequence[Sequence[int]]
"""A sample of the trees, each as the numbers of its leaves' labels."""

_SEPARATORS = ("..", "__", "|", "@", "#", "_", ".", "-")
_FIELDS = ("1", "1-2", "1-3", "1-4", "last", "2")
# A capitalised word and the lower-case words after it: a genus, a species and a subspecies.
_WORDS = r"^[A-Z][a-z]+(?:_[a-z]+(?=[_.|]|$))+"
_LETTERS = r"^[A-Za-z]+"
_MOST_GIVEN = 2


def _median(counts: Iterable[int]) -> int:
    ordered = sorted(counts)
    return ordered[len(ordered) // 2]


class _Trial:
    """What a rule makes of the sample."""

    def __init__(self, suggestion: Suggestion, families: Families) -> None:
        self.suggestion = suggestion
        self.names = {label: suggestion.species_of(label) for tree in families for label in tree}
        self.trees = [{self.names[label] for label in tree} for tree in families]
        self.n_families = Counter(name for tree in self.trees for name in tree)

    def looks_like_species(self, families: Families) -> bool:
        """Species recur across families, a family has several, and none is another with a stray mark."""
        names = self.n_families
        if "" in names or not 3 <= len(names) < len(self.names):
            return False
        several = sum(
            len(species) >= min(3, len(set(tree)) / 2)
            for species, tree in zip(self.trees, families, strict=True)
        )
        recurring = sum(count > 1 for count in names.values())
        return (
            several >= len(families) / 2
            and (len(families) < 3 or recurring >= 0.6 * len(names))
            and not self._has_many_rare_codes()
            and not any(name.rstrip("._|@#-") in names for name in names if name[-1] in "._|@#-")
        )

    def _has_many_rare_codes(self) -> bool:
        """As when one species' gene names start with its chromosomes. Binomials may well be rare."""
        usual = _median(self.n_families[name] for tree in self.trees for name in tree)
        rare = (name for name, count in self.n_families.items() if count < usual / 4)
        return sum(not re.match(_WORDS, name) for name in rare) > len(self.n_families) / 4

    def parts_of(self, coarser: _Trial) -> list[set[str]] | None:
        """Its species within each of the other's; None unless it only divides those."""
        parts: dict[str, set[str]] = {}
        for label, name in self.names.items():
            parts.setdefault(coarser.names[label], set()).add(name)
        nested = sum(map(len, parts.values())) == len(self.n_families)
        return list(parts.values()) if nested else None

    def groups_alike(self, other: _Trial) -> bool:
        return len(self.n_families) == len(other.n_families) and bool(self.parts_of(other))

    def is_one_series(self) -> bool:
        return len({re.sub(r"\d+", "", name) for name in self.n_families}) == 1

    def divides_a_species(self, coarser: _Trial) -> bool:
        """Into chromosomes, copies or kinds of accession, each of which only some families have."""
        parts = self.parts_of(coarser) or []
        usual = _median(coarser.n_families.values())
        return any(
            len(part) > 1
            and not _differ_in_words(part)
            and _median(self.n_families[name] for name in part) < 0.6 * usual
            for part in parts
        )


def _differ_in_words(names: set[str]) -> bool:
    """As the species of a genus do."""
    words = {tuple(re.findall(r"(?<![^\W_])[A-Z]?[a-z]{3,}(?![^\W_])", name)) for name in names}
    return len(words) == len(names)


def _candidates(labels: Sequence[str], sample: Sequence[str]) -> Iterator[Suggestion]:
    """Of two that group the leaves alike, the earlier is advised."""
    for separator in (s for s in _SEPARATORS if any(s in label for label in sample)):
        seconds = (label.split(separator)[1:2] for label in sample)
        # Genus and species are both kept, even if the genus alone tells them apart.
        if all(second and second[0].isalpha() and second[0].islower() for second in seconds):
            yield Suggestion.by_field("1-2", separator, labels)
        fields = _FIELDS if all(separator in label for label in sample) else ("1",)
        yield from (Suggestion.by_field(field, separator, labels) for field in fields)
    yield Suggestion.by_regex(_WORDS, labels)
    yield Suggestion.by_regex(r"^(.+?)\d*$", labels)
    yield Suggestion.by_regex(_LETTERS, labels)


def tested_rules(
    labels: Sequence[str], families: Families, likely: Suggestion | None = None
) -> list[Suggestion]:
    """The rules whose results look like species, the one with most first; or just the `likely` one."""
    if likely and _Trial(likely, families).looks_like_species(families) and all(likely.species):
        return [likely]
    sample = [labels[label] for label in {label for tree in families for label in tree}]
    trials: list[_Trial] = []
    for trial in (_Trial(suggestion, families) for suggestion in _candidates(labels, sample)):
        if trial.looks_like_species(families) and not any(map(trial.groups_alike, trials)):
            trials.append(trial)
    whole = [t for t in trials if not any(t.divides_a_species(other) for other in trials)]
    # `chr1`, `chr2` and so on are species only if nothing else is.
    whole = [trial for trial in whole if not trial.is_one_series()] or whole
    whole.sort(key=lambda trial: -len(trial.n_families))

    def only_joins_genera(coarser: _Trial) -> bool:
        found = (trial.parts_of(coarser) for trial in whole if trial is not coarser)
        return any(parts and all(map(_differ_in_words, parts)) for parts in found)

    rules = (trial.suggestion for trial in whole if not only_joins_genera(trial))
    return list(islice((rule for rule in rules if all(rule.species)), _MOST_GIVEN))


def as_advice(rules: Sequence[Suggestion]) -> str:
    """To follow "use"."""
    if not rules:
        return f"{either('--map FILE', 'species=')}, for no simple rule gives plausible species"
    check = "; check which is right" if len(rules) > 1 else ""
    return "; or ".join(map(str, rules)) + check
