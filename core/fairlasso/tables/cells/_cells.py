"""A pandas column of any dtype, as text and as the numbers that it stores."""

import datetime as dt
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairlasso._arrays import Vector
from fairlasso.tables.cells._strings import Strings, strings, whole

_HOUR = np.timedelta64(1, "h")
_ZONED = (pd.Timestamp("1678", tz="UTC"), pd.Timestamp("2262", tz="UTC"))
_DIGITS_END = 1e20  # a whole number below this may be an identifier, and gets no exponent


def cell_text(cell: object) -> str | None:
    """A cell as a person would type it. None if it is empty."""
    if isinstance(cell, str):
        return str(cell) or None
    if isinstance(cell, float | np.floating):
        if cell != cell:
            return None
        return (
            str(int(cell))
            if float(cell).is_integer() and abs(float(cell)) < _DIGITS_END
            else str(cell)
        )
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
