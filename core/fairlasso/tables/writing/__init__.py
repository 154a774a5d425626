"""A table and its added columns → a DataFrame, bytes or a file."""

from fairlasso.tables.writing._atomic import check_destination, write_atomic
from fairlasso.tables.writing._export import export_bytes, labelled_frame

__all__ = ["check_destination", "export_bytes", "labelled_frame", "write_atomic"]
