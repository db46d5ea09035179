"""The species of a run."""

from collections.abc import Callable
from typing import NamedTuple

from ..._trees.names import name_key


class SpeciesSet(NamedTuple):
    names: list[str]
    """By number."""
    numbers: dict[str, int]
    """By the key of the name."""
    excluded: set[str]
    """The keys of those that the user left out."""
    rule: Callable[[str], str | None]
    """From a leaf's label to its species."""

    def _is_species(self, name: str) -> bool:
        return name_key(name) in self.numbers or name_key(name) in self.excluded

    def species_of(self, name: str) -> str:
        """The species that a leaf's label stands for. Any other name stays."""
        species = None if self._is_species(name) else self.rule(name)
        return species if species and self._is_species(species) else name

    def knows(self, name: str) -> bool:
        return self._is_species(self.species_of(name))

    def keeps(self, name: str) -> bool:
        return name_key(self.species_of(name)) in self.numbers

    def spelling(self, name: str) -> str:
        """The run's own, of a name that it keeps."""
        return self.names[self.numbers[name_key(self.species_of(name))]]
