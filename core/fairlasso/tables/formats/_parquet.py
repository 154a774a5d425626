"""Parquet files to a DataFrame."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairlasso.errors import InputError
from fairlasso.tables._limits import check_shape, check_unpacked

_NULLABLE_INTEGERS = {
    pa.type_for_alias(name.lower()): pd.api.types.pandas_dtype(name)
    for name in (f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64))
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
