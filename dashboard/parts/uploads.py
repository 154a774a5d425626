"""Keeps uploads off the disk."""

from starlette.formparsers import MultiPartParser


def keep_in_memory() -> None:
    """Streamlit's server would spool an upload of over 1 MB to a temporary file.

    Streamlit has no option for it. This is early enough: only a page that has run can upload.
    """
    MultiPartParser.spool_max_size = 0  # no size is too large
