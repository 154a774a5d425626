"""One term → its columns of X."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._words import counted
from fairlasso.design._categories import MISSING, POOLED, Categories
from fairlasso.design._terms import LevelTerm, NumberTerm, Term


@dataclass(frozen=True)
class Feature:
    """A column of X, which holds (value − centre) / spread."""

    name: str
    column: str
    centre: float
    spread: float
    is_flag: bool


@dataclass(frozen=True, eq=False)
class Encoded:
    column: str
    numbers: Vector | None  # the column itself, for a number or a date
    codes: Indices | Mask | None
    flags: dict[int, str]  # the codes that get a yes/no column, and its name
    uncertain: Mask | None  # rows whose value was filled in or pooled
    notes: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return (self.numbers is not None) + len(self.flags)

    def parts(self) -> Iterator[tuple[str, Vector | Mask]]:
        if self.numbers is not None:
            yield self.column, self.numbers
        for code, name in self.flags.items():
            yield name, np.asarray(self.codes) == code


def encode(term: Term, y: Vector | None) -> Encoded:
    """Without `y`, a category's first level is its baseline, as in the paper."""
    return _encode_levels(term, y) if isinstance(term, LevelTerm) else _encode_numbers(term)


def _encode_numbers(term: NumberTerm) -> Encoded:
    name, notes = term.column.name, []
    if term.filled is None:
        return Encoded(name, term.numbers, None, {}, None)
    if count := int(term.filled.sum()) - term.absurd:
        notes.append(f"“{name}” has no value in {counted(count, 'row')}; its median stands in.")
    if term.absurd:
        notes.append(
            f"“{name}” is absurdly far from its other values in "
            f"{counted(term.absurd, 'row')}; its median stands in."
        )
    flags = {1: f"{name} is missing"} if term.filled.sum() > 1 else {}
    return Encoded(name, term.numbers, term.filled, flags, term.filled, tuple(notes))


def _encode_levels(term: LevelTerm, y: Vector | None) -> Encoded:
    name, categories = term.column.name, term.categories.pool()
    levels, notes = categories.levels, []
    if categories.respelled:
        notes.append(
            f"In “{name}”, {counted(categories.respelled, 'spelling')} that differed only in "
            "case or spaces joined the usual one."
        )
    if categories.pooled:
        notes.append(f"In “{name}”, {categories.pooled:,} rare levels are pooled as {POOLED}.")
    if count := int(categories.rows_in(MISSING).sum()):
        notes.append(f"“{name}” is blank in {counted(count, 'row')}, which is a level of its own.")
    baseline = 0 if y is None or len(levels) == 2 else _typical_level(categories, y)
    flags = {code: f"{name} = {level}" for code, level in enumerate(levels) if code != baseline}
    uncertain = categories.rows_in(POOLED, MISSING) if categories.distinct > 1 else None
    return Encoded(name, None, categories.codes, flags, uncertain, tuple(notes))


def _typical_level(categories: Categories, y: Vector) -> int:
    """The middle row's level, with the levels in order of their mean target.

    The lasso shrinks every level towards the baseline. An unusual one would need a weight for each
    of the others, and lose them all.
    """
    counts = categories.counts
    order = np.argsort((np.bincount(categories.codes, y) / counts).round(9), kind="stable")
    return int(order[np.searchsorted(counts[order].cumsum(), len(y) / 2)])
