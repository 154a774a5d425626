"""A CSV export in the conventions of the input."""

import codecs
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairlasso._arrays import Vector, row_blocks
from fairlasso.tables._table import Table
from fairlasso.tables.cells import (
    EMPTY,
    FORMULA_START,
    GUARD,
    Strings,
    as_text,
    float_text,
    joined_bytes,
    matches,
    replaced,
    strings,
    to_mask,
)
from fairlasso.tables.writing._typed import long_numbers

# A sign before these alone cannot call anything. Plain negatives are safe in any column.
_NEGATIVE = r"^ *-(?:\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)? *$"
_SIGNED_AMOUNT = r"^ *[-+][\d.,'’ \p{Zs}\p{Sc}%]*(?:[eE][-+]?\d+)? *$"


def csv_bytes(table: Table, added: pd.DataFrame) -> bytes:
    separator = table.options.separator
    decimal = table.options.decimal or "."
    if separator is None:
        # Nothing says which Excel is in use, unless numbers were typed with decimal commas.
        separator = ";" if decimal == "," else ","
    elif separator == " ":
        separator = "\t"  # spaces cannot show an empty cell

    names = strings([str(name) for name in (*table.cells.columns, *added.columns)])
    heading = separator.join(_quoted(_guarded(names, _NEGATIVE), separator).to_pylist())
    parts = [f"{heading}\r\n".encode()]
    for rows in row_blocks(len(table), 131_072):
        cells = table.cells.iloc[rows]
        values = table.values.iloc[rows]
        columns = [_own_text(table, cells[name], values[name], decimal) for name in cells.columns]
        columns += [_added_text(column, decimal) for _, column in added.iloc[rows].items()]
        quoted = [_quoted(column, separator) for column in columns]
        lines = _joined([_joined(quoted, separator), _scalar("\r\n")], "")
        parts.append(joined_bytes(lines))

    # Excel splits at tabs only in UTF-16, and reads UTF-8 only after a byte-order mark.
    was_wide = codecs.lookup(table.options.encoding or "utf-8").name.startswith("utf-16")
    if was_wide and separator == "\t":
        return b"".join([codecs.BOM_UTF16_LE, *(p.decode().encode("utf-16-le") for p in parts)])
    return b"".join([codecs.BOM_UTF8, *parts])


def _own_text(table: Table, cells: pd.Series, values: pd.Series, decimal: str) -> Strings:
    if values.dtype != np.float64:
        return _guarded(as_text(cells), _NEGATIVE)
    if table.options.separator is not None or cells.dtype.kind in "iu":
        return _guarded(as_text(cells), _SIGNED_AMOUNT)
    text = _number_text(values.to_numpy(), decimal)
    long = long_numbers(cells, values)
    if long.any():
        text = replaced(text, long, as_text(cells))
    if text.null_count and cells.dtype.kind != "f":
        return pc.coalesce(text, _guarded(as_text(cells), _SIGNED_AMOUNT))
    return text


def _added_text(column: pd.Series, decimal: str) -> Strings:
    if column.dtype.kind == "f":
        return _number_text(column.to_numpy(dtype=np.float64, na_value=np.nan), decimal)
    return _guarded(as_text(column), _NEGATIVE)


def _number_text(values: Vector, decimal: str) -> Strings:
    values = np.where(np.isinf(values), np.nan, values)
    text = float_text(values)
    # 1.234 could be read back as a thousand; 1.2340 cannot.
    size = np.minimum(np.abs(values), 1000)
    twofold = (size >= 1) & (np.round(size, 3) == size) & (np.round(size, 2) != size)
    if twofold.any():
        text = replaced(text, twofold, _joined([text, _scalar("0")], ""))
    return text if decimal == "." else pc.replace_substring(text, ".", decimal)


def _guarded(text: Strings, harmless: str) -> Strings:
    """Text that no spreadsheet runs. A guarded cell starts with the guard, so it gets no other."""
    risky = matches(text, f"^{FORMULA_START}")
    if risky.any():
        risky[risky] = ~matches(text.filter(risky), f"{harmless}|^\\s*$")
        text = replaced(text, risky, _joined([_scalar(GUARD), text], ""))
    return text


def _quoted(text: Strings, separator: str) -> Strings:
    text = text.fill_null(EMPTY)
    # Any usual separator is quoted, in case the file is opened with another than its own.
    content = joined_bytes(text)
    if not any(special in content for special in f'"\r\n\t;,{separator}'.encode()):
        return text
    needed = matches(text, r'["\r\n\t;]|,\D') | to_mask(pc.match_substring(text, separator))
    escaped = pc.replace_substring(text, '"', '""')
    return replaced(text, needed, _joined([_scalar('"'), escaped, _scalar('"')], ""))


def _joined(pieces: list[Any], joint: str) -> Strings:
    return pc.binary_join_element_wise(*pieces, _scalar(joint))


def _scalar(text: str) -> Any:
    return pa.scalar(text, pa.large_string())
