"""A table and its added columns → a DataFrame, bytes or a file."""

from fairlasso.tables.writing._atomic import check_destination, write_atomic
from fairlasso.tables.writing._export import EXPORT_SUFFIXES, export_bytes, labelled_frame

__all__ = ["EXPORT_SUFFIXES", "check_destination", "export_bytes", "labelled_frame", "write_atomic"]
