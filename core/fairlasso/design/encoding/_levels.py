"""Factors: text → levels, each row holding its level's code, and how two factors overlap."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import SLIPS
from fairlasso.design._choices import Column
from fairlasso.design.encoding._spellings import are_answers, synonyms
from fairlasso.tables import Table

POOLED = "(other)"
MISSING = "(missing)"
MAX_LEVELS = 200


@dataclass(frozen=True, eq=False)
class Categories:
    codes: Indices  # each row's position in `levels`
    levels: tuple[str, ...]  # in alphabetical order, then the pool, then the missing
    distinct: int  # levels before pooling
    respelled: int  # spellings merged into another, for differing only in case or spaces
    pooled: int  # levels merged into the pool
    aliases: Mapping[str, str] = field(default_factory=dict)  # other words for a level: F, Female
    unnamed: Mapping[str, str] = field(default_factory=dict)  # by numbered label: the level's words

    @property
    def written(self) -> tuple[str, ...]:
        """The levels in the table's own words, for reading their meaning. Results show `levels`."""
        return tuple(self.unnamed.get(level, level) for level in self.levels)

    @property
    def counts(self) -> Indices:
        return np.bincount(self.codes, minlength=len(self.levels))

    @property
    def named(self) -> int:
        """How many levels come before the pool and the missing."""
        return self.distinct - self.pooled

    @property
    def answers(self) -> Mask:
        """For each level: it is no blank, no "Unknown" and no "prefer not to say"."""
        return np.array(are_answers(self.written), dtype=bool)

    def find(self, spelling: str) -> int | None:
        """The code of the level that is spelled so, or was before it was merged."""
        key = _key(_tidy(spelling))
        for alias, usual in self.aliases.items():
            if _key(alias) == key:
                key = _key(usual)
                break
        for spellings in (self.written, self.levels):
            keys = [*map(_key, spellings)]
            if key in keys:
                return keys.index(key)
        return None

    def rows_in(self, *levels: str) -> Mask:
        return np.array([level in levels for level in self.levels], dtype=bool)[self.codes]

    def at(self, rows: Indices | slice) -> Self:
        """These rows alone, without the levels that none of them has."""
        part = replace(self, codes=self.codes[rows])
        present = part.counts > 0
        if present.all():
            return part
        return replace(
            part,
            codes=(np.cumsum(present) - 1)[part.codes],
            levels=tuple(self.levels[k] for k in np.flatnonzero(present)),
            distinct=self.pooled + int(present[: self.named].sum()),
        )

    def pool(self, limit: int = MAX_LEVELS) -> Self:
        """At most `limit` well-filled levels, and the rest as one."""
        kept = _well_filled(self.counts[: self.distinct], len(self.codes), limit)
        if len(kept) == self.distinct:
            return self
        new_codes = np.full(len(self.levels), len(kept))
        new_codes[kept] = np.arange(len(kept))
        new_codes[self.distinct :] = len(kept) + 1
        levels = (*(self.levels[k] for k in kept), POOLED, *self.levels[self.distinct :])
        return replace(
            self, codes=new_codes[self.codes], levels=levels, pooled=self.distinct - len(kept)
        )

    def joined(self, pairs: Sequence[tuple[str, str]]) -> Self:
        """With each pair of levels as one, which bears both names."""
        if not pairs:
            return self
        joint: dict[str, str] = {}
        for pair in pairs:
            joint |= dict.fromkeys(pair, " / ".join(pair))
        names = np.array([joint.get(level, level) for level in self.levels], dtype=object)
        new_codes, levels = pd.factorize(names)
        distinct = self.distinct - len(pairs)
        return replace(self, codes=new_codes[self.codes], levels=(*levels,), distinct=distinct)


_READ: WeakKeyDictionary[Table, dict[str, Categories]] = WeakKeyDictionary()


def has_more_values(cells: pd.Series | Vector, most: int) -> bool:
    """Whether over `most` differ, blanks aside. Most columns show it within their first rows."""
    first = cells.iloc[: 4 * most] if isinstance(cells, pd.Series) else cells[: 4 * most]
    return any(pd.notna(pd.unique(part)).sum() > most for part in (first, cells))


def every_level(table: Table, name: str) -> Categories:
    """A column's levels with none pooled. Several steps ask, so each column is read once."""
    columns = _READ.setdefault(table, {})
    if name not in columns:
        columns[name] = levels_of(table.text(name))
    return columns[name]


def fitted_levels(table: Table, column: Column) -> Categories:
    """`every_level`, with two names for one job joined."""
    return every_level(table, column.name).joined(column.joined_levels)


