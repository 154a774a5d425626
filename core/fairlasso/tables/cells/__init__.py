"""A column of cells as Arrow text, for the reader and the writers alike."""

from fairlasso.tables.cells._cells import as_text, cell_text, float_text, stored_numbers
from fairlasso.tables.cells._strings import (
    EMPTY,
    FORMULA_START,
    GUARD,
    NULL,
    Strings,
    joined_bytes,
    matches,
    nullify_empty,
    replaced,
    sample,
    strings,
    tidy,
    to_mask,
    to_pandas,
    whole,
)

__all__ = [
    "EMPTY",
    "FORMULA_START",
    "GUARD",
    "NULL",
    "Strings",
    "as_text",
    "cell_text",
    "float_text",
    "joined_bytes",
    "matches",
    "nullify_empty",
    "replaced",
    "sample",
    "stored_numbers",
    "strings",
    "tidy",
    "to_mask",
    "to_pandas",
    "whole",
]
