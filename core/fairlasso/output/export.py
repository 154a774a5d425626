"""The writers, under the names by which they were released. Kept for release feabc1a."""

from fairlasso.tables.writing import check_destination, export_bytes, labelled_frame, write_atomic

__all__ = ["check_destination", "export_bytes", "labelled_frame", "write_atomic"]
