"""The guesses that a user can override."""

import codecs
from dataclasses import dataclass
from numbers import Integral

from fairlasso.errors import InputError

SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
_SEPARATOR_SPELLINGS = {**SEPARATOR_NAMES, "\\t": "\t"}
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
        for field, check in (
            ("header_row", _header_row),
            ("separator", _separator),
            ("decimal", _decimal),
            ("encoding", _encoding),
        ):
            if (given := getattr(self, field)) is not None:
                object.__setattr__(self, field, check(given))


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
