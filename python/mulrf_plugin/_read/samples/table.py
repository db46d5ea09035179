"""Which row of the table is each leaf's, and what species and exclusions follow."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..._errors import InputError, counted, quoted, some_of, warn
from ..._spelling import option
from ..._trees.names import name_key, near_matches
from ..species_labels.map_forms import NO_SPECIES, binomial, genus_column
from .cells import Row, read_cells

_ROLES = {
    "species": r"species([ _.]?name)?|scientific[ _.]?name|(specific[ _.]?)?epithet",
    "name": r"(display[ _.]?)?name",
    "colour": r"colou?r",
    "exclude": r"excluded?",
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "x", "1", "exclude", "excluded"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "f", "0", "", "keep", "include"), False)
_UNDETERMINED = re.compile(r"(?i)(.*[ _])?(spp?|indet|unknown)\.?([ _]?(indet|nov)\.?)?")
# A column that is not in the table: the genus and the epithet together.
_BINOMIAL = -1


class Match(NamedTuple):
    sample: str
    """As the table spells it."""
    species: str | None
    """None if the table leaves it as it was."""
    is_excluded: bool


class SampleTable:
    def __init__(self, source: object) -> None:
        self.name, self.headings, self.rows = read_cells(source)
        self._key = 0
        self._rows_by_key: dict[str, list[Row]] = {}
        self._unsure: set[str] = set()
        self.remarks: list[str] = []

    def column(self, role: str) -> int | None:
        """The one that names the rows has no other role."""
        fitting = [at for at in self._headed(role) if at != self._key]
        if fitting[1:] and role != "species":
            named = some_of([self.headings[at] for at in fitting])
            raise InputError(f"{self.name}: {named} could each be the {role}; keep one such column")
        return fitting[0] if fitting else None

    def _headed(self, role: str) -> list[int]:
        return [at for at, h in enumerate(self.headings) if re.fullmatch(_ROLES[role], h, re.I)]

    def other_columns(self) -> list[int]:
        taken = {self._key, *(at for role in _ROLES for at in self._headed(role))}
        return [at for at in range(len(self.headings)) if at not in taken]

    def cell(self, row: Row, column: int) -> str:
        """Empty for NA and its like."""
        if column != _BINOMIAL:
            return "" if row.cells[column] in NO_SPECIES else row.cells[column]
        epithet, genus = self._headed("species")[0], genus_column(self.headings)
        return binomial("" if genus is None else self.cell(row, genus), self.cell(row, epithet))

    @property
    def gives_species(self) -> bool:
        return bool(self._headed("species")) and self._key not in (
            self._headed("species")[0],
            _BINOMIAL,
        )

    def _index(self, column: int) -> dict[str, list[Row]]:
        rows: dict[str, list[Row]] = {}
        for row in self.rows:
            rows.setdefault(name_key(self.cell(row, column)), []).append(row)
        rows.pop("", None)
        return rows

    def find_key(self, leaves: Sequence[Sequence[str]]) -> None:
        """Finds the column that names the rows. Each leaf has its possible names, the finest first."""
        keys = [list(map(name_key, names)) for names in leaves]

        def fit(column: int) -> tuple[int, int]:
            index = self._index(column)
            found = [next((key for key in names if key in index), None) for names in keys]
            return sum(map(bool, found)), len(set(found))

        columns = [*range(len(self.headings)), *[_BINOMIAL][: len(self._headed("species"))]]
        fits = {column: fit(column) for column in columns}
        # The samples' own column wins even if a few of them lack a row.
        most = max(n_leaves for n_leaves, _ in fits.values())
        self._key = max(
            (c for c in columns if 2 * fits[c][0] > most), key=lambda c: fits[c][::-1], default=0
        )
        coarsest = list(dict.fromkeys(names[-1] for names in leaves))
        if not most:
            cells = (cell for row in self.rows for cell in row.cells if cell)
            raise InputError(
                f"no column of {self.name} names the samples or species of the trees, such as "
                f"{some_of(coarsest, 3)}{near_matches(coarsest, cells)}; add one, or if those are "
                f"genes, give their species with {option('species_field')} or {option('species')}"
            )
        if self._key != _BINOMIAL and any(name_key(self.headings[self._key]) in k for k in keys):
            raise InputError(
                f"{self.name} starts with the row of {quoted(self.headings[self._key])}; put a row of "
                "headings above it, such as sample, species and group"
            )
        self._rows_by_key = self._index(self._key)
        self._keep_undetermined_apart()

    def _keep_undetermined_apart(self) -> None:
        by_species = self._index(_BINOMIAL) if self.gives_species else {}
        for species, rows in by_species.items():
            if (
                _UNDETERMINED.fullmatch(species)
                and len({self.cell(r, self._key) for r in rows}) > 1
            ):
                self._unsure.add(species)
        if self._unsure:
            self.remarks.append(
                f"the samples of {some_of(sorted(self._unsure), 3)} may be different species, so each "
                "keeps its own name"
            )

    def rows_of(self, names: Iterable[str]) -> list[Row]:
        return next(filter(None, (self._rows_by_key.get(name_key(name)) for name in names)), [])

    def _is_excluded(self, row: Row) -> bool:
        column = self.column("exclude")
        answer = "" if column is None else self.cell(row, column)
        if answer.lower() not in _ANSWERS:
            raise InputError(
                f"{self.name}, row {row.number}: {quoted(answer)} under 'exclude' is unclear; write yes or "
                "no, or leave it empty"
            )
        return _ANSWERS[answer.lower()]

    def match(self, names: Iterable[str]) -> Match | None:
        """For the first of a leaf's names that has a row."""
        if not (rows := self.rows_of(names)):
            return None
        sample = self.cell(rows[0], self._key)
        given = (self.cell(row, _BINOMIAL) for row in rows if self.gives_species)
        species = {name_key(name): name for name in given if name}
        answers = set(map(self._is_excluded, rows))
        if len(species) > 1 or len(answers) > 1:
            about = "its species" if len(species) > 1 else "whether it is excluded"
            numbers = ", ".join(str(row.number) for row in rows[:10])
            raise InputError(
                f"{self.name}: the rows of {quoted(sample)} ({numbers}) disagree on {about}; make them agree"
            )
        is_unsure = not self._unsure.isdisjoint(species)
        return Match(
            sample, sample if is_unsure else next(iter(species.values()), None), answers.pop()
        )

    def report(self, leaves: Sequence[Sequence[str]]) -> None:
        """Warns of leaves without a row, and of rows without a leaf."""
        found = [self.rows_of(names) for names in leaves]
        used = {row.number for rows in found for row in rows}
        idle = [row for row in self.rows if row.number not in used]
        names = [self.cell(row, self._key) or f"row {row.number}" for row in idle]
        level = next(at for at in range(3) for n in leaves if self.rows_of(n[at : at + 1]))
        lacking = (
            leaf[min(level, len(leaf) - 1)]
            for leaf, rows in zip(leaves, found, strict=True)
            if not rows
        )
        if lone := list(dict.fromkeys(lacking)):
            warn(
                f"{self.name} has no row for {counted(len(lone), 'sample')} of the trees: "
                f"{some_of(lone)}{near_matches(lone, names)}. Those are in no group"
                + (", and the table gives them no species" if self.gives_species else "")
            )
        if idle:
            warn(
                f"{counted(len(idle), 'row')} of {self.name} matched nothing in the trees: {some_of(names)}"
            )
