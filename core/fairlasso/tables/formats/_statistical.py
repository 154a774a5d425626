"""Stata, SPSS and SAS files to a DataFrame, with value labels as levels."""

import re
from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd

from fairlasso.errors import InputError
from fairlasso.tables._limits import MAX_SHEET_CELLS
from fairlasso.tables._notes import columns_phrase
from fairlasso.tables.cells import cell_text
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
_NINES = re.compile(r"9+[6-9]")
_PROBLEMS = {
    "encoding": "holds text in another encoding. Choose one, such as utf-8 or cp1252",
    "large": f"has more than the limit of {MAX_SHEET_CELLS:,} cells. Save it as CSV or Parquet",
}
_NOTES = {
    "codes": "In {}, labelled values outside the range of the rest were read as their labels.",
    "ignored": "In {}, most values have no label, so all were read as numbers.",
    "catalogue": (
        "SAS keeps the value labels of {} in another file, so codes were read as numbers. "
        "If they are levels, choose the role category."
    ),
}


def statistical_format(data: bytes) -> str | None:
    return next((kind for kind, (_, start) in _FORMATS.items() if re.match(start, data)), None)


def read_statistical(
    data: bytes, kind: str, encoding: str | None, notes: list[str]
) -> pd.DataFrame:
    """Declared missing values are missing, and a column of labels is categorical."""
    program = _FORMATS[kind][0]
    reader = Reader("_variables.py", f"{program} file", memory_per_byte=1_000)
    # This format does not count its rows, so that ReadStat takes a cut-off file for a short one.
    if kind == "xport" and len(data) % _XPORT_RECORD:
        raise reader.damaged()
    encoding = None if kind == "por" else encoding
    answer = run_apart(reader, len(data), data, kind, encoding, MAX_SHEET_CELLS)
    if "problem" in answer:
        raise InputError(f"The {reader.subject} {_PROBLEMS[answer['problem']]}.")

    columns, remarks = {}, defaultdict(list)
    for name, cells in answer["columns"].items():
        column, remark = _typed(cells), None
        if labels := answer["labels"].get(name):
            column, remark = _labelled(column, labels)
        elif program == "SAS" and column.dtype.kind == "f":
            remark = (
                None if _SAS_OWN_FORMAT.fullmatch(answer["formats"][name] or "") else "catalogue"
            )
        columns[name] = column
        if remark:
            remarks[remark].append(name)
    notes += [_NOTES[remark].format(columns_phrase(names)) for remark, names in remarks.items()]
    return pd.DataFrame(columns, copy=False)


def _typed(cells: Any) -> pd.Series:
    column = pd.Series(cells, dtype=object)
    match pd.api.types.infer_dtype(column):
        case "integer":
            return column.astype("Int64")
        case "floating" | "mixed-integer-float" | "integer-na" | "empty":
            return column.astype(np.float64)
    return column


def _labelled(column: pd.Series, labels: dict[Any, str]) -> tuple[pd.Series, str | None]:
    """Levels if the labels cover the values. Otherwise they mark a few amounts, such as -9."""
    codes, distinct = pd.factorize(column, sort=True)
    marked = [value for value in distinct if labels.get(value, "").strip()]
    if not marked:
        return column, None
    if 2 * len(marked) >= len(distinct) or column.dtype == object:
        names = [labels.get(value, "").strip() or cell_text(value) or "" for value in distinct]
        repeats = Counter(names)
        levels = [
            f"{name} ({cell_text(value)})" if repeats[name] > 1 else name
            for name, value in zip(names, distinct, strict=True)
        ]
        return pd.Series(pd.Categorical(np.array([*levels, None], dtype=object)[codes])), None

    amounts = column[~column.isin(marked)]
    low, high = amounts.min(), amounts.max()
    stand_ins = [
        value
        for value in marked
        if value < 0 <= low or (value > high and _NINES.fullmatch(cell_text(value) or ""))
    ]
    if not stand_ins:
        return column, "ignored"
    # As prose among numbers they count as missing, and an export keeps what they meant.
    return column.astype(object).mask(column.isin(stand_ins), column.map(labels)), "codes"
