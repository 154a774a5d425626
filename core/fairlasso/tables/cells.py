"""Cells as Arrow text, which is far quicker than Python strings, for readers and writers alike."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fairlasso._arrays import Indices, Mask, Vector, evenly_spaced

Strings: TypeAlias = Any  # a pyarrow.LargeStringArray, null where a cell is empty

STR = pd.StringDtype("pyarrow", na_value=np.nan)
NULL = pa.scalar(None, pa.large_string())
EMPTY = pa.scalar("", pa.large_string())

# An export puts this apostrophe before text that a spreadsheet would run as a formula.
GUARD = "'"
FORMULA_START = r"(?:[\s\p{Z}]*[-=+@＝＋－＠]|[\t\r])"

_HOUR = np.timedelta64(1, "h")
_ZONED = (pd.Timestamp("1678", tz="UTC"), pd.Timestamp("2262", tz="UTC"))
_DIGITS_END = 1e20  # a whole number below this may be an identifier, and gets no exponent


@dataclass(frozen=True)
class Markup:
    """A sheet's hidden rows and formulas with no saved value. Rows and columns count from 0."""

    hidden_rows: list[range] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)


@dataclass(frozen=True)
class Grid:
    """A file's cells before anyone knows which rows are data.

    Position i of each column is row i + 1 of the file.
    """

    columns: list[Strings]
    # How many cells each row of a text file had, where rows differ in that.
    widths: Indices | None = None
    # A sheet's cells as it stores them: numbers, dates, text, or None.
    stored: list[NDArray[Any]] | None = None
    markup: Markup = field(default_factory=Markup)

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, position: int) -> list[str]:
        return [column[position].as_py() or "" for column in self.columns]


def strings(cells: Sequence[str | None]) -> Strings:
    try:
        return pa.array(cells, pa.large_string())
    except UnicodeError:
        repaired = [cell.encode(errors="replace").decode() if cell else cell for cell in cells]
        return pa.array(repaired, pa.large_string())


def whole(array: Any) -> Any:
    """One contiguous array for a chunked one."""
    if not isinstance(array, pa.ChunkedArray):
        return array
    return array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()


def to_pandas(text: Strings) -> Any:
    return STR.__from_arrow__(text)  # type: ignore[attr-defined]


def to_mask(booleans: Any) -> Mask:
    if booleans.null_count:
        booleans = booleans.fill_null(False)
    return np.asarray(booleans.to_numpy(zero_copy_only=False), dtype=np.bool_)


def matches(text: Strings, pattern: str, *, ignore_case: bool = False) -> Mask:
    return to_mask(pc.match_substring_regex(text, pattern, ignore_case=ignore_case))


def joined_bytes(text: Strings) -> bytes:
    """The UTF-8 of all cells end to end. One search of it is far quicker than one in each cell."""
    # The one place that reads Arrow's buffers: `binary_join` slows a whole read by a third.
    cells = text.drop_null() if text.null_count else text
    _, offsets, content = cells.buffers()
    start, stop = np.frombuffer(offsets, np.int64)[[cells.offset, cells.offset + len(cells)]]
    return bytes(memoryview(content or b"")[start:stop])


def replaced(text: Strings, where: Any, by: Any) -> Strings:
    """`text`, with the scalar or the cells `by` where the mask is true."""
    return pc.if_else(where, _unsliced(by), _unsliced(text))  # noqa: TID251


def _unsliced(cells: Any) -> Any:
    """In older releases of Arrow, 21 among them, `if_else` corrupts a slice of an array."""
    return pa.concat_arrays([cells]) if getattr(cells, "offset", 0) else cells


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
    if text.null_count > len(text) / 4:
        text = text.drop_null()
    cells = (text[at].as_py() for at in evenly_spaced(len(text), size).tolist())
    return [cell for cell in cells if cell is not None]


def cell_text(cell: object) -> str | None:
    """A cell as a person would type it. None if it is empty."""
    if isinstance(cell, str):
        return str(cell) or None
    if isinstance(cell, float | np.floating):
        if cell != cell:  # NaN
            return None
        if float(cell).is_integer() and abs(float(cell)) < _DIGITS_END:
            return str(int(cell))
        return str(cell)
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return None
    if isinstance(cell, Decimal):
        return None if cell.is_nan() else str(cell)
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, bytes):
        return cell.decode(errors="replace") or None
    return str(cell)


def cell_number(cell: object) -> float:
    """The number that a cell stores, else NaN. A duration counts in hours."""
    if isinstance(cell, float):
        return cell
    if isinstance(cell, dt.timedelta | np.timedelta64):
        return float(np.timedelta64(cell) / _HOUR)
    if isinstance(cell, str | bool) or not isinstance(cell, Real | Decimal):
        return np.nan
    try:
        return float(cell)
    except OverflowError:
        return np.inf
    except ValueError:
        return np.nan


def is_text_dtype(dtype: Any) -> bool:
    if isinstance(dtype, pd.ArrowDtype):
        return dtype.kind == "U"
    return isinstance(dtype, pd.StringDtype)


def as_text(column: Any) -> Strings:
    """The text of a Series or a pandas array."""
    dtype = column.dtype
    if is_text_dtype(dtype) and getattr(dtype, "storage", "") == "pyarrow":
        return whole(pa.array(column)).cast(pa.large_string())
    if isinstance(dtype, pd.CategoricalDtype):
        codes = pd.Categorical(column).codes
        return as_text(dtype.categories.array).take(pa.array(codes, mask=codes < 0))
    if isinstance(dtype, np.dtype) and dtype.kind in "iu":
        return pa.array(np.asarray(column)).cast(pa.large_string())
    if dtype == np.float64:
        return float_text(np.asarray(column))
    if dtype.kind in "bM":
        codes, distinct = pd.factorize(column)
        if isinstance(dtype, pd.DatetimeTZDtype):
            # In another zone, the last moment of 9999 falls off Python's calendar.
            utc = pd.DatetimeIndex(distinct).tz_convert("UTC")
            if ((utc < _ZONED[0]) | (utc > _ZONED[1])).any():
                distinct = utc
        return strings([cell_text(c) for c in distinct]).take(pa.array(codes, mask=codes < 0))
    return strings([cell_text(cell) for cell in column.astype(object)])


def float_text(values: Vector) -> Strings:
    """The shortest text that reads back as each value."""
    text = pa.array(values, from_pandas=True).cast(pa.large_string())
    # Arrow turns to exponents at 1e10, which would disfigure account and staff numbers.
    large = (np.abs(values) >= 1e10) & (np.abs(values) < _DIGITS_END)
    if large.any():
        text = pc.replace_with_mask(text, large, strings([cell_text(v) for v in values[large]]))
    return text


def stored_numbers(column: Any) -> Vector | None:
    """The numbers among cells of mixed kinds, NaN elsewhere. None if there are none."""
    if is_text_dtype(column.dtype) or column.dtype.kind in "bM":
        return None
    values = np.array([cell_number(cell) for cell in column.astype(object)], dtype=np.float64)
    return None if np.isnan(values).all() else values
