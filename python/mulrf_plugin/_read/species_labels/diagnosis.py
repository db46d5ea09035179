"""Whether labels that were taken for species are species, from how they recur among the families.

A certain mistake is refused. One that strains or samples could explain gets a warning.
"""

from __future__ import annotations

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from ..._errors import InputError, counted, some_of, warn
from ..._spelling import either, option
from ..._trees.names import name_key
from ..sources.collection import TreeCollection
from .advice import as_advice, tested_rules
from .near_names import near_names
from .suggestions import REVERSED, Suggestion

if TYPE_CHECKING:
    from ..._core import Census

_DIGITS = "0123456789"
_COPY_WORDS = (
    "main",
    "copy",
    "para",
    "paralog",
    "hap",
    "allele",
    "iso",
    "isoform",
    "seq",
    *"hgcpt",
)
# What may stand between a stem and the mark of a copy.
_COPY_SEPARATORS = ("__", ".", "|", "@", "#", "_", "-", "")
_TREES_TRIED, _LEAVES_TRIED = 200, 20_000
_FEWEST_TREES = 10


def hardly_recur(n_names: int, n_leaves: int, n_trees: int) -> bool:
    return n_trees >= 3 and n_leaves >= 20 and n_names >= 0.95 * n_leaves


def _is_copy_mark(suffix: str) -> bool:
    word = suffix.rstrip(_DIGITS)
    return len(suffix) - len(word) <= 3 and (
        len(suffix) == 1 or word in _COPY_WORDS or bool(suffix and not word)
    )


def _has_gaps(suffixes: list[str]) -> bool:
    """Copies are numbered in a row; `FIRM1`, `FIRM10` and `FIRM22` are picked from a catalogue."""
    numbers = [int(suffix) for suffix in suffixes if suffix.isdecimal() and len(suffix) < 10]
    return max(numbers, default=0) > len(numbers) + 1


def _split_copy(label: str, separator: str) -> tuple[str, str]:
    """The stem, and the marks of a copy after it."""
    if not separator:
        lettered = len(label) > 2 and label[-1].isupper() and label[-2].islower()
        stem = label[:-1] if lettered else label.rstrip(_DIGITS)
        return (stem, label[len(stem) :]) if stem else (label, "")
    stem = label
    while (parts := stem.rpartition(separator))[0] and _is_copy_mark(parts[2]):
        stem = parts[0]
        # A letter is a copy only at the very end: `Genus_a_1` is copy 1 of `Genus_a`.
        if not stem.rpartition(separator)[2].isdigit():
            break
    return stem, label[len(stem) :]


def _merged(census: Census, keys: list[str]) -> Census:
    """The census by distinct key. A tree that has two labels of one key is counted twice."""
    place = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    merged = type(census)()
    merged.leaves, merged.trees, merged.last_tree = ([0] * len(place) for _ in range(3))
    merged.first_tree = [max(census.first_tree)] * len(place)
    for label, at in enumerate(map(place.__getitem__, keys)):
        merged.leaves[at] += census.leaves[label]
        merged.trees[at] += census.trees[label]
        merged.first_tree[at] = min(merged.first_tree[at], census.first_tree[label])
        merged.last_tree[at] = max(merged.last_tree[at], census.last_tree[label])
    return merged


def _escape() -> str:
    return f"If they are species, pass {option('species_regex', '.+')}"


