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
