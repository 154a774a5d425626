"""The table's own columns, read to describe the groups."""

from collections.abc import Iterator

from fairlasso._arrays import Indices, Vector
from fairlasso.design import Categories, Column, column_numbers, every_level
from fairlasso.tables import Table


def describing_columns(columns: tuple[Column, ...]) -> list[Column]:
    """All that describe a row, in the fit or not: no identifier, and no copy of the target."""
    return [column for column in columns if column.kind != "left_out"]


def traits(
    table: Table, columns: list[Column], rows: Indices
) -> Iterator[tuple[Column, Vector | Categories]]:
    """Each column at `rows`, which must be in order; one at a time, to spare memory."""
    selector = slice(None) if len(rows) == len(table) else rows
    for column in columns:
        if column.kind == "category":
            categories = every_level(table, column.name).at(selector).pool()
            yield column, categories.masked() if column.personal else categories
        else:
            yield column, column_numbers(table, column)[selector]
