"""An xlsx export, in which every cell is written with its type and none as a formula."""

import datetime as dt
import io
import math
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from fairlasso.errors import InputError
from fairlasso.tables._table import Table
from fairlasso.tables.cells import as_text
from fairlasso.tables.values import TOO_LONG
from fairlasso.tables.writing._typed import booleans, long_numbers

EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384
EXCEL_CHARACTERS = 32_767
# Excel's calendar is wrong before March 1900.
_FIRST_DATE = np.datetime64("1900-03-01")
_LAST_DATE = np.datetime64("9999-12-31")


def xlsx_bytes(table: Table, added: pd.DataFrame) -> bytes:
    names = [str(name) for name in (*table.cells.columns, *added.columns)]
    for count, limit, what in (
        (len(table), EXCEL_ROWS - 1, "rows"),
        (len(names), EXCEL_COLUMNS, "columns"),
    ):
        if count > limit:
            raise InputError(
                f"The table has {count:,} {what}, and Excel holds {limit:,}. Export it as CSV."
            )
    columns = [_own_cells(table, name) for name in table.cells.columns]
    columns += [_cells(column, column) for _, column in added.items()]
    for position, (name, cells) in enumerate(zip(names, columns, strict=True), start=1):
        if any(isinstance(cell, str) and len(cell) > EXCEL_CHARACTERS for cell in (name, *cells)):
            raise InputError(
                f"Column {position} has a cell longer than Excel's limit of "
                f"{EXCEL_CHARACTERS:,} characters. Export the table as CSV."
            )

    output = io.BytesIO()
    # Any other mode would put the table in temporary files.
    with xlsxwriter.Workbook(output, {"in_memory": True, "use_zip64": True}) as book:
        sheet = book.add_worksheet("Labelled")
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        hours = book.add_format({"num_format": "[h]:mm:ss"})
        clock = book.add_format({"num_format": "hh:mm:ss"})
        for at, (name, cells) in enumerate(zip(names, columns, strict=True)):
            sheet.set_column(at, at, min(max(len(name) + 2, 12), 40))
            _write_text(sheet, 0, at, name, bold)
            for row, cell in enumerate(cells, start=1):
                if isinstance(cell, float):
                    sheet.write_number(row, at, cell)
                elif isinstance(cell, dt.datetime):
                    sheet.write_datetime(row, at, cell, day if cell.time() == dt.time() else moment)
                elif isinstance(cell, dt.time | dt.timedelta):
                    sheet.write_datetime(row, at, cell, clock if type(cell) is dt.time else hours)
                elif isinstance(cell, bool):
                    sheet.write_boolean(row, at, cell)
                elif cell is not None:
                    _write_text(sheet, row, at, cell, None)
    return output.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def _own_cells(table: Table, name: str) -> list[Any]:
    truths = booleans(table, name)
    return _cells(table.cells[name] if truths is None else truths, table.values[name])


def _cells(original: pd.Series, values: pd.Series) -> list[Any]:
    """Each cell in its stored type, else as the number or date that was read, else as text."""
    typed: list[Any] = [None] * len(original)
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(dtype=np.float64, na_value=np.nan)
        long = long_numbers(original, values)
        typed = [n if math.isfinite(n) else None for n in np.where(long, np.nan, numbers).tolist()]
        if original.dtype.kind == "f" and not long.any():
            return typed
    elif values.dtype.kind == "M":
        moments = values.to_numpy(dtype="datetime64[us]")
        in_range = (moments >= _FIRST_DATE) & (moments <= _LAST_DATE)
        typed = np.where(in_range, moments, np.datetime64("NaT", "us")).tolist()
    if original.dtype == object or original.dtype.kind in "bm":
        stored = map(_stored, original.astype(object))
        # A bare count of days among dates is better written as the date that it was read as.
        typed = [
            read if own is None or isinstance(read, dt.datetime) else own
            for own, read in zip(stored, typed, strict=True)
        ]
    written = as_text(original).to_pylist()
    return [(text or None) if c is None else c for c, text in zip(typed, written, strict=True)]


def _stored(cell: object) -> Any:
    """The cell if Excel has a type that holds it whole, and else None."""
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, int | float):
        return float(cell) if abs(cell) < TOO_LONG else None
    if cell is pd.NaT or getattr(cell, "tzinfo", None):
        return None
    if isinstance(cell, dt.date):
        moment = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
        return moment if _FIRST_DATE <= np.datetime64(moment, "us") <= _LAST_DATE else None
    if isinstance(cell, dt.timedelta):
        return cell if cell >= dt.timedelta() else None
    return cell if isinstance(cell, dt.time) else None
