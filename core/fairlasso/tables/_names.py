"""Column names: cleaning them, and finding the one that a user means."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from fairlasso.errors import InputError
from fairlasso.messages import files as messages

_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad\x00-\x08\x0e-\x1b\ud800-\udfff]")
_GUARDED = re.compile(r"^'\s*(?=[-=+@＝＋－＠])")
_POSITION = re.compile(r"column_?([0-9]{1,9})")
_SUGGESTIONS = 8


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
        stem = original or f"column_{position}"
        name = stem
        seen[stem] += 1
        if not original or seen[stem] > 1:
            suffix = max(seen[stem], 2)
            while name in taken:
                name = f"{stem}_{suffix}"
                suffix += 1
            taken.add(name)
            if original:
                repeated.append(name)
            else:
                unnamed.append(name)
        names.append(name)
    if unnamed:
        notes.append(messages.named_by_position(unnamed))
    if repeated:
        notes.append(messages.repeated_headings_numbered(repeated))
    return names


def find_name(wanted: str, names: Sequence[str]) -> str:
    """The column that is meant by a name which no column has exactly."""
    key = fold(wanted)
    alike = [name for name in names if fold(name) == key]
    if len(alike) == 1:
        return alike[0]
    if alike:
        candidates = messages.columns_phrase(alike)
        raise InputError(f"“{wanted}” could mean {candidates}. Give the exact name.")
    position = _POSITION.fullmatch(key)
    if position and 1 <= int(position[1]) <= len(names):
        return names[int(position[1]) - 1]
    by_key = {fold(name): name for name in names}
    close = difflib.get_close_matches(key, by_key)
    if key:
        close += [other for other in by_key if key in other]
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
