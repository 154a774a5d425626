"""How large a table may be."""

from fairlasso.errors import InputError

MAX_BYTES = 2**30
MAX_UNPACKED_BYTES = 4 * 2**30
MAX_ROWS = 20_000_000
MAX_COLUMNS = 50_000
MAX_CELLS = 250_000_000
# A workbook's cells pass through Python objects, which cost far more than parsed text.
MAX_SHEET_CELLS = 50_000_000


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES / 2**30:g} GiB. "
            "Keep fewer rows or columns, or save it as Parquet."
        )


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**30:g} GiB. "
            "Keep fewer sheets, rows or columns."
        )


def check_shape(rows: int, columns: int) -> None:
    for count, limit, what, remedy in (
        (rows, MAX_ROWS, "rows", "Audit a sample of the rows."),
        (columns, MAX_COLUMNS, "columns", "Check the separator, or keep fewer columns."),
        (rows * columns, MAX_CELLS, "cells", "Keep fewer rows or columns."),
    ):
        if count > limit:
            raise InputError(f"The table has more than the limit of {limit:,} {what}. {remedy}")
