"""What the module of each analysis fills in."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar

from ..._assess.assessment import Record
from ..._errors import NotKeptError
from ..result_tables import Table

if TYPE_CHECKING:
    from typing_extensions import Self

Found = TypeVar("Found")


class File(NamedTuple):
    name: str
    """In the folder of `--out-dir`."""
    purpose: str
    make: Callable[[Any], str | Table]
    """A method of the part."""
    flag: str | None = None
    """The option that writes it alone."""
    turns_on: str | None = None
    """The switch that the run needs for it."""
    as_nexus: Callable[[Any], str] | None = None
    """For a name that ends in .nex. The folder gets both."""
    is_in_folder: Callable[[Any], bool] = bool


class Part(Generic[Found]):
    """All that one analysis adds to the outputs. By default that is nothing."""

    tables: ClassVar[Mapping[str, Callable[[Any], Table]]] = {}
    files: ClassVar[Sequence[File]] = ()
    works: ClassVar[Mapping[str, str]] = {}
    """By their citations. Those that `methods` names are listed."""

    def __init__(self, record: Record, found: Found) -> None:
        self.record, self.tree, self.found = record, record.tree, found

    @staticmethod
    def found_in(record: Record) -> Found | None:
        raise NotImplementedError

    @staticmethod
    def how_to_ask() -> str:
        return "this run has none"

    @classmethod
    def if_in(cls, record: Record) -> "Self | None":
        return None if (found := cls.found_in(record)) is None else cls(record, found)

    @classmethod
    def of(cls, record: Record) -> "Self":
        if (part := cls.if_in(record)) is None:
            raise NotKeptError(cls.how_to_ask())
        return part

    def table_of(self, name: str, columns: Iterable[str], rows: Iterable[object]) -> Table:
        """The attributes of the rows."""
        lacks = self.record.run.lacks
        return Table.of_attributes([c for c in columns if f"{name}.{c}" not in lacks], rows)

    def json(self) -> dict[str, Any]:
        """A value may be a `Table`."""
        return {}

    def read_lines(self) -> Iterable[str]:
        return ()

    def found_lines(self) -> Iterable[str]:
        return ()

    def support_lines(self) -> Iterable[str]:
        return ()

    def check_lines(self) -> Iterable[str]:
        """What the user should look into."""
        return ()

    def hint_lines(self) -> Iterable[str]:
        """What else the program can do. These end the summary."""
        return ()

    def methods(self) -> Iterable[str]:
        """Sentences for a paper, on what this run did."""
        return ()
