"""Reads the bytes of each file format into cells."""

from fairlasso.tables.formats._delimited import parse_delimited
from fairlasso.tables.formats._encoding import to_utf8
from fairlasso.tables.formats._frames import (
    is_parquet,
    read_parquet,
    read_statistical,
    statistical_format,
)
from fairlasso.tables.formats._labels import Labelled
from fairlasso.tables.formats._workbook import is_workbook, read_sheet, sheet_names

__all__ = [
    "Labelled",
    "is_parquet",
    "is_workbook",
    "parse_delimited",
    "read_parquet",
    "read_sheet",
    "read_statistical",
    "sheet_names",
    "statistical_format",
    "to_utf8",
]
