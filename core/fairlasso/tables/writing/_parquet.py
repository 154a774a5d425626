"""A Parquet export, in which every column has one type."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairlasso.tables._table import Table
from fairlasso.tables.cells import as_text, tidy, to_mask
from fairlasso.tables.values import MARKS
from fairlasso.tables.writing._typed import typed_column


def parquet_bytes(table: Table, added: pd.DataFrame) -> bytes:
    columns = [_own(table, name) for name in table.values.columns]
    columns += [_array(column) for _, column in added.items()]
    names = [str(name) for name in (*table.cells.columns, *added.columns)]
    output = pa.BufferOutputStream()
    pq.write_table(pa.table(columns, names=names), output)
    return bytes(output.getvalue())


def _own(table: Table, name: str) -> Any:
    cells, values = table.cells[name], table.values[name]
    if cells.dtype.kind in "iufmM" or pd.api.types.infer_dtype(cells) in ("decimal", "date"):
        return _array(cells)
    if values.dtype.kind in "fM" and values.hasnans:
        # Words among numbers or dates would be lost, so such a column stays text.
        unread = tidy(as_text(cells.iloc[values.isna().to_numpy()])).drop_null()
        if not to_mask(pc.is_in(pc.utf8_lower(unread), MARKS)).all():
            return as_text(cells)
    return _array(values if values.dtype.kind == "M" else typed_column(table, name))


def _array(column: pd.Series) -> Any:
    """Cells of mixed kinds become text."""
    if column.dtype == object and len(set(map(type, column.dropna()))) > 1:
        return as_text(column)
    try:
        return pa.array(column, from_pandas=True)
    except (TypeError, ValueError, NotImplementedError, OverflowError):
        return as_text(column)
