"""Reads a Stata, SPSS or SAS file with ReadStat."""

import io
from typing import Any

import pyreadstat


def read(data: bytes, kind: str, encoding: str | None, most_cells: int) -> dict[str, Any]:
    reader = getattr(pyreadstat, f"read_{kind}")
    # As lists, which spares this process the import of pandas.
    options = {"output_format": "dict"} | ({"encoding": encoding} if encoding else {})
    try:
        about = reader(io.BytesIO(data), metadataonly=True, **options)[1]
        shape = (about.number_rows or 0, about.number_columns)
        if shape[0] * shape[1] > most_cells:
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
