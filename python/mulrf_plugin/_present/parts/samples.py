"""What the table of samples gave. Its columns are in the species table."""

from collections.abc import Iterator

from ..._assess.assessment import Record
from ..._errors import some_of
from ..._read.samples.sheet import SampleSheet
from .part import Part


class SamplesPart(Part[SampleSheet]):
    @staticmethod
    def found_in(record: Record) -> SampleSheet | None:
        return record.samples

    def columns(self) -> dict[str, dict[str, str]]:
        """Each by species."""
        sheet = self.found
        columns = {"name": sheet.names, "colour": sheet.colours, **sheet.groupings}
        return {heading: cells for heading, cells in columns.items() if cells}

    def read_lines(self) -> Iterator[str]:
        if self.found.unused:
            unused = some_of(self.found.unused, 8)
            yield f"these columns of {self.found.source} were not taken for groups: {unused}"
