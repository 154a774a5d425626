"""Which character separates the cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from fairlasso.tables._options import is_separator
from fairlasso.tables.values import looks_like_number

_CANDIDATES = "\t;,|"
_ROWS = 100
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r|\n|$)', re.IGNORECASE)
# A comma before a space is prose, and one before digits may be part of a number.
_LOOSE_SEPARATOR = re.compile(r'[\t;|"]|,(?![ \d])|[^\d\s],\d')


def declared_separator(head: str) -> str | None:
    """The separator that Excel's "sep=" line names."""
    found = _DECLARED.match(head)
    return found[1] if found and is_separator(found[1]) else None


def guess_separator(head: str, notes: list[str]) -> str:
    first, *others = [line for line in head.splitlines()[:_ROWS] if line.strip()] or [""]
    one_heading = not any(mark in first for mark in _CANDIDATES) and not looks_like_number(first)
    if one_heading and others and all(looks_like_number(line) for line in others):
        return ";" if "," in head else ","

    scores = {mark: _score(head, mark) for mark in _CANDIDATES if mark in head}
    best = max(scores, key=scores.__getitem__, default=",")
    if scores.get(best, 0) < 1:
        widths = Counter(len(row) for row in first_rows(head, " "))
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        if width > 1 and count >= max(2, 0.9 * widths.total()):
            notes.append("Spaces were taken as the separator. If they are not, choose another.")
            return " "
    elif list(scores.values()).count(scores[best]) > 1:
        notes.append(f"Two separators fit, and {best!r} was taken. If it is wrong, choose another.")
    return best if scores.get(best) else ","


def first_rows(head: str, separator: str) -> list[list[str]]:
    lines = (line.strip(" \r\n") + "\n" for line in io.StringIO(head, newline=""))
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return list(islice((row for row in rows if any(row)), _ROWS))


def _score(head: str, separator: str) -> float:
    """Up to 1 each for splitting every row, into as many cells, that hold no other separator."""
    rows = first_rows(head, separator)
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0.0
    regular = Counter(map(len, split)).most_common(1)[0][1]
    cells = [cell for row in split for cell in row[:50] if cell]
    # Within a cell that had to be quoted, the separator itself proves nothing.
    clean = sum(not _LOOSE_SEPARATOR.search(cell.replace(separator, "")) for cell in cells)
    return (regular + len(split) * (1 + clean / len(cells))) / len(rows) if cells else 0.0
