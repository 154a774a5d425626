"""Files and DataFrames in, a `Table` out, with a note for every guess and repair."""

from fairlasso.tables._limits import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_SHEET_CELLS,
    MAX_UNPACKED_BYTES,
)
from fairlasso.tables._names import fold
from fairlasso.tables._read import SUFFIXES, read_bytes, read_table
from fairlasso.tables._table import ReadOptions, Table
from fairlasso.tables.formats import sheet_names
from fairlasso.tables.layout import TOTAL_WORDS

__all__ = [
    "MAX_BYTES",
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "MAX_SHEET_CELLS",
    "MAX_UNPACKED_BYTES",
    "SUFFIXES",
    "TOTAL_WORDS",
    "ReadOptions",
    "Table",
    "fold",
    "read_bytes",
    "read_table",
    "sheet_names",
]
