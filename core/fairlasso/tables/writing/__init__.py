"""Exports a table and its added columns as a DataFrame, bytes or a file."""

from fairlasso.tables.writing._export import (
    EXPORT_SUFFIXES,
    check_destination,
    export_bytes,
    labelled_frame,
    write_atomic,
)
from fairlasso.tables.writing._typed import workbook_bytes
