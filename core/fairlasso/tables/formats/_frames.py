"""Files that store typed columns to a DataFrame: Parquet, Stata, SPSS and SAS."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairlasso.errors import InputError
from fairlasso.messages import files as messages
from fairlasso.tables._limits import MAX_SHEET_CELLS, check_shape, check_unpacked
from fairlasso.tables.formats._labels import Labelled, read_labelled
from fairlasso.tables.formats._process import Reader, run_apart

_NULLABLE_INTEGERS = {
    pa.type_for_alias(name.lower()): pd.api.types.pandas_dtype(name)
    for name in ("Int8", "Int16", "Int32", "Int64", "UInt8", "UInt16", "UInt32", "UInt64")
}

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


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1024])


def read_parquet(data: bytes) -> pd.DataFrame:
    """The stored columns. A pandas index stays among them, so that an export keeps it."""
    try:
        metadata = pq.read_metadata(pa.BufferReader(data))
        check_shape(metadata.num_rows, metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        check_unpacked(sum(group.total_byte_size for group in groups))
        # Text stays a dictionary until its size is known: one long cell may repeat in every row.
        schema = _open(data, []).schema_arrow
        text = [field.name for field in schema if _is_text(field.type)]
        table = _open(data, text).read()
        table.validate(full=True)
        check_unpacked(sum(map(_spelled_out_size, table.columns)))
        columns = [
            column.cast(field.type).to_pandas(types_mapper=_NULLABLE_INTEGERS.get)
            for column, field in zip(table.columns, schema, strict=True)
        ]
        names = list(table.column_names)
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, OverflowError) as error:
        raise InputError("The Parquet file is damaged or incomplete. Export it again.") from error
    return pd.DataFrame(dict(enumerate(columns)), copy=False).set_axis(names, axis="columns")


def _open(data: bytes, dictionaries: list[str]) -> pq.ParquetFile:
    # Spark's INT96 times would be read in nanoseconds, which wrap around outside 1677 to 2262.
    return pq.ParquetFile(
        pa.BufferReader(data), read_dictionary=dictionaries, coerce_int96_timestamp_unit="us"
    )


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def _spelled_out_size(column: pa.ChunkedArray) -> int:
    if not (pa.types.is_dictionary(column.type) and _is_text(column.type.value_type)):
        return int(column.nbytes)
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(chunk).as_py() or 0 for chunk in lengths)


def statistical_format(data: bytes) -> str | None:
    for kind, (_, start) in _FORMATS.items():
        if re.match(start, data):
            return kind
    return None


def read_statistical(
    data: bytes, kind: str, encoding: str | None, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, Labelled]]:
    """The cells, in which declared missing values are missing, and the labelled columns."""
    program = _FORMATS[kind][0]
    reader = Reader("pyreadstat", f"{program} file", memory_per_byte=1_000)
    # This format does not count its rows, so that ReadStat takes a cut-off file for a short one.
    if kind == "xport" and len(data) % _XPORT_RECORD:
        raise reader.damaged()
    encoding = None if kind == "por" else encoding
    answer = run_apart(reader, len(data), data, kind, encoding, MAX_SHEET_CELLS)
    if "problem" in answer:
        raise InputError(f"The {reader.subject} {_PROBLEMS[answer['problem']]}.")

    columns = {name: _typed(cells) for name, cells in answer["columns"].items()}
    labelled = read_labelled(columns, answer["labels"], notes)
    if program == "SAS":
        _note_catalogued(columns, answer["formats"], notes)
    columns |= {name: column.cells for name, column in labelled.items()}
    return pd.DataFrame(columns, copy=False), labelled


def _note_catalogued(
    columns: dict[str, pd.Series], formats: dict[str, str | None], notes: list[str]
) -> None:
    """A number in a format that is not one of SAS's own has its labels in a catalogue file."""
    catalogued = [
        name
        for name, column in columns.items()
        if column.dtype.kind == "f" and not _SAS_OWN_FORMAT.fullmatch(formats[name] or "")
    ]
    if catalogued:
        notes.append(messages.labels_in_another_file(catalogued))


def _typed(cells: Any) -> pd.Series:
    column = pd.Series(cells, dtype=object)
    match pd.api.types.infer_dtype(column):
        case "integer":
            return column.astype("Int64")
        case "floating" | "mixed-integer-float" | "integer-na" | "empty":
            return column.astype(np.float64)
        case _:
            return column
