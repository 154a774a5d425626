"""A table's columns in the types that lose nothing of what was read."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairlasso._arrays import Mask
from fairlasso.tables._table import Table
from fairlasso.tables.cells import as_text, matches, strings, tidy, to_pandas
from fairlasso.tables.values import TOO_LONG

_TRUTHS = strings(["false", "true"])


def typed_column(table: Table, name: str) -> pd.Series:
    """Numbers as numbers, true and false as booleans, and the rest as it came."""
    cells, values = table.cells[name].reset_index(drop=True), table.values[name]
    if values.dtype != np.float64:
        truths = booleans(table, name)
        return cells.infer_objects() if truths is None else truths
    if cells.dtype.kind in "iu":
        return cells
    if not long_numbers(cells, values).any():
        return values
    text = tidy(as_text(cells))
    try:
        return pd.Series(pd.Int64Dtype().__from_arrow__(text.cast(pa.int64())))  # type: ignore[attr-defined]
    except pa.ArrowInvalid:
        return pd.Series(to_pandas(text))


def long_numbers(cells: pd.Series, values: pd.Series) -> Mask:
    """Whole numbers, such as accounts, of which a float or a spreadsheet would lose digits."""
    long = np.abs(values.to_numpy(dtype=np.float64, na_value=np.nan)) >= TOO_LONG
    if long.any():
        long[long] = matches(as_text(cells.iloc[long]), r"^\s*-?\d+\s*$")
    return np.asarray(long)


def booleans(table: Table, name: str) -> pd.Series | None:
    """The column as booleans, if it holds nothing else. A text file can only spell them."""
    cells = table.cells[name]
    if table.options.separator is None:
        if pd.api.types.infer_dtype(cells) != "boolean":
            return None
        truths = pd.Series(cells.array, dtype="boolean")
    else:
        text = as_text(cells)
        found = pc.index_in(pc.ascii_lower(text), _TRUTHS)
        if not found.null_count == text.null_count < len(text):
            return None
        truths = pd.Series(found.to_numpy(zero_copy_only=False), dtype="boolean")
    return truths if truths.hasnans else truths.astype(bool)
