"""What Calamine does not tell of a sheet: hidden rows, and formulas with no saved value."""

import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree import ElementTree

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


@dataclass(frozen=True)
class Markup:
    """Rows and columns count from 0."""

    hidden_rows: list[range] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)


def read_markup(data: bytes, sheet: str) -> Markup:
    """Of an xlsx or ods file. The older binary formats give nothing."""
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
    hidden, number = [], 0
    for about in _ROW.findall(markup) if b"hidden=" in markup else ():
        number = int(stated[1]) if (stated := _ROW_NUMBER.search(about)) else number + 1
        if _HIDDEN.search(about):
            hidden.append(range(number - 1, number))
    return hidden


def _uncalculated(markup: bytes, book: bytes) -> list[tuple[int, int]]:
    if not _ANY_FORMULA.search(markup):
        return []
    empty, zero, calculated = [], [], False
    for cell in _FORMULA_CELL.finditer(markup):
        value = (cell["value"] or b"").strip()
        if value == b"0":
            zero.append(_place(cell))
        elif value or cell["inline"]:
            calculated = True
        elif not (cell["slot"] and _TEXT_RESULT.search(cell["about"])):  # "" is a result too
            empty.append(_place(cell))
    # Some programs save 0 for every formula, and ask Excel to calculate when it opens the file.
    return empty + zero if _AWAITS_CALCULATION.search(book) and not calculated else empty


def _place(cell: re.Match[bytes]) -> tuple[int, int]:
    column = 0
    for letter in cell["column"]:
        column = 26 * column + letter - ord("A") + 1
    return int(cell["row"]) - 1, column - 1


def _of_opendocument(content: bytes, sheet: str) -> Markup:
    found, current, row = Markup(), None, 0
    if b":visibility=" not in content and b":formula=" not in content:
        return found
    for event, element in ElementTree.iterparse(io.BytesIO(content), ("start", "end")):
        if event == "start" and element.tag.endswith("}table"):
            current = _attributes(element).get("name")
        elif event == "end" and element.tag.endswith("}table-row"):
            if current == sheet:
                about = _attributes(element)
                rows = range(row, row := row + int(about.get("number-rows-repeated", 1)))
                if about.get("visibility", "visible") != "visible":
                    found.hidden_rows.append(rows)
                found.uncalculated.extend((rows.start, at) for at in _bare_formulas(element))
            element.clear()
    return found


def _bare_formulas(row: ElementTree.Element) -> list[int]:
    columns, at = [], 0
    for cell in row:
        about = _attributes(cell)
        if "formula" in about and "value-type" not in about and not len(cell):
            columns.append(at)
        at += int(about.get("number-columns-repeated", 1))
    return columns
