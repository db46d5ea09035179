"""Where each tree came from."""

from typing import NamedTuple


class TreeLocation(NamedTuple):
    """A tree's source, and its number there."""

    source: str
    number: int

    def __str__(self) -> str:
        return f"{self.source}, tree {self.number}"


class TreeLocations:
    """Each tree's location, kept as two columns: making one for each of many trees is slow."""

    def __init__(self) -> None:
        self.sources: list[str] = []
        self.numbers: list[int] = []
        self.file_starts: list[int] = []
        """The first tree of each file, text or list of objects."""

    def add(self, source: str, numbers: range, starts_file: bool) -> None:
        if starts_file and numbers:
            self.file_starts.append(len(self))
        self.sources += [source] * len(numbers)
        self.numbers += numbers

    def file_ends(self) -> list[int]:
        return [*self.file_starts[1:], len(self)]

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> TreeLocation:
        return TreeLocation(self.sources[index], self.numbers[index])
