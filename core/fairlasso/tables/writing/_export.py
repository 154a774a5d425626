"""The input table with the audit's columns added: as a DataFrame, as bytes, and on disk."""

import pandas as pd

from fairlasso.errors import InputError, enough_memory
from fairlasso.tables._table import Table
from fairlasso.tables.writing._csv import csv_bytes
from fairlasso.tables.writing._parquet import parquet_bytes
from fairlasso.tables.writing._typed import typed_column
from fairlasso.tables.writing._xlsx import xlsx_bytes

_WRITERS = {".csv": csv_bytes, ".xlsx": xlsx_bytes, ".parquet": parquet_bytes}
EXPORT_SUFFIXES = tuple(_WRITERS)


@enough_memory()
def labelled_frame(table: Table, added: pd.DataFrame) -> pd.DataFrame:
    """Every input row in order, followed by the `added` columns.

    A DataFrame keeps its own labels, dtypes and index. A file gives its number columns as
    numbers, true and false as booleans, and the rest as it was written.
    """
    _check_rows(table, added)
    if table.frame is None:
        own = {name: typed_column(table, name) for name in table.values.columns}
        return pd.concat([pd.DataFrame(own), added], axis="columns")
    extra = added.set_axis(table.frame.index)
    if (levels := table.frame.columns.nlevels) > 1:
        extra.columns = pd.MultiIndex.from_tuples(
            [(name, *[""] * (levels - 1)) for name in added.columns],
            names=table.frame.columns.names,
        )
    return pd.concat([table.frame, extra], axis="columns")


@enough_memory()
def export_bytes(table: Table, added: pd.DataFrame, suffix: str) -> bytes:
    """The original cells and the `added` columns, as a ".csv", ".xlsx" or ".parquet" file."""
    _check_rows(table, added)
    if suffix.lower() not in _WRITERS:
        raise InputError(f"A table cannot be exported as “{suffix}”. Use .parquet, .csv or .xlsx.")
    return _WRITERS[suffix.lower()](table, added)


def _check_rows(table: Table, added: pd.DataFrame) -> None:
    if len(added.columns) and len(added) != len(table):
        raise ValueError(f"{len(added)} added rows do not match the table's {len(table)}")
