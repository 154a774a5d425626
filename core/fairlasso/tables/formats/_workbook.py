"""Excel and OpenDocument workbooks to a grid."""

import io
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairlasso._words import counted
from fairlasso.errors import InputError
from fairlasso.tables._limits import MAX_SHEET_CELLS, check_bytes, check_unpacked
from fairlasso.tables.cells import cell_text, strings
from fairlasso.tables.formats._grid import Grid
from fairlasso.tables.formats._markup import read_markup
from fairlasso.tables.formats.apart import Reader, run_apart

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_PROBED_COLUMNS = 50
_READER = Reader(
    "_sheets.py",
    "workbook",
    memory_per_byte=20,
    to_save_memory="Delete any stray cell far from the table, or save it as CSV.",
)
_PROBLEMS = {
    "password": "The workbook has a password. Save a copy without one.",
    "large": (
        f"A sheet spans more than the limit of {MAX_SHEET_CELLS:,} cells. "
        "Delete stray cells far from the table, or save it as CSV."
    ),
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def sheet_names(data: bytes) -> tuple[str, ...]:
    """The worksheets of a workbook, in order. Empty for any other file."""
    check_bytes(len(data))
    if not is_workbook(data) or (data.startswith(_ZIP) and _unpacked_size(data) is None):
        return ()
    return tuple(_ask(data, None, names_only=True)["names"])


def read_sheet(
    data: bytes, wanted: str | None, notes: list[str]
) -> tuple[Grid, str, tuple[str, ...]]:
    """The cells of the wanted or else the main sheet, its name, and the names of all."""
    answer = _ask(data, wanted, names_only=False)
    names = tuple(answer["names"])
    if not names:
        raise InputError("The workbook has no worksheet. Check that it is the right file.")
    if "sheet" not in answer:
        listed = ", ".join(f"“{name}”" for name in names)
        raise InputError(f"There is no sheet “{wanted}”. Choose one of {listed}.")
    if answer["tables"] > 1:
        notes.append(
            f"Read sheet {names.index(answer['sheet']) + 1} of {len(names)}, which seems to hold "
            "the main table. If it does not, choose another sheet."
        )
    stored = [
        np.array([None if cell == "" else cell for cell in column], dtype=object)
        for column in answer.pop("columns")
    ]
    markup = read_markup(data, answer["sheet"])
    for row, at in markup.uncalculated:
        if at < len(stored) and 0 <= row < len(stored[at]):
            stored[at][row] = None  # in the place of a zero that was never calculated
    _fill_merged(stored, answer["merged"], notes)
    text = [strings([cell_text(cell) for cell in column]) for column in stored]
    return Grid(text, stored=stored, markup=markup), answer["sheet"], names


def _fill_merged(stored: list[NDArray[Any]], merged: list[Any], notes: list[str]) -> None:
    """A label merged down a column belongs to every row that it covers. An amount may not."""
    filled = 0
    for (top, left), (bottom, right) in merged:
        if left == right < len(stored) and top < min(bottom, len(stored[left]) - 1):
            covered = [column[top + 1 : bottom + 1] for column in stored[:_PROBED_COLUMNS]]
            is_data = any(isinstance(cell, float | int) for cells in covered for cell in cells)
            if is_data and isinstance(stored[left][top], str):
                stored[left][top + 1 : bottom + 1] = stored[left][top]
                filled += 1
    if filled:
        notes.append(f"Repeated the text of {counted(filled, 'merged cell')} in each row covered.")


def _unpacked_size(data: bytes) -> int | None:
    """None for an archive that is not a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise _READER.damaged() from error
    if not any(part.filename.lower().replace("\\", "/") in _WORKBOOK_PARTS for part in parts):
        return None
    return sum(part.file_size for part in parts)


def _ask(data: bytes, wanted: str | None, *, names_only: bool) -> dict[str, Any]:
    size = _unpacked_size(data) if data.startswith(_ZIP) else len(data)
    if size is None:
        raise InputError("The file is an archive or a document, not a workbook. Unpack the table.")
    check_unpacked(size)
    answer: dict[str, Any] = run_apart(_READER, size, data, wanted, MAX_SHEET_CELLS, names_only)
    if "problem" in answer:
        raise InputError(_PROBLEMS[answer["problem"]])
    return answer
