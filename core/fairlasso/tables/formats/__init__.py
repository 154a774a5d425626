"""Bytes of each file format → cells."""

from fairlasso.tables.formats._delimited import parse_delimited
from fairlasso.tables.formats._encoding import to_utf8
from fairlasso.tables.formats._grid import Grid
from fairlasso.tables.formats._labels import Labelled
from fairlasso.tables.formats._markup import Markup
from fairlasso.tables.formats._parquet import is_parquet, read_parquet
from fairlasso.tables.formats._statistical import read_statistical, statistical_format
from fairlasso.tables.formats._workbook import is_workbook, read_sheet, sheet_names

__all__ = [
    "Grid",
    "Labelled",
    "Markup",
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
