"""A table that has been read, and the options with which it is read."""

import codecs
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from fairlasso._arrays import Indices, Vector
from fairlasso.errors import InputError
from fairlasso.messages import files as messages
from fairlasso.tables._names import find_name
from fairlasso.tables.cells import NULL, as_text, replaced, tidy, to_pandas
from fairlasso.tables.values import MARKS, force_numbers, parse_dates

SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
_SEPARATOR_SPELLINGS = {**SEPARATOR_NAMES, "\\t": "\t"}
# Excel holds 37:30 as a day and a half, which under a format for times is early in January 1900.
_CLOCK = r"^(?:1900-01-([0-9]{2})[ T]?)?(?:([0-9]+):([0-5][0-9])(?::([0-5][0-9])[.0]*)?)?$"
_DECIMAL_SPELLINGS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}
# Python counts these as text encodings, but no program saves a table in them.
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. `None` asks for a guess.

    Attributes
    ----------
    sheet : str or None
        The name of a workbook's sheet, or its position from 1.
    header_row : int or None
        The row that names the columns, counted from 1. 0 means that there is none.
    separator : str or None
        One character, or "comma", "semicolon", "tab", "pipe" or "space".
    decimal : str or None
        "." or ",".
    encoding : str or None
        A name such as "utf-8" or "cp1252".
    """

    sheet: str | None = None
    header_row: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.sheet is not None and not (isinstance(self.sheet, str) and self.sheet):
            raise InputError('The sheet must be given as text: its name, or a position like "2".')
        for name, check in (
            ("header_row", _header_row),
            ("separator", _separator),
            ("decimal", _decimal),
            ("encoding", _encoding),
        ):
            given = getattr(self, name)
            if given is not None:
                object.__setattr__(self, name, check(given))


def is_separator(mark: str) -> bool:
    return len(mark) == 1 and mark.isascii() and not mark.isalnum() and mark not in '"\r\n\0'


def _header_row(given: object) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < 0:
        raise InputError(
            f"The header row cannot be {given!r}. Give a row number from 1, or 0 for no header."
        )
    return int(given)


def _separator(given: object) -> str:
    mark = _SEPARATOR_SPELLINGS.get(given.lower(), given) if isinstance(given, str) else ""
    if not is_separator(mark):
        raise InputError(
            f"The separator cannot be {given!r}. Give one punctuation mark other than a double "
            f"quote, or one of: {', '.join(SEPARATOR_NAMES)}."
        )
    return mark


def _decimal(given: object) -> str:
    if not isinstance(given, str) or given.lower() not in _DECIMAL_SPELLINGS:
        raise InputError(f'The decimal mark cannot be {given!r}. Give "." or ",".')
    return _DECIMAL_SPELLINGS[given.lower()]


def _encoding(given: object) -> str:
    try:
        if isinstance(given, str) and codecs.lookup(given).name not in _NOT_FOR_FILES:
            "a".encode(given)
            return given
    except (LookupError, ValueError):
        pass
    raise InputError(f"The encoding {given!r} is unknown. Try utf-8, utf-16 or cp1252.")


@dataclass(frozen=True, eq=False)
class Table:
    """The data rows of a file or DataFrame, both as they were and as they were understood.

    Attributes
    ----------
    name : str
        The file's name without its folder, or "DataFrame".
    cells : DataFrame
        The original cells: text as typed for a text file, and missing where empty.
    values : DataFrame
        The same columns as float64, datetime64 or str, on a RangeIndex.
    notes : tuple of str
        A sentence for each doubtful guess and each repair. None quotes a cell.
    options : ReadOptions
        What was used, whether chosen or guessed. None where it does not apply.
    sheets : tuple of str
        All sheets of a workbook.
    path : Path or None
        Where the file was read from.
    index_columns : tuple of str
        Columns that only hold an index left by pandas or R.
    frame : DataFrame or None
        The DataFrame that was given, under its own column labels.
    uncalculated : tuple of str
        Columns in which most cells are formulas with no saved value.
    codes : mapping of str to array
        For each column whose `values` are value labels, the numbers behind them, row by row.
    repeats : array or None
        In a table made by `repeated`: how many rows each row of the file became.
    """

    name: str
    cells: pd.DataFrame = field(repr=False)
    values: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    sheets: tuple[str, ...] = ()
    path: Path | None = None
    index_columns: tuple[str, ...] = ()
    frame: pd.DataFrame | None = field(default=None, repr=False)
    # The bytes are kept, not their hash, because hashing takes a good part of the time to read.
    content: bytes | None = field(default=None, repr=False)
    uncalculated: tuple[str, ...] = ()
    codes: Mapping[str, Vector] = field(default_factory=dict, repr=False)
    repeats: Indices | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.values)

    def repeated(self, repeats: Indices) -> Self:
        """With each row so many times, which is once at least."""
        rows = np.repeat(np.arange(len(self)), repeats)
        return replace(
            self,
            cells=self.cells.take(rows).reset_index(drop=True),
            values=self.values.take(rows).reset_index(drop=True),
            codes={name: numbers[rows] for name, numbers in self.codes.items()},
            frame=None,
            content=None,
            repeats=repeats,
        )

    @cached_property
    def first_copies(self) -> Indices:
        """For each row of the file, its first position in this table."""
        if self.repeats is None:
            return np.arange(len(self))
        return np.cumsum(self.repeats) - self.repeats

    def in_file(self, rows: Indices) -> Indices:
        """The file's row that each of these is, or is a copy of."""
        if self.repeats is None:
            return rows
        return np.searchsorted(self.first_copies, rows, side="right") - 1

    @cached_property
    def sha256(self) -> str:
        """Of the file's bytes, or of a DataFrame's names and values."""
        if self.content is not None:
            return hashlib.sha256(self.content).hexdigest()
        digest = hashlib.sha256()
        for name, column in self.values.items():
            digest.update(f"{name}\0{column.dtype}\0".encode())
            digest.update(pd.util.hash_pandas_object(column, index=False).to_numpy().tobytes())
        return digest.hexdigest()

    def find(self, name: str) -> str:
        """The column that `name` means: exactly, but for case and spaces, or as "column_N"."""
        name = str(name)
        if name in self.values.columns:
            return name
        return find_name(name, list(self.values.columns))

    def check_calculated(self, column: str) -> None:
        """Raise InputError for a column that is needed, but whose formulas have no values."""
        name = self.find(column)
        if name in self.uncalculated:
            raise InputError(f"“{name}” holds formulas with no saved value. {messages.RECALCULATE}")

    def numbers(self, column: str) -> Vector:
        """A column as numbers, NaN where a cell is not one. Value labels give their codes."""
        name = self.find(column)
        if name in self.codes:
            return self.codes[name]
        values = self.values[name]
        if values.dtype == np.float64:
            return values.to_numpy()
        forced = force_numbers(self.cells[name], self.options.decimal or ".")
        return np.where(values.isna().to_numpy(), np.nan, forced)

    def hours(self, column: str) -> Vector:
        """A column as numbers, in which 37:30 is 37.5."""
        numbers = self.numbers(column)
        if not np.isnan(numbers).any():
            return numbers
        codes, written = pd.factorize(self.text(column))
        parts = pd.Series(written, dtype="str").str.extract(_CLOCK).astype(float)
        hours = (parts * [24, 1, 1 / 60, 1 / 3_600]).sum(axis="columns", min_count=1).to_numpy()
        return np.where(np.isnan(numbers), np.append(hours, np.nan)[codes], numbers)

    def dates(self, column: str) -> pd.Series:
        """A column as dates, NaT where a cell is not one.

        Among numbers, 20240131, years and Excel's day counts such as 45322 are dates.
        """
        name = self.find(column)
        if self.values[name].dtype.kind == "M":
            return self.values[name]
        text = as_text(self.text(name))
        text = pc.replace_substring_regex(text, r"^([12]\d{3})(\d\d)(\d\d)$", r"\1-\2-\3")
        text = pc.replace_substring_regex(text, r"^([12]\d{3})$", r"\1-01-01")
        day_first = self.options.decimal == "," or self.options.separator == ";"
        return pd.Series(parse_dates(text, day_first)[0], name=name)

    def text(self, column: str) -> pd.Series:
        """A column as text. Equal numbers give equal text, and prose among them is kept."""
        name = self.find(column)
        values = self.values[name]
        if values.dtype.kind not in "fM":
            return values
        text = as_text(values)
        if text.null_count:
            written = tidy(as_text(self.cells[name]))
            written = replaced(written, pc.is_in(pc.utf8_lower(written), MARKS), NULL)
            text = pc.coalesce(text, written)
        return pd.Series(to_pandas(text), name=name)