def levels_of(text: "pd.Series[str]") -> Categories:
    """Spellings of the same thing are one level, named by the commonest."""
    spelling_of_row, spellings = pd.factorize(text, sort=True)
    tidy = [_tidy(each) for each in spellings.tolist()]
    usage = np.bincount(spelling_of_row + 1, minlength=len(tidy) + 1)[1:]
    level_of_spelling, levels = _merged(tidy, usage)
    respelled = int((level_of_spelling >= 0).sum()) - len(levels)
    aliases = {}
    same = synonyms(levels)
    if len(set(same)) < len(levels):
        rows = np.bincount(level_of_spelling + 1, usage)[1:]
        usual = {same[k]: levels[k] for k in np.argsort(rows, kind="stable")}
        aliases = {old: usual[k] for old, k in zip(levels, same, strict=True) if old != usual[k]}
        tidy = [usual[same[k]] if k >= 0 else "" for k in level_of_spelling]
        level_of_spelling, levels = _merged(tidy, usage)
    # A blank is −1, both as a spelling and as a level. It gets the code after the last level.
    codes = np.append(level_of_spelling, -1)[spelling_of_row]
    is_blank = codes < 0
    codes[is_blank] = len(levels)
    return Categories(
        codes=codes,
        levels=(*levels, MISSING) if is_blank.any() else tuple(levels),
        distinct=len(levels),
        respelled=respelled,
        pooled=0,
        aliases=aliases,
    )


def _tidy(spelling: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", spelling).split())


def _key(tidy: str) -> str:
    return tidy.replace(" ", "").casefold()


def _merged(spellings: list[str], usage: Indices) -> tuple[Indices, list[str]]:
    """Each spelling's level, or −1 for a blank; and the most used spelling of each level."""
    keys = pd.Series([_key(each) or None for each in spellings], dtype="str")
    level_of_spelling = pd.factorize(keys, sort=True)[0]
    by_usage = np.argsort(-usage, kind="stable")
    level, first = np.unique(level_of_spelling[by_usage], return_index=True)
    return level_of_spelling, [spellings[spelling] for spelling in by_usage[first[level >= 0]]]


def _well_filled(counts: Indices, rows: int, limit: int) -> Indices:
    """The levels that keep a column of their own."""
    if rows < 100:
        fewest_rows = 2
    elif rows < 1_000:
        fewest_rows = 3
    else:
        fewest_rows = 5
    # Each level costs a column as long as the table.
    limit = min(limit, max(30, 50_000_000 // max(rows, 1)))
    largest = np.argsort(-counts, kind="stable")[:limit]
    kept = np.sort(largest[counts[largest] >= fewest_rows])
    return np.arange(len(counts)) if len(kept) == len(counts) - 1 else kept


def crossed(first: Indices, second: Indices) -> Indices:
    """A code for each pair of levels that occurs."""
    return pd.factorize(_pairs(first, second))[0]


def _pairs(first: Indices, second: Indices) -> Indices:
    return first * (int(second.max()) + 1) + second


def misses(given: Indices, codes: Indices) -> int:
    """The rows that guessing the commonest of `codes` in each level of `given` gets wrong."""
    shape = int(given.max()) + 1, int(codes.max()) + 1
    if shape[0] * shape[1] <= 4 * len(codes):  # a small cross table is counted several times faster
        table = np.bincount(_pairs(given, codes), minlength=shape[0] * shape[1]).reshape(shape)
        return len(codes) - int(table.max(axis=1).sum())
    cells = crossed(given, codes)
    commonest = np.zeros(int(given.max()) + 1, dtype=np.intp)
    np.maximum.at(commonest, given, np.bincount(cells)[cells])
    return len(codes) - int(commonest.sum())


def settles(given: Indices, codes: Indices) -> bool:
    """Whether `given` tells `codes`, but for a few mistakes, and not by having a level per row."""
    sizes = np.bincount(given)
    # The first row of a level is always guessed right, so only the others are evidence.
    repeats = 1 - np.count_nonzero(sizes) / len(codes)
    misses_without = repeats * (len(codes) - np.bincount(codes).max())
    return bool(misses_without >= 5 and misses(given, codes) <= SLIPS * misses_without)


def within_share(given: Indices, values: Vector) -> float:
    """The variance inside the levels, as a share of all: 1 less the intraclass correlation."""
    sizes = np.bincount(given)
    inside = values - (np.bincount(given, values) / np.maximum(sizes, 1))[given]
    df = len(values) - np.count_nonzero(sizes)
    total = values.var()
    return float(inside @ inside / df / total) if df and total else 1.0


def anova(given: Indices, values: Vector, spent_df: float = 0.0) -> tuple[float, float]:
    """One-way analysis of variance: the F test's p-value, and the `within_share`.

    `spent_df` went into the fit whose residuals the values are.
    """
    rows = len(values)
    levels = int(given.max()) + 1
    df = rows - levels - spent_df
    if levels < 2 or df < 1:
        return 1.0, 1.0
    left = max(within_share(given, values), 1e-12)
    between_over_within = max(rows / left / (rows - levels) - 1, 0.0)
    return float(fdtrc(levels - 1, df, between_over_within * df / (levels - 1))), left
