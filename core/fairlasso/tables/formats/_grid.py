"""A file's cells before anyone knows which rows are data."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from fairlasso._arrays import Indices
from fairlasso.tables.cells import Strings
from fairlasso.tables.formats._markup import Markup


@dataclass(frozen=True)
class Grid:
    """Position i of each column is row i + 1 of the file."""

    columns: list[Strings]
    # How many cells each row of a text file had, where rows differ in that.
    widths: Indices | None = None
    # A sheet's cells as it stores them: numbers, dates, text, or None.
    stored: list[NDArray[Any]] | None = None
    markup: Markup = field(default_factory=Markup)

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, position: int) -> list[str]:
        return [column[position].as_py() or "" for column in self.columns]