class Diagnosis:
    def __init__(self, names: Sequence[str], collection: TreeCollection) -> None:
        """`names` has the supposed species of each label of the census, so some may be the same."""
        census, locations = collection.census, collection.locations
        keys = list(map(name_key, names))
        self._keys, self._forest = keys, collection.forest
        self._labels = list(dict.fromkeys(keys))
        self._census = census if len(self._labels) == len(keys) else _merged(census, keys)
        self._locations, self._n_trees, self._source = (
            locations,
            len(locations),
            locations[0].source,
        )
        self._totals = len(self._labels), sum(census.leaves)
        """The labels and the leaves of the whole input."""

    @classmethod
    def of_sample(cls, collection: TreeCollection, n_labels: int) -> Diagnosis:
        """For more labels than there can be species."""
        n_leaves, n_trees = collection.forest.count_leaves(), len(collection.locations)
        sample = collection.sample(max(1, min(n_leaves // _LEAVES_TRIED, n_trees // _FEWEST_TREES)))
        diagnosis = cls(sample.labels.names, sample)
        diagnosis._totals = n_labels, n_leaves
        return diagnosis

    def _rules(self, likely: Suggestion | None = None) -> list[Suggestion]:
        """Those that pass on a sample of the trees, spread over the input."""
        step = max(1, self._n_trees // _TREES_TRIED, sum(self._census.leaves) // _LEAVES_TRIED)
        place = {key: number for number, key in enumerate(self._labels)}
        trees = self._forest.leaf_labels(list(range(0, self._n_trees, step)))
        families = [[place[self._keys[label]] for label in tree] for tree in trees]
        return tested_rules(self._labels, families, likely)

    def report_near_names(self) -> None:
        """For species that a rule or a map gave."""
        for message, _ in self._near_names(are_labels=False):
            warn(message)

    def report(self, refuse: bool = True) -> None:
        """Raises or warns for the first finding, if there is one."""
        for message, certain in self._findings():
            if certain and refuse:
                raise InputError(f"{self._source}: {message}. {_escape()}")
            warn(f"{message}. {_escape()}" if refuse else message)
            return

    def _findings(self) -> Iterator[tuple[str, bool]]:
        private, n_families = self._private_labels()
        if len(private) >= 0.9 * len(self._labels):
            yield from self._gene_names(private, n_families)
        copies = list(self._copies())
        yield from (finding for finding in copies[:1] if finding[1])
        yield from self._some_gene_names(private)
        yield from copies
        yield from self._species_at_gene()
        yield from self._near_names(are_labels=True)

    def _private_labels(self) -> tuple[list[int], int]:
        """The labels that occur once in a tree and in one family only, and the number of families.

        Samples of a family repeat its gene names, so a family is a file, or a run of trees that shares
        no label with the others, if there are three or more of those.
        """
        census = self._census
        starts: Sequence[int] = self._locations.file_starts
        if len(starts) < 3:
            spans = sorted(zip(census.first_tree, census.last_tree, strict=True))
            reach = accumulate((last for _, last in spans), max, initial=-1)
            starts = [first for (first, _), far in zip(spans, reach, strict=False) if first > far]
        if len(starts) < 3:
            starts = range(self._n_trees)
        columns = zip(census.leaves, census.trees, census.first_tree, census.last_tree, strict=True)
        private = [
            label
            for label, (leaves, trees, first, last) in enumerate(columns)
            if leaves == trees and bisect(starts, first) == bisect(starts, last)
        ]
        return private, len(starts)

    def _gene_names(self, private: list[int], n_families: int) -> Iterator[tuple[str, bool]]:
        """Hardly any label recurs."""

        n_labels, n_leaves = len(self._labels), sum(self._census.leaves)
        # A few species' names can hold most of the leaves, beside many labels that are genes.
        if sum(self._census.leaves[label] for label in private) < 0.8 * n_leaves:
            return
        rules = self._rules()
        numbered = [rule for rule in rules[:1] if rule.leaves_identifiers()]
        plain = len(private) >= 0.9 * n_labels and hardly_recur(n_labels, n_labels, n_families)
        if plain or (numbered and (n_families >= 3 or numbered[0].is_regular())):
            within = (
                "; they recur only within one family's trees" if n_families < self._n_trees else ""
            )
            n_labels, n_leaves = self._totals
            others = (
                f". Or use {either('--map FILE', 'species=')} or {option('species_regex')}"
                if rules
                else ""
            )
            message = (
                f"the labels look like gene names, not species ({n_labels:,} different labels on "
                f"{n_leaves:,} leaves{within}: {some_of(self._labels, 3, n_labels)}). Say which species each "
                f"belongs to with {as_advice(rules)}{others}"
            )
            yield message, True

    def _copies(self) -> Iterator[tuple[str, bool]]:
        """A stem recurs with varying suffixes, which other stems have too."""
        joined = "\n".join(self._labels)
        for separator in (s for s in _COPY_SEPARATORS if s in joined):
            suffixes: dict[str, list[str]] = {}
            for label in self._labels:
                stem, suffix = _split_copy(label, separator)
                suffixes.setdefault(stem, []).append(suffix)
            varied = {stem: endings for stem, endings in suffixes.items() if len(endings) > 1}
            uses = Counter(suffix for endings in suffixes.values() for suffix in endings)
            # HybPiper's and Captus's paralogs.
            conventional = ".main" in uses or (separator == "__" and bool(varied))
            shared = [
                endings
                for endings in varied.values()
                if sum(uses[suffix] > 1 for suffix in endings) > 1
            ]
            beside_stem = [
                endings for endings in varied.values() if "" in endings and len(endings) > 2
            ]
            # A long series is one of taxa, like `t1` to `t40`, unless the stems outnumber it.
            series = not separator and (
                max(map(len, suffixes.values())) > len(suffixes)
                or sum(map(_has_gaps, varied.values())) > len(varied) / 2
            )
            if (
                len(suffixes) >= 3
                and not series
                and (conventional or len(shared) >= 2 or beside_stem)
            ):
                yield self._describe_copies(separator, suffixes, conventional)

    def _describe_copies(
        self, separator: str, suffixes: dict[str, list[str]], conventional: bool
    ) -> tuple[str, bool]:

        every = {suffix for endings in suffixes.values() for suffix in endings}
        marks = {
            mark
            for suffix in every
            for mark in (suffix.split(separator) if separator else [suffix])
        }
        forms = sorted({re.sub(r"\d+", r"\\d+", re.escape(mark)) for mark in marks if mark})
        repeats = separator and any(suffix.count(separator) > 1 for suffix in every)
        one = re.escape(separator) + (forms[0] if len(forms) == 1 else f"(?:{'|'.join(forms)})")
        likely = Suggestion.before(f"(?:{one}){'*' if repeats else '?'}", self._labels)
        suggestion = as_advice(self._rules(likely))
        stem = max(suffixes, key=lambda stem: len(suffixes[stem]))
        example = some_of([stem + suffix for suffix in sorted(suffixes[stem])], 3)
        # Simulators number every leaf, and a sample would be in most trees.
        numbered = separator == "_" and "" not in every and forms == [r"\d+"] and len(suffixes) >= 4
        scarce = min(self._census.trees) < self._n_trees / 2
        if conventional or (numbered and (repeats or scarce)):
            return (
                f"the labels look like gene names, not species: {example} are copies in one species, yet "
                f"{self._totals[0]:,} labels would each count as one. Use {suggestion}"
            ), True
        return (
            f"labels like {example} count as different species, {len(self._labels):,} in all; if they are "
            f"copies of a gene, and not strains or samples to keep apart, use {suggestion}"
        ), False

    def _some_gene_names(self, private: list[int]) -> Iterator[tuple[str, bool]]:
        """Beside names that recur, a stem has many numbered labels, none of which recurs."""
        if not 3 <= len(private) < len(self._labels):
            return

        identifier = r"(?:[|@#_.-]+[A-Za-z]*\d.*|(?:_[A-Z]{2})?_?\d{3}.*)?"
        stem_of, is_private = re.compile(f"(.+?){identifier}$", re.DOTALL).match, set(private)
        groups: dict[str, list[int]] = {}
        for number, label in enumerate(self._labels):
            if (found := stem_of(label)) and found[1] != label:
                groups.setdefault(found[1], []).append(number)
        genes = [
            label
            for group in groups.values()
            if len({self._census.first_tree[label] for label in group}) >= 3
            and len(is_private.intersection(group)) >= 0.9 * len(group)
            and len({re.sub(r"\d+", "", self._labels[label]) for label in group}) <= len(group) / 3
            for label in group
        ]
        if genes:
            names = [self._labels[label] for label in sorted(genes)]
            message = (
                f"{counted(len(genes), 'label')} look like gene names among names of species, for "
                f"each is in one family only: {some_of(names, 3)}. Use "
                f"{as_advice(self._rules(Suggestion.before(identifier, self._labels)))}. A map need only "
                f"list these labels if you add {option('partial_map', True)}"
            )
            yield message, len(genes) >= max(20, len(self._labels) / 2)

    def _species_at_gene(self) -> Iterator[tuple[str, bool]]:
        """`species@gene` and `species..123` are conventions, however often the labels recur."""
        for separator in ("@", ".."):
            stems = [label.partition(separator)[0] for label in self._labels]
            marked = [label for label in self._labels if separator in label[1:]]
            if marked and len(set(stems)) < len(stems):
                rules = self._rules(Suggestion.by_field("1", separator, self._labels))
                yield (
                    (
                        f"labels like {some_of(marked, 3)} count as different species, {len(stems):,} in "
                        f"all; if what follows {separator!r} names a gene, use {as_advice(rules)}"
                    ),
                    False,
                )

    def _near_names(self, are_labels: bool) -> Iterator[tuple[str, bool]]:
        """A rare name is nearly a common one."""
        if self._n_trees < 3 or min(self._census.trees) > max(1, self._n_trees // 10):
            return

        trees_with = dict(zip(self._labels, self._census.trees, strict=True))
        if not (near := near_names(trees_with, self._n_trees)):
            return
        pairs = [
            f"{rare!r} ({counted(trees_with[rare], 'tree')}) is nearly {common!r}"
            for rare, common in near.items()
        ]
        (rare, common), left = next(iter(near.items())), len(trees_with) - len(near)
        remedy = f"correct the names, which gives {left:,} species"
        if are_labels and all(name.startswith(REVERSED) for name in near):
            remedy = f"use {Suggestion.before('', self._labels)}"
        elif are_labels:
            remedy = (
                either(
                    f"--map FILE --partial-map, with lines like '{rare} {common}',",
                    f"species={ {rare: common}!r} with partial_map=True",
                )
                + f" gives {left:,} species"
            )
        more = f" (and {len(pairs) - 3:,} more)" if len(pairs) > 3 else ""
        yield (
            f"{'; '.join(pairs[:3])}{more}, yet counts as another species; if they are one, {remedy}",
            False,
        )
