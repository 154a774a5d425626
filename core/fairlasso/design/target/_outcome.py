"""A yes/no target: which values are counted, in whatever way they are spelled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

import numpy as np
import pandas as pd

from fairlasso._arrays import Mask, Vector
from fairlasso._bounds import LONG_CATEGORY
from fairlasso._phrases import plain, word_set, words_of
from fairlasso._words import exact, listed, quoted
from fairlasso.design._headings import names_a_harm, sounds_harmful
from fairlasso.design.encoding import (
    MISSING,
    Categories,
    every_level,
    find_value,
    has_more_values,
    is_yes,
    is_yes_or_no,
    looks_like_a_sentinel,
    says_yes,
)
from fairlasso.design.target._amounts import columns_with_numbers
from fairlasso.errors import InputError, NoValueToCountError
from fairlasso.messages import target as messages
from fairlasso.tables import Table

_AMBIGUOUS = word_set("t x j o s f")  # letters that are also codes, as X is for cancelled


@dataclass(frozen=True, eq=False)
class Outcome:
    column: str
    values: Vector  # 1 where it is a counted value, 0 where another, and NaN where none
    positives: tuple[str, ...]  # the values that are counted, or a phrase such as "at least 70"
    others: tuple[str, ...] = ()  # the commonest first; none where a number was cut
    is_a_tick: bool = False  # it has one value or a blank, and the blank counts as no
    joins_others: bool = False  # `others` are several outcomes, and not spellings of no
    pass_mark: float | None = None  # where a number was cut at a given value: the lowest yes

    def labelled(self, labels: Mapping[str, str]) -> Self:
        """With each value under the label that results may show."""
        positives = tuple(labels.get(value, value) for value in self.positives)
        others = tuple(labels.get(value, value) for value in self.others)
        return replace(self, positives=positives, others=others)

    @property
    def notes(self) -> list[str]:
        if self.is_a_tick:
            return [messages.blank_counts_as_no(self.column)]
        if self.joins_others:
            return [messages.values_count_as_no(self.column, self.others)]
        return []

    @property
    def counted(self) -> str:
        return listed(self.positives, last="or")

    @property
    def event(self) -> str:
        """What the rate is of: 'hired', '“Denied”', 'action = 1 or 2' or 'mark ≥ 70'."""
        if self.pass_mark is not None:
            return f"{self.column} ≥ {exact(self.pass_mark)}"
        if not self.others:
            return f"{self.column} {self.counted}"
        if is_yes(self.counted):
            return self.column
        names_the_outcome = sounds_harmful(words_of(self.counted)) is not None
        if names_the_outcome and len(self.positives) == 1:
            return f"“{self.counted}”"
        return f"{self.column} = {self.counted}"

    @property
    def sounds_harmful(self) -> bool | None:
        """By the counted values, or by the heading where they say only yes, no or how much."""
        of_heading = sounds_harmful(words_of(self.column))
        if not self.others or is_yes(self.counted):
            return of_heading
        if is_yes_or_no(self.counted):
            return None if of_heading is None else not of_heading
        of_values = {sounds_harmful(words_of(value)) for value in self.positives}
        return of_values.pop() if len(of_values) == 1 else None


def yes_rows(categories: Categories) -> Mask | None:
    """None unless it is a yes/no column."""
    answers = [level for level in categories.levels if level != MISSING]
    if not all(map(is_yes_or_no, answers)) or sum(map(is_yes, answers)) != 1:
        return None
    return categories.rows_in(*filter(is_yes, answers))


def has_two_outcomes(table: Table, name: str, rows: Mask | slice = slice(None)) -> bool:
    """Whether it holds two answers, a tick or a blank, or nothing but words for yes and no."""
    if table.values[name].dtype.kind == "M" or has_more_values(table.values[name], LONG_CATEGORY):
        return False
    words = outcomes_in(table, name, rows)
    if len(words) == 1:
        return is_yes(words[0]) and MISSING in every_level(table, name).levels
    return len(words) == 2 or (bool(words) and all(map(is_yes_or_no, words)))


def outcomes_in(table: Table, name: str, rows: Mask | slice) -> list[str]:
    """The values in `rows` that state an outcome."""
    categories = every_level(table, name)
    return [categories.levels[k] for k in _answers(categories, rows)]


def are_yes_or_no(words: Sequence[str]) -> bool:
    return None not in _meanings(words)


def read_outcome(table: Table, name: str, positives: Sequence[str], rows: Mask) -> Outcome:
    """Judged on `rows`. Without `positives`, a word for yes is counted."""
    if has_more_values(table.values[name], LONG_CATEGORY):
        raise InputError(
            f"“{name}” has too many values to be a yes or a no. Audit it as an amount, without "
            "naming a value to count, or make a pass mark of it with `threshold`."
        )
    categories = every_level(table, name)
    levels = categories.levels
    answers = _answers(categories, rows)
    meanings = dict(zip(answers, _meanings([levels[k] for k in answers]), strict=True))
    if positives:
        spellings = [_levels_meant(table, name, positive) for positive in positives]
    elif None not in meanings.values():
        spellings = [[k for k in answers if meanings[k]]]
    else:
        amounts = columns_with_numbers(table) if table.values[name].dtype.kind != "f" else None
        raise NoValueToCountError(
            f"“{name}” holds {quoted(levels[k] for k in answers)}. Name the value to count, with "
            f"`positive`. {amounts or ''}".strip()
        )
    counted = list(chain.from_iterable(spellings))
    others = [k for k in answers if k not in counted]
    is_a_tick = not others and MISSING in levels and levels.index(MISSING) not in counted
    if is_a_tick:
        others = [levels.index(MISSING)]
    if not counted or not others:
        raise InputError(f"“{name}” is the same in every row, so there is no rate to compare.")
    joins_others = len(others) > 1 and any(meanings[k] is None for k in others)
    by_level = np.full(len(levels), np.nan)
    by_level[others] = 0.0
    by_level[counted] = 1.0
    counts = categories.counts
    commonest = dict.fromkeys(levels[max(same, key=lambda k: counts[k])] for same in spellings)
    others.sort(key=lambda k: -counts[k])
    return Outcome(
        column=name,
        values=by_level[categories.codes],
        positives=tuple(commonest),
        others=tuple(levels[k] for k in others),
        is_a_tick=is_a_tick,
        joins_others=joins_others,
    )


def _bare(level: str) -> str:
    return plain(level).casefold().strip()


def _meanings(levels: Sequence[str]) -> list[bool | None]:
    """Of one column's values. X is a yes by itself, and T beside True; but neither beside Y."""
    words = [*map(_bare, levels)]
    meanings = [*map(says_yes, levels)]

    def is_a_code(letter: str, meaning: bool | None) -> bool:
        alike = [w for w, m in zip(words, meanings, strict=True) if m is meaning and w != letter]
        return bool(alike) and not any(word.startswith(letter) for word in alike)

    return [
        None if word in _AMBIGUOUS and is_a_code(word, meaning) else meaning
        for word, meaning in zip(words, meanings, strict=True)
    ]


