"""Reads one sheet with Calamine."""

import io
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)


def read(data: bytes, wanted: str | None, most_cells: int, names_only: bool) -> dict[str, Any]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        return {"problem": "password"}
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if names_only or not names:
        return {"names": names}

    candidates = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or names
    if wanted is not None:
        candidates = _named(wanted, names)
        if not candidates:
            return {"names": names}
    best, best_size, tables = None, -1, 0
    for name in candidates:
        try:
            sheet = book.get_sheet_by_name(name)
        except CalamineError as error:
            if "limit exceeded" in str(error):
                return {"problem": "large"}
            raise
        bottom, right = sheet.end or (0, 0)
        if (bottom + 1) * (right + 1) > most_cells:
            return {"problem": "large"}
        top = sheet.to_python(nrows=200)
        filled = sum(cell != "" for row in top for cell in row) if sheet.width > 1 else 0
        size = filled * sheet.height // max(len(top), 1) + (sheet.height > 0)
        tables += sheet.height > 0
        # A later sheet must be clearly larger: this year's table precedes last year's.
        if size > 2 * best_size:
            best, best_size = sheet, size
    assert best is not None
    return {
        "names": names,
        "sheet": best.name,
        "tables": tables,
        "columns": list(zip(*best.to_python(skip_empty_area=False), strict=True)),
        "merged": best.merged_cell_ranges or [],
    }


def _named(wanted: str, names: list[str]) -> list[str]:
    if wanted in names:
        return [wanted]
    alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    return alike[:1] or [name for at, name in enumerate(names, start=1) if str(at) == wanted]
