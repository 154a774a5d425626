"""Reads a path, bytes or a DataFrame into a `Table`."""

import os
import re
import stat
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fairlasso._arrays import Indices
from fairlasso.errors import InputError, enough_memory
from fairlasso.messages import files as messages
from fairlasso.tables import _limits
from fairlasso.tables._names import sidecar_names, unique_names
from fairlasso.tables._table import ReadOptions, Table
from fairlasso.tables.cells import as_text, cell_text, to_pandas
from fairlasso.tables.formats import (
    Labelled,
    is_parquet,
    is_workbook,
    parse_delimited,
    read_parquet,
    read_sheet,
    read_statistical,
    statistical_format,
    to_utf8,
)
from fairlasso.tables.layout import (
    SURPLUS,
    find_totals,
    lay_out,
    note_hidden_rows,
    note_uncalculated,
)
from fairlasso.tables.values import ParsedColumn, column_notes, read_columns, text_column

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".data", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"),
    *(".dta", ".sav", ".zsav", ".por", ".sas7bdat", ".xpt"),
)

_PACKED = (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd")
# How files of other kinds begin.
_OTHER_TEXT = (
    (rb"(?i)\s*<(?:!doctype|html|\?xml|table|head|meta)\b", "a web page or XML"),
    (rb'\s*(?:\[\s*)?\{\s*"[^"]*"\s*:', "JSON"),
    (rb"%PDF-", "a PDF document"),
)
_INDEX_NAME = re.compile(r"Unnamed: 0(?:\.\d+)?|__index_level_\d+__")


@enough_memory()
def read_table(
    source: str | os.PathLike[str] | pd.DataFrame, options: ReadOptions | None = None
) -> Table:
    """Read a local file or a DataFrame. What `options` leaves open is guessed."""
    options = options or ReadOptions()
    if isinstance(source, pd.DataFrame):
        # This copies lazily in pandas 3. In pandas 2 a shallow copy would follow later edits.
        frame = source.set_axis(source.columns, axis="columns")
        return replace(_read_frame(frame, "DataFrame", options), frame=frame)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A {type(source).__name__} cannot be read as a table. Give a path or a DataFrame."
        )
    if re.match(r"[a-zA-Z][\w+.-]+://", str(source)):
        raise InputError("Only local files are read. Download the file and give its path.")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 - this one accepts an unknown user
    table = _read_file(_load(path), path.name, options, _names_beside(path))
    return replace(table, path=path.absolute())


@enough_memory()
def read_bytes(data: bytes, name: str, options: ReadOptions | None = None) -> Table:
    """Read a file's content, such as an upload. Nothing is written to disk."""
    _limits.check_bytes(len(data))
    return _read_file(bytes(data), re.split(r"[/\\]", name)[-1], options or ReadOptions(), [])


def _load(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise IsADirectoryError
        _limits.check_bytes(status.st_size)
        with path.open("rb") as file:
            # A pipe or a device has no size to check beforehand.
            data = file.read(-1 if stat.S_ISREG(status.st_mode) else _limits.MAX_BYTES + 1)
    except FileNotFoundError as error:
        raise InputError(f"There is no file “{path}”. Check the path.") from error
    except IsADirectoryError as error:
        raise InputError(f"“{path}” is a folder. Give a file in it.") from error
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"“{path}” cannot be read ({cause}). Check the path.") from error
    _limits.check_bytes(len(data))
    return data


def _names_beside(path: Path) -> list[str]:
    sidecar = path.with_suffix(".names")
    try:
        content = _load(sidecar) if sidecar.is_file() else b""
    except (OSError, InputError):
        return []
    return sidecar_names(content.decode(errors="replace"))


