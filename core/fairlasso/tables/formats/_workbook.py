"""Excel and OpenDocument workbooks to a grid."""

import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from fairlasso.errors import InputError
from fairlasso.messages import files as messages
from fairlasso.tables._limits import MAX_SHEET_CELLS, check_bytes, check_unpacked
from fairlasso.tables.cells import Grid, Markup, cell_text, strings
from fairlasso.tables.formats._process import Reader, run_apart

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_READER = Reader(
    "python_calamine",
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

_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_HIDDEN = re.compile(rb"""\bhidden=["'](?:1|true)""")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d{1,7})["']""")
_ANY_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_FORMULA_CELL = re.compile(
    rb"""<(?:\w+:)?c(?=[^>]*\sr=["'](?P<column>[A-Z]{1,3})(?P<row>\d{1,7})["'])(?P<about>[^>]*)>\s*"""
    rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?P<slot><(?:\w+:)?(?:v|(?P<inline>is))\b[^>]*>(?P<value>[^<]*))?"
)
_TEXT_RESULT = re.compile(rb"""\st=["']str["']""")
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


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
        notes.append(messages.sheet_guessed(names.index(answer["sheet"]) + 1, len(names)))
    stored = [
        np.array([None if cell == "" else cell for cell in column], dtype=object)
        for column in answer.pop("columns")
    ]
    markup = _read_markup(data, answer["sheet"])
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
            is_data = any(_has_a_number(column[top + 1 : bottom + 1]) for column in stored)
            if is_data and isinstance(stored[left][top], str):
                stored[left][top + 1 : bottom + 1] = stored[left][top]
                filled += 1
    if filled:
        notes.append(messages.merged_cells_repeated(filled))


def _has_a_number(cells: NDArray[Any]) -> bool:
    return any(isinstance(cell, float | int) for cell in cells)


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


def _read_markup(data: bytes, sheet: str) -> Markup:
    """What Calamine does not tell of an xlsx or ods sheet. The binary formats give nothing."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
            if "content.xml" in parts:
                return _of_opendocument(archive.read(parts["content.xml"]), sheet)
            book = archive.read(parts["xl/workbook.xml"])
            part = _part_of(sheet, book, archive.read(parts["xl/_rels/workbook.xml.rels"]))
            markup = archive.read(parts[part])
    # Calamine has read the cells, and is more lenient than these parsers.
    except (
        *(zipfile.BadZipFile, zlib.error, ElementTree.ParseError),
        *(LookupError, ValueError, RuntimeError, EOFError),
    ):
        return Markup()
    return Markup(_hidden_rows(markup), _uncalculated(markup, book))


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _part_of(sheet: str, book: bytes, relations: bytes) -> str:
    sheets = map(_attributes, ElementTree.fromstring(book).iterfind(".//{*}sheet"))
    keys = {each["name"]: each["id"] for each in sheets}
    targets = {each.get("Id"): each.attrib["Target"] for each in ElementTree.fromstring(relations)}
    return str(PurePosixPath("/xl", targets[keys[sheet]])).lstrip("/").lower()


def _hidden_rows(markup: bytes) -> list[range]:
    if b"hidden=" not in markup:
        return []
    hidden = []
    number = 0
    for about in _ROW.findall(markup):
        stated = _ROW_NUMBER.search(about)
        number = int(stated[1]) if stated else number + 1
        if _HIDDEN.search(about):
            hidden.append(range(number - 1, number))
    return hidden


def _uncalculated(markup: bytes, book: bytes) -> list[tuple[int, int]]:
    if not _ANY_FORMULA.search(markup):
        return []
    empty = []
    zero = []
    calculated = False
    for cell in _FORMULA_CELL.finditer(markup):
        value = (cell["value"] or b"").strip()
        if value == b"0":
            zero.append(_place(cell))
        elif value or cell["inline"]:
            calculated = True
        elif not (cell["slot"] and _TEXT_RESULT.search(cell["about"])):  # "" is a result too
            empty.append(_place(cell))
    # Some programs save 0 for every formula, and ask Excel to calculate when it opens the file.
    if _AWAITS_CALCULATION.search(book) and not calculated:
        return empty + zero
    return empty


def _place(cell: re.Match[bytes]) -> tuple[int, int]:
    column = 0
    for letter in cell["column"]:
        column = 26 * column + letter - ord("A") + 1
    return int(cell["row"]) - 1, column - 1


def _of_opendocument(content: bytes, sheet: str) -> Markup:
    found = Markup()
    current = None
    row = 0
    if b":visibility=" not in content and b":formula=" not in content:
        return found
    for event, element in ElementTree.iterparse(io.BytesIO(content), ("start", "end")):
        if event == "start" and element.tag.endswith("}table"):
            current = _attributes(element).get("name")
        elif event == "end" and element.tag.endswith("}table-row"):
            if current == sheet:
                about = _attributes(element)
                rows = range(row, row + int(about.get("number-rows-repeated", 1)))
                row = rows.stop
                if about.get("visibility", "visible") != "visible":
                    found.hidden_rows.append(rows)
                found.uncalculated.extend((rows.start, at) for at in _bare_formulas(element))
            element.clear()
    return found


def _bare_formulas(row: ElementTree.Element) -> list[int]:
    columns = []
    at = 0
    for cell in row:
        about = _attributes(cell)
        if "formula" in about and "value-type" not in about and not len(cell):
            columns.append(at)
        at += int(about.get("number-columns-repeated", 1))
    return columns
