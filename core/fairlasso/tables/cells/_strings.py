"""Columns of text as Arrow arrays, which are far quicker than Python strings."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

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
    return STR.__from_arrow__(text)  # type: ignore[attr-defined]


def to_mask(flags: Any) -> Mask:
    if flags.null_count:
        flags = flags.fill_null(False)
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=np.bool_)


def matches(text: Strings, pattern: str, *, ignore_case: bool = False) -> Mask:
    return to_mask(pc.match_substring_regex(text, pattern, ignore_case=ignore_case))


def joined_bytes(text: Strings) -> bytes:
    """The UTF-8 of all cells end to end. One search of it is far quicker than one in each cell."""
    # The one place that reads Arrow's buffers: `binary_join` slows a whole read by a third.
    _, offsets, content = (cells := text.drop_null() if text.null_count else text).buffers()
    start, stop = np.frombuffer(offsets, np.int64)[[cells.offset, cells.offset + len(cells)]]
    return bytes(memoryview(content or b"")[start:stop])


def replaced(text: Strings, where: Any, by: Any) -> Strings:
    """`text`, with the scalar or the cells `by` where the mask is true."""
    # Older releases of Arrow, 21 among them, corrupt an array that is a slice of another.
    text, by = (
        pa.concat_arrays([each]) if getattr(each, "offset", 0) else each for each in (text, by)
    )
    return pc.if_else(where, by, text)  # noqa: TID251


def nullify_empty(text: Strings) -> Strings:
    if pc.min(pc.binary_length(text)).as_py() != 0:
        return text
    return replaced(text, pc.equal(text, EMPTY), NULL)


def tidy(text: Strings) -> Strings:
    """Cells without padding or an export's guard, and null where nothing is left."""
    trimmed = pc.utf8_trim_whitespace(text)
    content = joined_bytes(trimmed)
    # Most columns are tidy, and are then not held twice.
    if len(content) != pc.sum(pc.binary_length(text)).as_py():
        text = trimmed
    if GUARD.encode() in content and to_mask(pc.starts_with(text, GUARD)).any():
        text = pc.replace_substring_regex(text, f"^{GUARD}({FORMULA_START})", r"\1")
        text = pc.utf8_trim_whitespace(text)
    # ="007" is how some systems keep Excel from dropping the zeros.
    if b"=" in content:
        text = pc.replace_substring_regex(text, r'^="([\d.,]*)"$', r"\1")
    return nullify_empty(text)


def sample(text: Strings, size: int) -> list[str]:
    """Up to `size` filled cells from all over the column."""
    if text.null_count > len(text) / 4 or (text.null_count and len(text) < 10 * size):
        text = text.drop_null()
    count = min(size, len(text))
    cells = (text[n * len(text) // count].as_py() for n in range(count))
    return [cell for cell in cells if cell is not None]
