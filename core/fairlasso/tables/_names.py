"""Column names: cleaning them, finding the one that a user means, and citing them in notes.

Notes reach the report, so they never quote a cell, and only the analyst is told the data rows.
"""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from fairlasso._arrays import Indices
from fairlasso._privacy import Confidential
from fairlasso._words import counted, listed, quoted
from fairlasso.errors import InputError

_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad\x00-\x08\x0e-\x1b\ud800-\udfff]")
_GUARDED = re.compile(r"^'\s*(?=[-=+@＝＋－＠])")
_POSITION = re.compile(r"column_?([0-9]{1,9})")
_SUGGESTIONS = 8

_LISTED = 5
CALCULATE = "Open the workbook in Excel or LibreOffice, recalculate it and save it."


def clean_name(name: str) -> str:
    return _GUARDED.sub("", " ".join(_INVISIBLE.sub("", name).split()))


def fold(name: str) -> str:
    """What is left of a name when case, white space and Unicode form do not count."""
    return "".join(unicodedata.normalize("NFKC", clean_name(name)).casefold().split())


def unique_names(given: Sequence[str], notes: list[str]) -> list[str]:
    """Distinct, non-empty names. A name that is already so never changes."""
    cleaned = [clean_name(name) for name in given]
    taken = set(cleaned)
    seen = Counter[str]()
    names: list[str] = []
    unnamed: list[str] = []
    repeated: list[str] = []
    for position, original in enumerate(cleaned, start=1):
        name = stem = original or f"column_{position}"
        seen[stem] += 1
        if not original or seen[stem] > 1:
            suffix = max(seen[stem], 2)
            while name in taken:
                name = f"{stem}_{suffix}"
                suffix = suffix + 1
            taken.add(name)
            (repeated if original else unnamed).append(name)
        names.append(name)
    if unnamed:
        notes.append(f"Named by position, for want of a heading: {columns_phrase(unnamed)}.")
    if repeated:
        notes.append(f"Numbered because the heading occurs twice: {columns_phrase(repeated)}.")
    return names


def find_name(wanted: str, names: Sequence[str]) -> str:
    """The column that is meant by a name which no column has exactly."""
    key = fold(wanted)
    alike = [name for name in names if fold(name) == key]
    if len(alike) == 1:
        return alike[0]
    if alike:
        raise InputError(f"“{wanted}” could mean {columns_phrase(alike)}. Give the exact name.")
    position = _POSITION.fullmatch(key)
    if (position) and 1 <= int(position[1]) <= len(names):
        return names[int(position[1]) - 1]
    by_key = {fold(name): name for name in names}
    close = difflib.get_close_matches(key, by_key) + [k for k in by_key if key and key in k]
    shown = [by_key[k] for k in dict.fromkeys(close)] or list(names)
    listed = ", ".join(f"“{name}”" for name in shown[:_SUGGESTIONS])
    if len(shown) > _SUGGESTIONS:
        listed += f" and {len(shown) - _SUGGESTIONS:,} more"
    hint = f"Did you mean {listed}?" if close else f"Choose one of {listed}."
    raise InputError(f"There is no column “{wanted}”. {hint}")


def sidecar_names(text: str) -> list[str]:
    """The names in the @attribute lines of a UCI .names file."""
    found = re.findall(r"""(?im)^[ \t]*@attribute[ \t]+(?:'([^']+)'|"([^"]+)"|(\S+))""", text)
    return ["".join(spellings) for spellings in found]


def rows_phrase(numbers: Sequence[int] | Indices) -> str:
    """For example "row 4" or "rows 4, 9 and 12"."""
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers, _LISTED)}"


def note_on_rows(before: str, numbers: Sequence[int] | Indices, after: str) -> Confidential:
    """A sentence around rows that may be people's: their numbers, or in public how many."""
    how_many = counted(len(numbers), "row")
    return Confidential(before + rows_phrase(numbers) + after, before + how_many + after)


def columns_phrase(names: Sequence[str], limit: int = _LISTED) -> str:
    return f"{'column' if len(names) == 1 else 'columns'} {quoted(names, limit)}"
