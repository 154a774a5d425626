"""The script of a reader's process: a sheet through Calamine, or variables through ReadStat.

It imports nothing of the package, and only the library that it needs, so it starts quickly.
"""

import contextlib
import importlib
import io
import pickle
import sys
from typing import Any


def _read_sheet(
    data: bytes, wanted: str | None, most_cells: int, names_only: bool
) -> dict[str, Any]:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except calamine.PasswordError:
        return {"problem": "password"}
    sheets = [
        sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet
    ]
    names = [sheet.name for sheet in sheets]
    if names_only or not names:
        return {"names": names}

    candidates = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible] or names
    if wanted is not None:
        candidates = _named(wanted, names)
        if not candidates:
            return {"names": names}
    best = None
    best_size = -1
    tables = 0
    for name in candidates:
        try:
            sheet = book.get_sheet_by_name(name)
        except calamine.CalamineError as error:
            if "limit exceeded" in str(error):
                return {"problem": "large"}
            raise
        bottom, right = sheet.end or (0, 0)
        if (bottom + 1) * (right + 1) > most_cells:
            return {"problem": "large"}
        size = 0
        if sheet.height > 0:
            size = 1 + _filled_cells(sheet)
            tables += 1
        # A later sheet must be clearly larger: this year's table precedes last year's.
        if size > 2 * best_size:
            best = sheet
            best_size = size
    assert best is not None
    return {
        "names": names,
        "sheet": best.name,
        "tables": tables,
        "columns": list(zip(*best.to_python(skip_empty_area=False), strict=True)),
        "merged": best.merged_cell_ranges or [],
    }


def _filled_cells(sheet: Any) -> int:
    """About how many there are, judged by the first rows. A single column counts as none."""
    if sheet.width <= 1:
        return 0
    top = sheet.to_python(nrows=200)
    filled = sum(len(row) - row.count("") for row in top)
    return int(filled * sheet.height // max(len(top), 1))


def _named(wanted: str, names: list[str]) -> list[str]:
    if wanted in names:
        return [wanted]
    alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if alike:
        return alike[:1]
    return [name for at, name in enumerate(names, start=1) if str(at) == wanted]


def _read_variables(
    data: bytes, kind: str, encoding: str | None, most_cells: int
) -> dict[str, Any]:
    import pyreadstat

    reader = getattr(pyreadstat, f"read_{kind}")
    # As lists, which spares this process the import of pandas.
    options = {"output_format": "dict"}
    if encoding:
        options["encoding"] = encoding
    try:
        about = reader(io.BytesIO(data), metadataonly=True, **options)[1]
        rows = about.number_rows or 0
        if rows * about.number_columns > most_cells:
            return {"problem": "large"}
        columns, about = reader(io.BytesIO(data), **options)
    except UnicodeError:
        return {"problem": "encoding"}
    except pyreadstat.ReadstatError as error:
        if "allocate memory" in str(error):
            raise MemoryError from error
        if "encoding" in str(error) or "character set" in str(error):
            return {"problem": "encoding"}
        raise
    return {
        "columns": columns,
        "labels": about.variable_value_labels,
        "formats": about.original_variable_types,
    }


def _limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would hold the table
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _attempt(library: str, memory: int, arguments: tuple[Any, ...]) -> tuple[str, Any]:
    """What happened, and the reader's answer or the detail of its failure."""
    try:
        importlib.import_module(library)
    except Exception as error:
        return "import", f"{type(error).__name__}: {error}"
    read: Any = {"python_calamine": _read_sheet, "pyreadstat": _read_variables}[library]
    _limit_memory(memory)
    try:
        return "answer", read(*arguments)
    except MemoryError:
        return "memory", None
    except ImportError as error:
        return "import", f"{type(error).__name__}: {error}"
    except BaseException:  # a panic in Rust is no Exception
        return "damaged", None


def main() -> None:
    search_path, mark, request = pickle.load(sys.stdin.buffer)
    sys.path[:] = search_path
    library, memory, arguments = request
    outcome = _attempt(library, memory, arguments)
    sys.stdout.flush()
    sys.stdout.buffer.write(mark)
    pickle.dump(outcome, sys.stdout.buffer)


if __name__ == "__main__":
    main()