def _read_file(data: bytes, name: str, options: ReadOptions, spare_names: list[str]) -> Table:
    if is_parquet(data):
        return replace(_read_frame(read_parquet(data), name, options), content=data)
    notes: list[str] = []
    kind = statistical_format(data)
    if kind:
        frame, labelled = read_statistical(data, kind, options.encoding, notes)
        table = _read_frame(frame, name, options, labelled)
        used = replace(table.options, encoding=options.encoding)
        return replace(table, notes=(*notes, *table.notes), options=used, content=data)
    sheets: tuple[str, ...] = ()
    if is_workbook(data):
        grid, sheet, sheets = read_sheet(data, options.sheet, notes)
        used = ReadOptions(sheet=sheet)
    else:
        text, encoding = _text_of(data, options.encoding, notes)
        grid, separator = parse_delimited(text, options.separator, notes)
        used = ReadOptions(separator=separator, encoding=encoding)

    layout = lay_out(grid, options.header_row, used.separator or ",", spare_names, notes)
    names = layout.names
    cells = layout.cells
    numbers = layout.row_numbers
    columns, decimal = read_columns(cells, options.decimal, used.separator)
    totals, lookalikes = find_totals(columns)
    if len(lookalikes):
        notes.append(messages.labelled_like_totals(numbers[lookalikes].tolist()))
    if len(totals):
        notes.append(messages.totals_skipped(numbers[totals].tolist()))
        keep = np.delete(np.arange(len(numbers)), totals)
        cells = [column.take(keep) for column in cells]
        numbers = numbers[keep]
        columns, decimal = read_columns(cells, options.decimal, used.separator)
    if SURPLUS in names:
        _blank_shifted_rows(columns, columns[names.index(SURPLUS)], numbers, notes)
    layout = replace(layout, row_numbers=numbers)
    note_hidden_rows(grid.markup, layout, notes)
    uncalculated = note_uncalculated(grid.markup, layout, notes)

    values = _frame(names, [column.values for column in columns])
    return Table(
        name=name,
        cells=_frame(names, [_original(column) for column in cells]),
        values=values,
        notes=(*notes, *column_notes(names, columns, numbers)),
        options=replace(used, header_row=layout.header_row, decimal=decimal),
        sheets=sheets,
        index_columns=_index_columns(values, layout.unnamed_first),
        content=data,
        uncalculated=uncalculated,
    )


def _text_of(data: bytes, encoding: str | None, notes: list[str]) -> tuple[bytes, str]:
    if data.startswith(_PACKED):
        raise InputError("The file is compressed. Unpack it first.")
    text, encoding = to_utf8(data, encoding, notes)
    if not text or text.isspace():
        raise InputError("The file is empty. Check that it is the right one.")
    for start, kind in _OTHER_TEXT:
        if re.match(start, text[:1024]):
            raise InputError(
                f"The file is {kind}, whatever its name says. Save the table as CSV or xlsx."
            )
    return text, encoding


def _read_frame(
    frame: pd.DataFrame,
    name: str,
    options: ReadOptions,
    labelled: Mapping[str, Labelled] | None = None,
) -> Table:
    if frame.empty:
        raise InputError("The table has no rows or no columns. Give one that holds data.")
    _limits.check_shape(*frame.shape)
    notes: list[str] = []
    names = unique_names([_label_text(label) for label in frame.columns], notes)
    cells = frame.set_axis(names, axis="columns")
    columns, decimal = read_columns([column for _, column in cells.items()], options.decimal, None)
    codes = {}
    for original, column in (labelled or {}).items():
        at = list(frame.columns).index(original)
        if column.levels is None:
            columns[at] = ParsedColumn(column.numbers)
        else:
            # A label is a category's value whatever it says, even "10" or "NA".
            columns[at] = text_column(as_text(column.levels))
            if column.numbers is not None:
                codes[names[at]] = column.numbers
    numbers = np.arange(1, len(frame) + 1, dtype=np.intp)
    totals, _ = find_totals(columns)
    if len(totals):
        notes.append(messages.possible_totals_kept(numbers[totals].tolist()))
    values = _frame(names, [column.values for column in columns])
    return Table(
        name=name,
        cells=cells,
        values=values,
        notes=(*notes, *column_notes(names, columns, numbers)),
        options=ReadOptions(decimal=decimal),
        index_columns=_index_columns(values, unnamed_first=False),
        codes=codes,
    )


def _label_text(label: object) -> str:
    tiers = label if isinstance(label, tuple) else (label,)
    parts = [cell_text(tier) or "" for tier in tiers]
    return " ".join(part for part in parts if not re.fullmatch(r"Unnamed: \d+_level_\d+", part))


def _frame(names: list[str], arrays: list[Any]) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(names, arrays, strict=True)), copy=False)


def _original(cells: Any) -> Any:
    return to_pandas(cells) if isinstance(cells, pa.Array) else cells.reset_index(drop=True)


def _blank_shifted_rows(
    columns: list[ParsedColumn], surplus: ParsedColumn, numbers: Indices, notes: list[str]
) -> None:
    """In a row with a cell too many, any value may stand under the wrong heading."""
    shifted = np.asarray(pd.notna(surplus.values))
    if shifted.any():
        notes.append(messages.too_many_cells(numbers[shifted].tolist()))
        for column in columns:
            column.values = pd.Series(column.values).mask(shifted).array


def _index_columns(values: pd.DataFrame, unnamed_first: bool) -> tuple[str, ...]:
    found = [name for name in values.columns if _INDEX_NAME.fullmatch(name)]
    name = values.columns[0]
    first = values.iloc[:, 0]
    if (unnamed_first or name in ("index", "level_0")) and first.dtype == np.float64:
        rows = first.dropna()
        if rows.is_unique and (rows % 1 == 0).all() and 0 <= rows.min() <= len(rows):
            found.insert(0, name)
    return tuple(found)
