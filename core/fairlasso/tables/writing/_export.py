"""The input table with the audit's columns added: as a DataFrame, as bytes, and on disk.

A file is written whole or not at all, and never over the input.
"""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fairlasso.errors import InputError, enough_memory
from fairlasso.tables._table import Table
from fairlasso.tables.writing._csv import csv_bytes
from fairlasso.tables.writing._typed import parquet_bytes, typed_column, xlsx_bytes

_WRITERS = {".csv": csv_bytes, ".xlsx": xlsx_bytes, ".parquet": parquet_bytes}
EXPORT_SUFFIXES = tuple(_WRITERS)


@enough_memory()
def labelled_frame(table: Table, added: pd.DataFrame) -> pd.DataFrame:
    """Every input row in order, followed by the `added` columns.

    A DataFrame keeps its own labels, dtypes and index. A file gives its number columns as
    numbers, true and false as booleans, and the rest as it was written.
    """
    _check_rows(table, added)
    if table.frame is None:
        own = {name: typed_column(table, name) for name in table.values.columns}
        return pd.concat([pd.DataFrame(own), added], axis="columns")
    extra = added.set_axis(table.frame.index)
    levels = table.frame.columns.nlevels
    if levels > 1:
        extra.columns = pd.MultiIndex.from_tuples(
            [(name, *[""] * (levels - 1)) for name in added.columns],
            names=table.frame.columns.names,
        )
    return pd.concat([table.frame, extra], axis="columns")


@enough_memory()
def export_bytes(table: Table, added: pd.DataFrame, suffix: str) -> bytes:
    """The original cells and the `added` columns, as a ".csv", ".xlsx" or ".parquet" file."""
    _check_rows(table, added)
    if suffix.lower() not in _WRITERS:
        raise InputError(f"A table cannot be exported as “{suffix}”. Use .parquet, .csv or .xlsx.")
    return _WRITERS[suffix.lower()](table, added)


def _check_rows(table: Table, added: pd.DataFrame) -> None:
    if len(added.columns) and len(added) != len(table):
        raise ValueError(f"{len(added)} added rows do not match the table's {len(table)}")


def check_destination(path: str | os.PathLike[str], *, protect: Iterable[Path] = ()) -> None:
    """Raise InputError if `path` cannot be written, or is one of `protect` under any name."""
    try:
        problem = _problem(_real(path), [_real(other) for other in protect])
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from error
    if problem:
        raise InputError(f"“{path}” {problem}.")


def write_atomic(
    path: str | os.PathLike[str], data: bytes, *, protect: Iterable[Path] = ()
) -> None:
    """Write `data` beside `path`, then move it into place. A symbolic link is followed."""
    check_destination(path, protect=protect)
    target = _real(path)
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        # Unlike a file from tempfile, this one gets the user's usual permissions.
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _real(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 - accepts any user


def _problem(target: Path, protected: list[Path]) -> str | None:
    exists = target.exists()
    for other in protected:
        if target == other or (exists and other.exists() and target.samefile(other)):
            return "would replace a file that this audit uses. Choose another name"
    if target.is_dir():
        return "is a folder. Give the name of a file"
    if exists and not target.is_file():
        return "is not an ordinary file. Choose another name"
    if not target.parent.is_dir():
        return "is in a folder that does not exist. Create it, or choose another"
    is_read_only = exists and not os.access(target, os.W_OK)
    if is_read_only or not os.access(target.parent, os.W_OK | os.X_OK):
        return "cannot be written: permission is denied. Choose another place"
    return None


def _unwritable(path: str | os.PathLike[str], error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(
        f"“{path}” cannot be written ({cause}). Close it if it is open, or choose another place."
    )
