"""Text → a few well-filled levels."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask

POOLED = "(other)"
MISSING = "(missing)"
_MAX_LEVELS = 200


@dataclass(frozen=True, eq=False)
class Categories:
    codes: Indices  # each row's position in `levels`
    levels: tuple[str, ...]  # in alphabetical order, then the pool, then the missing
    distinct: int  # levels before pooling
    respelled: int  # spellings merged into another
    pooled: int  # levels merged into the pool

    @property
    def counts(self) -> Indices:
        return np.bincount(self.codes, minlength=len(self.levels))

    def rows_in(self, *levels: str) -> Mask:
        return np.isin(self.levels, levels)[self.codes]


def categorise(
    text: "pd.Series[str]", *, limit: int = _MAX_LEVELS, mask: bool = False
) -> Categories:
    """Merge spellings that differ in case or spaces, and pool the rare levels.

    With `mask`, levels are numbered and not named, so that no person's name reaches a report.
    """
    spelling_of_row, spellings = pd.factorize(text, sort=True)
    tidy = [" ".join(unicodedata.normalize("NFKC", each).split()) for each in spellings.tolist()]
    keys = pd.Series([each.replace(" ", "").casefold() or None for each in tidy], dtype="str")
    level_of_spelling, level_keys = pd.factorize(keys, sort=True)
    level_of_row = np.append(level_of_spelling, -1)[spelling_of_row]
    counts = np.bincount(level_of_row + 1, minlength=len(level_keys) + 1)[1:]

    kept = _well_filled(counts, len(text), limit)
    usage = np.bincount(spelling_of_row + 1, minlength=len(tidy) + 1)[1:]
    levels = [
        f"no. {place + 1}" if mask else tidy[int(np.argmax(usage * (level_of_spelling == level)))]
        for place, level in enumerate(kept)
    ]
    code_of_level = np.full(len(counts) + 1, len(levels))
    code_of_level[kept] = np.arange(len(kept))
    if len(kept) < len(counts):
        levels.append(POOLED)
    if (level_of_row < 0).any():
        code_of_level[-1] = len(levels)
        levels.append(MISSING)
    return Categories(
        codes=code_of_level[level_of_row],
        levels=tuple(levels),
        distinct=len(counts),
        respelled=int((level_of_spelling >= 0).sum()) - len(counts),
        pooled=len(counts) - len(kept),
    )


def _well_filled(counts: Indices, rows: int, limit: int) -> Indices:
    """The levels that keep a column of their own."""
    fewest_rows = 2 if rows < 100 else 3 if rows < 1_000 else 5
    # Each level costs a column as long as the table.
    limit = min(limit, max(30, 50_000_000 // max(rows, 1)))
    largest = np.argsort(-counts, kind="stable")[:limit]
    kept = np.sort(largest[counts[largest] >= fewest_rows])
    return np.arange(len(counts)) if len(kept) == len(counts) - 1 else kept
