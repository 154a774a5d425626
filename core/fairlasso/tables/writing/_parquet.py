"""A Parquet export, in which every column has one type."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fairlasso.tables._table import Table
from fairlasso.tables.cells import as_text


def parquet_bytes(table: Table, added: pd.DataFrame) -> bytes:
    columns = [_array(column) for frame in (table.cells, added) for _, column in frame.items()]
    names = [str(name) for name in (*table.cells.columns, *added.columns)]
    output = pa.BufferOutputStream()
    pq.write_table(pa.table(columns, names=names), output)
    return bytes(output.getvalue())


def _array(column: pd.Series) -> Any:
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError, OverflowError):
        return as_text(column)
