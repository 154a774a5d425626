"""Exports with typed cells, Parquet and xlsx, in the types that lose nothing of what was read."""

import datetime as dt
import io
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import xlsxwriter

from fairlasso._arrays import Mask
from fairlasso.errors import InputError
from fairlasso.tables._table import Table
from fairlasso.tables.cells import as_text, matches, strings, tidy, to_mask, to_pandas
from fairlasso.tables.values import MARKS, TOO_LONG

_TRUTHS = strings(["false", "true"])

EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384
EXCEL_CHARACTERS = 32_767
# Excel's calendar is wrong before March 1900.
_FIRST_DATE = np.datetime64("1900-03-01")
_LAST_DATE = np.datetime64("9999-12-31")


def typed_column(table: Table, name: str) -> pd.Series:
    """Numbers as numbers, true and false as booleans, and the rest as it came."""
    cells = table.cells[name].reset_index(drop=True)
    values = table.values[name]
    if values.dtype != np.float64:
        truths = _booleans(table, name)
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


def _booleans(table: Table, name: str) -> pd.Series | None:
    """The column as booleans, if it holds nothing else. A text file can only spell them."""
    cells = table.cells[name]
    if table.options.separator is None:
        if pd.api.types.infer_dtype(cells) != "boolean":
            return None
        truths = pd.Series(cells.array, dtype="boolean")
    else:
        text = as_text(cells)
        found = pc.index_in(pc.ascii_lower(text), _TRUTHS)
        if text.null_count == len(text) or found.null_count != text.null_count:
            return None
        truths = pd.Series(found.to_numpy(zero_copy_only=False), dtype="boolean")
    return truths if truths.hasnans else truths.astype(bool)


def parquet_bytes(table: Table, added: pd.DataFrame) -> bytes:
    columns = [_parquet_column(table, name) for name in table.values.columns]
    columns += [_arrow_array(column) for _, column in added.items()]
    names = [str(name) for name in (*table.cells.columns, *added.columns)]
    output = pa.BufferOutputStream()
    pq.write_table(pa.table(columns, names=names), output)
    return bytes(output.getvalue())


def _parquet_column(table: Table, name: str) -> Any:
    cells = table.cells[name]
    values = table.values[name]
    if cells.dtype.kind in "iufmM" or pd.api.types.infer_dtype(cells) in ("decimal", "date"):
        return _arrow_array(cells)
    if values.dtype.kind in "fM" and values.hasnans:
        # Words among numbers or dates would be lost, so such a column stays text.
        unread = tidy(as_text(cells.iloc[values.isna().to_numpy()])).drop_null()
        if not to_mask(pc.is_in(pc.utf8_lower(unread), MARKS)).all():
            return as_text(cells)
    return _arrow_array(values if values.dtype.kind == "M" else typed_column(table, name))


def _arrow_array(column: pd.Series) -> Any:
    """Cells of mixed kinds become text."""
    if column.dtype == object and len(set(map(type, column.dropna()))) > 1:
        return as_text(column)
    try:
        return pa.array(column, from_pandas=True)
    except (TypeError, ValueError, NotImplementedError, OverflowError):
        return as_text(column)


def xlsx_bytes(table: Table, added: pd.DataFrame) -> bytes:
    """Every cell is written with its type, and none as a formula."""
    names = [str(name) for name in (*table.cells.columns, *added.columns)]
    for count, limit, what in (
        (len(table), EXCEL_ROWS - 1, "rows"),
        (len(names), EXCEL_COLUMNS, "columns"),
    ):
        if count > limit:
            raise InputError(
                f"The table has {count:,} {what}, and Excel holds {limit:,}. Export it as CSV."
            )
    columns = [_sheet_column(table, name) for name in table.cells.columns]
    columns += [_sheet_cells(column, column) for _, column in added.items()]
    for position, (name, cells) in enumerate(zip(names, columns, strict=True), start=1):
        if any(isinstance(cell, str) and len(cell) > EXCEL_CHARACTERS for cell in (name, *cells)):
            raise InputError(
                f"Column {position} has a cell longer than Excel's limit of "
                f"{EXCEL_CHARACTERS:,} characters. Export the table as CSV."
            )
    return _workbook({"Labelled": (names, columns)})


def workbook_bytes(frames: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each of a few small tables, in columns as wide as their text."""
    sheets = {}
    for title, frame in frames.items():
        names = [str(name) for name in frame.columns]
        columns = [_sheet_cells(column, column) for _, column in frame.items()]
        sheets[title] = (names, columns)
    return _workbook(sheets, fit_widths=True)


def _workbook(
    sheets: Mapping[str, tuple[list[str], list[list[Any]]]], *, fit_widths: bool = False
) -> bytes:
    """Each sheet has its headings, and the cells of each column."""
    output = io.BytesIO()
    # Any other mode would put the table in temporary files.
    with xlsxwriter.Workbook(output, {"in_memory": True, "use_zip64": True}) as book:
        for title, (names, columns) in sheets.items():
            sheet = book.add_worksheet(title)
            _fill(book, sheet, names, columns)
            if fit_widths:
                sheet.autofit()
    return output.getvalue()


def _fill(book: Any, sheet: Any, names: list[str], columns: list[list[Any]]) -> None:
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


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def _sheet_column(table: Table, name: str) -> list[Any]:
    truths = _booleans(table, name)
    return _sheet_cells(table.cells[name] if truths is None else truths, table.values[name])


def _sheet_cells(original: pd.Series, values: pd.Series) -> list[Any]:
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
    for row, text in enumerate(written):
        if typed[row] is None and text:
            typed[row] = text
    return typed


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
