"""Stata, SPSS and SAS files to a DataFrame."""

import re
from typing import Any

import numpy as np
import pandas as pd

from fairlasso.errors import InputError
from fairlasso.tables._limits import MAX_SHEET_CELLS
from fairlasso.tables._notes import columns_phrase
from fairlasso.tables.formats._labels import Labelled, read_labelled
from fairlasso.tables.formats.apart import Reader, run_apart

# ReadStat's name for each format, the program that writes it, and how its files begin.
_FORMATS = {
    "dta": ("Stata", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"),
    "sav": ("SPSS", rb"\$FL[23]@\(#\)"),
    "por": ("SPSS", rb"(?s).{40}ASCII SPSS PORT FILE"),
    "sas7bdat": ("SAS", rb"\x00{12}\xc2\xea\x81\x60"),
    "xport": ("SAS", rb"HEADER RECORD\*{7}LIB"),
}
_XPORT_RECORD = 80
_SAS_OWN_FORMAT = re.compile(
    r"(?i)(?:BEST|COMMA|DOLLAR|EURO|NL|PERCENT|DATE|YY|MM|DD|MON).*|[DEFZ]?[\d.]*"
)
_PROBLEMS = {
    "encoding": "holds text in another encoding. Choose one, such as utf-8 or cp1252",
    "large": f"has more than the limit of {MAX_SHEET_CELLS:,} cells. Save it as CSV or Parquet",
}


def statistical_format(data: bytes) -> str | None:
    return next((kind for kind, (_, start) in _FORMATS.items() if re.match(start, data)), None)


def read_statistical(
    data: bytes, kind: str, encoding: str | None, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, Labelled]]:
    """The cells, in which declared missing values are missing, and the labelled columns."""
    program = _FORMATS[kind][0]
    reader = Reader("_variables.py", f"{program} file", memory_per_byte=1_000)
    # This format does not count its rows, so that ReadStat takes a cut-off file for a short one.
    if kind == "xport" and len(data) % _XPORT_RECORD:
        raise reader.damaged()
    encoding = None if kind == "por" else encoding
    answer = run_apart(reader, len(data), data, kind, encoding, MAX_SHEET_CELLS)
    if "problem" in answer:
        raise InputError(f"The {reader.subject} {_PROBLEMS[answer['problem']]}.")

    columns = {name: _typed(cells) for name, cells in answer["columns"].items()}
    labelled = read_labelled(columns, answer["labels"], notes)
    catalogued = [
        name
        for name, column in columns.items()
        if program == "SAS"
        and column.dtype.kind == "f"
        and not _SAS_OWN_FORMAT.fullmatch(answer["formats"][name] or "")
    ]
    if catalogued:
        notes.append(
            f"SAS keeps the value labels of {columns_phrase(catalogued)} in another file, so codes "
            "were read as numbers. If they are levels, choose the role category."
        )
    columns |= {name: column.cells for name, column in labelled.items()}
    return pd.DataFrame(columns, copy=False), labelled


def _typed(cells: Any) -> pd.Series:
    column = pd.Series(cells, dtype=object)
    match pd.api.types.infer_dtype(column):
        case "integer":
            return column.astype("Int64")
        case "floating" | "mixed-integer-float" | "integer-na" | "empty":
            return column.astype(np.float64)
    return column
