"""Columns of text as Arrow arrays, which are far quicker than Python strings."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fairlasso._arrays import Mask

Strings: TypeAlias = Any  # a pyarrow.LargeStringArray, null where a cell is empty

STR = pd.StringDtype("pyarrow", na_value=np.nan)
NULL = pa.scalar(None, pa.large_string())
EMPTY = pa.scalar("", pa.large_string())

# An export puts this apostrophe before text that a spreadsheet would run as a formula.
GUARD = "'"
FORMULA_START = r"(?:[\s\p{Z}]*[-=+@＝＋－＠]|[\t\r])"


def strings(cells: Sequence[str | None]) -> Strings:
    try:
        return pa.array(cells, pa.large_string())
    except UnicodeError:
        repaired = [cell and cell.encode(errors="replace").decode() for cell in cells]
        return pa.array(repaired, pa.large_string())


def whole(array: Any) -> Any:
    """One contiguous array for a chunked one."""
    if not isinstance(array, pa.ChunkedArray):
        return array
    return array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()


def to_pandas(text: Strings) -> Any:
    return pd.arrays.ArrowStringArray(text, dtype=STR)  # type: ignore[call-arg]


def to_mask(flags: Any) -> Mask:
    if flags.null_count:
        flags = flags.fill_null(False)
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=np.bool_)


def matches(text: Strings, pattern: str, *, ignore_case: bool = False) -> Mask:
    return to_mask(pc.match_substring_regex(text, pattern, ignore_case=ignore_case))


def raw_bytes(text: Strings) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """The UTF-8 bytes of all cells and the bounds of each cell in them, without a copy."""
    _, offsets, content = text.buffers()
    bounds = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
    return np.frombuffer(content or b"", np.uint8)[: bounds[-1]], bounds


def nullify_empty(text: Strings) -> Strings:
    _, bounds = raw_bytes(text)
    if np.count_nonzero(bounds[1:] == bounds[:-1]) <= text.null_count == 0:
        return text
    return pc.if_else(pc.equal(text, EMPTY), NULL, text)


def tidy(text: Strings) -> Strings:
    """Cells without padding or an export's guard, and null where nothing is left."""
    if _is_tidy(text):
        return text
    text = pc.utf8_trim_whitespace(text)
    if to_mask(pc.starts_with(text, GUARD)).any():
        text = pc.replace_substring_regex(text, f"^{GUARD}({FORMULA_START})", r"\1")
        text = pc.utf8_trim_whitespace(text)
    # ="007" is how some systems keep Excel from dropping the zeros.
    if to_mask(pc.starts_with(text, '="')).any():
        text = pc.replace_substring_regex(text, r'^="([\d.,]*)"$', r"\1")
    return nullify_empty(text)


def _is_tidy(text: Strings) -> bool:
    """A quick test on the first and last byte of each cell. It may deny a tidy column."""
    content, bounds = raw_bytes(text)
    if np.count_nonzero(bounds[1:] == bounds[:-1]) != text.null_count:
        return False
    if text.null_count == len(text):
        return True
    # An empty cell borrows bytes from its neighbours, which are tested anyway.
    first, last = content.take(bounds[:-1], mode="clip"), content.take(bounds[1:] - 1, mode="clip")
    printable = min(first.min(), last.min()) > ord(" ") and max(first.max(), last.max()) < 128
    return bool(printable and not ((first == ord(GUARD)) | (first == ord("="))).any())


def sample(text: Strings, size: int) -> list[str]:
    """Up to `size` filled cells from all over the column."""
    if text.null_count > len(text) / 4 or (text.null_count and len(text) < 10 * size):
        text = text.drop_null()
    count = min(size, len(text))
    cells = (text[n * len(text) // count].as_py() for n in range(count))
    return [cell for cell in cells if cell is not None]