def _answers(categories: Categories, rows: Mask | slice) -> list[int]:
    """The levels in `rows` that state an outcome. Beside 0 and 1, a 9 or a −9 states none."""
    present = np.bincount(categories.codes[rows], minlength=len(categories.levels)) > 0
    # "Declined" and "refusal" decline to give an attribute, but are outcomes of a decision.
    harms = np.array([names_a_harm([_bare(level)]) for level in categories.levels], dtype=bool)
    codes = np.flatnonzero(present & (categories.answers | harms)).tolist()
    numbers = pd.to_numeric(pd.Series(categories.levels), errors="coerce").to_numpy(dtype=float)
    rest = [k for k in codes if not (abs(numbers[k]) > 1 and looks_like_a_sentinel(numbers[k]))]
    return rest if {numbers[k] for k in rest} == {0, 1} else codes


def _levels_meant(table: Table, name: str, positive: str) -> list[int]:
    """The level that is named, and its other spellings."""
    categories = every_level(table, name)
    code = find_value(table, name, positive or MISSING)
    answers = _answers(categories, slice(None))
    words = [categories.levels[k] for k in answers]
    meanings = dict(zip(answers, _meanings(words), strict=True))
    meaning = says_yes(positive) if code is None else meanings.get(code)
    same = [k for k in answers if meaning is not None and meanings[k] is meaning]
    # Among codes 1 to 5, "yes" names nothing.
    if same and (code is not None or all(map(is_yes_or_no, words))):
        return same
    if code is None:
        raise InputError(f"“{name}” has no value “{positive}”. It has {quoted(categories.levels)}.")
    return [code]
