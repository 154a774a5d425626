"""Reads cells as numbers, dates or text."""

from fairlasso.tables.values._columns import (
    MARKS,
    ParsedColumn,
    column_notes,
    force_numbers,
    read_columns,
    text_column,
)
from fairlasso.tables.values._dates import parse_dates
from fairlasso.tables.values._no_answer import (
    MISSING_MARKS,
    is_no_answer,
    is_placeholder,
    labels_no_answer,
)
from fairlasso.tables.values._numbers import TOO_LONG
from fairlasso.tables.values._spelling import (
    CURRENCY_CODES,
    looks_like_date,
    looks_like_number,
    spelling_of,
)
