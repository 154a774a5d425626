"""Text → levels, each row holding its level's code."""

import unicodedata
from dataclasses import dataclass, replace
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask
from fairlasso.tables import Table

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

    @property
    def named(self) -> int:
        """How many levels come before the pool and the missing."""
        return self.distinct - self.pooled

    def rows_in(self, *levels: str) -> Mask:
        return np.array([level in levels for level in self.levels], dtype=bool)[self.codes]

    def at(self, rows: Indices | slice) -> Self:
        """These rows alone, without the levels that none of them has."""
        part = replace(self, codes=self.codes[rows])
        if (present := part.counts > 0).all():
            return part
        return replace(
            part,
            codes=(np.cumsum(present) - 1)[part.codes],
            levels=tuple(self.levels[k] for k in np.flatnonzero(present)),
            distinct=self.pooled + int(present[: self.named].sum()),
        )

    def pool(self, limit: int = _MAX_LEVELS) -> Self:
        """At most `limit` well-filled levels, and the rest as one."""
        kept = _well_filled(self.counts[: self.distinct], len(self.codes), limit)
        if len(kept) == self.distinct:
            return self
        new_codes = np.full(len(self.levels), len(kept))
        new_codes[kept], new_codes[self.distinct :] = np.arange(len(kept)), len(kept) + 1
        levels = (*(self.levels[k] for k in kept), POOLED, *self.levels[self.distinct :])
        return replace(
            self, codes=new_codes[self.codes], levels=levels, pooled=self.distinct - len(kept)
        )

    def masked(self) -> Self:
        """Numbered and not named, so that no person's name reaches a report."""
        numbers = (f"no. {place + 1}" for place in range(self.named))
        return replace(self, levels=(*numbers, *self.levels[self.named :]))


_READ: WeakKeyDictionary[Table, dict[str, Categories]] = WeakKeyDictionary()


def every_level(table: Table, name: str) -> Categories:
    """A column's levels with none pooled. Several steps ask, so each column is read once."""
    columns = _READ.setdefault(table, {})
    if name not in columns:
        columns[name] = levels_of(table.text(name))
    return columns[name]


def categorise(
    text: "pd.Series[str]", *, limit: int = _MAX_LEVELS, mask: bool = False
) -> Categories:
    """`levels_of` with the rare levels pooled, and with `mask`, numbered."""
    categories = levels_of(text).pool(limit)
    return categories.masked() if mask else categories


def levels_of(text: "pd.Series[str]") -> Categories:
    """Spellings that differ in case or spaces are one level, named by the commonest."""
    spelling_of_row, spellings = pd.factorize(text, sort=True)
    tidy = [" ".join(unicodedata.normalize("NFKC", each).split()) for each in spellings.tolist()]
    keys = pd.Series([each.replace(" ", "").casefold() or None for each in tidy], dtype="str")
    level_of_spelling, level_keys = pd.factorize(keys, sort=True)
    usage = np.bincount(spelling_of_row + 1, minlength=len(tidy) + 1)[1:]
    by_usage = np.argsort(-usage, kind="stable")
    level, first = np.unique(level_of_spelling[by_usage], return_index=True)
    levels = [tidy[spelling] for spelling in by_usage[first[level >= 0]]]
    code_of_spelling = np.append(level_of_spelling, -1) % (len(level_keys) + 1)
    codes = code_of_spelling[spelling_of_row]
    return Categories(
        codes=codes,
        levels=(*levels, *[MISSING] * bool((codes == len(levels)).any())),
        distinct=len(levels),
        respelled=int((level_of_spelling >= 0).sum()) - len(levels),
        pooled=0,
    )


def _well_filled(counts: Indices, rows: int, limit: int) -> Indices:
    """The levels that keep a column of their own."""
    fewest_rows = 2 if rows < 100 else 3 if rows < 1_000 else 5
    # Each level costs a column as long as the table.
    limit = min(limit, max(30, 50_000_000 // max(rows, 1)))
    largest = np.argsort(-counts, kind="stable")[:limit]
    kept = np.sort(largest[counts[largest] >= fewest_rows])
    return np.arange(len(counts)) if len(kept) == len(counts) - 1 else kept
