"""A yes/no target: which value is counted, in whatever way it is spelled."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairlasso._arrays import Mask, Vector
from fairlasso._bounds import LONG_CATEGORY
from fairlasso._words import quoted
from fairlasso.design._headings import plain, word_set
from fairlasso.design.encoding import (
    MISSING,
    Categories,
    every_level,
    has_more_values,
    looks_like_a_stand_in,
)
from fairlasso.errors import InputError
from fairlasso.tables import Table

_YES = word_set("1 1.0 yes y true t x ✓ ✔ ja j wahr waar oui o vrai si s sim tak da evet kylla 是")
_NO = word_set("0 0.0 no n false f nein falsch onwaar nee nej nei non faux nao nie ne hayir ei 否")


@dataclass(frozen=True, eq=False)
class Outcome:
    values: Vector  # 1 where it is the counted value, 0 where another, and NaN where none
    counted: str
    others: tuple[str, ...]
    notes: tuple[str, ...] = ()


def is_yes(level: str) -> bool:
    return _meaning(level) is True


def is_yes_or_no(level: str) -> bool:
    return _meaning(level) is not None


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
    categories = every_level(table, name)
    answers = _answers(categories, rows)
    words = [categories.levels[k] for k in answers]
    if len(answers) == 1:
        return _meaning(words[0]) is True and MISSING in categories.levels
    return len(answers) == 2 or (bool(words) and all(map(is_yes_or_no, words)))


def read_outcome(table: Table, name: str, positive: str | None, rows: Mask) -> Outcome:
    """Judged on `rows`. Without `positive`, a word for yes is counted."""
    if has_more_values(table.values[name], LONG_CATEGORY):
        raise InputError(
            f"“{name}” has too many values to be a yes or a no. Audit it as an amount, without "
            "naming a value to count."
        )
    categories = every_level(table, name)
    levels, answers = categories.levels, _answers(categories, rows)
    if positive is not None:
        counted = _levels_meant(categories, name, positive)
    elif all(is_yes_or_no(levels[k]) for k in answers):
        counted = [k for k in answers if _meaning(levels[k])]
    else:
        raise InputError(
            f"“{name}” holds {quoted(levels[k] for k in answers)}. Name the value to count, with "
            "positive (--positive)."
        )
    others, notes = [k for k in answers if k not in counted], []
    if not others and counted and MISSING in levels:
        others = [levels.index(MISSING)]
        notes.append(f"“{name}” has one value or a blank, so a blank counts as no.")
    if not counted or not others:
        raise InputError(f"“{name}” is the same in every row, so there is no rate to compare.")
    if sum(not is_yes_or_no(levels[k]) for k in others) > 1:
        notes.append(
            f"In “{name}”, {quoted(levels[k] for k in others)} all count against the rate. "
            "To leave one out, choose the rows with where."
        )
    by_level = np.full(len(levels), np.nan)
    by_level[others], by_level[counted] = 0.0, 1.0
    commonest = max(counted, key=lambda k: categories.counts[k])
    others.sort(key=lambda k: -categories.counts[k])
    names = tuple(levels[k] for k in others)
    return Outcome(by_level[categories.codes], levels[commonest], names, tuple(notes))


def read_truth(table: Table, name: str, prediction: Outcome, rows: Mask) -> Outcome:
    """What really happened, with that value counted which the counted prediction foretells."""
    few = not has_more_values(table.values[name], LONG_CATEGORY)
    named = few and every_level(table, name).find(prediction.counted) is not None
    if named and not is_yes_or_no(prediction.counted):
        return read_outcome(table, name, prediction.counted, rows)
    if not has_two_outcomes(table, name, rows):
        raise InputError(
            f"The target is a yes or a no, so its truth must be too. “{name}” has other values."
        )
    categories = every_level(table, name)
    words = [categories.levels[k] for k in _answers(categories, rows)]
    if is_yes_or_no(prediction.counted) and all(map(is_yes_or_no, words)):
        return read_outcome(table, name, prediction.counted, rows)
    # The words differ, as with "high" and 1. Even a poor model is right more often than not.
    predicted = pd.Series(prediction.values[rows]).groupby(categories.codes[rows]).mean()
    foretold = max(words, key=lambda word: predicted[categories.levels.index(word)])
    return read_outcome(table, name, foretold, rows)


def _meaning(level: str) -> bool | None:
    word = plain(level).casefold().strip()
    return True if word in _YES else False if word in _NO else None


def _answers(categories: Categories, rows: Mask | slice) -> list[int]:
    """The levels in `rows` that state an outcome. Beside 0 and 1, a 9 or a −9 states none."""
    present = np.bincount(categories.codes[rows], minlength=len(categories.levels)) > 0
    # "Declined" and "refused" decline to give an attribute, but are outcomes of a decision.
    refusals = np.isin(np.char.lower(categories.levels), ("declined", "decline", "refused"))
    codes = np.flatnonzero(present & (categories.answers | refusals)).tolist()
    numbers = pd.to_numeric(pd.Series(categories.levels), errors="coerce").to_numpy(dtype=float)
    rest = [k for k in codes if not (abs(numbers[k]) > 1 and looks_like_a_stand_in(numbers[k]))]
    return rest if {numbers[k] for k in rest} == {0, 1} else codes


def _levels_meant(categories: Categories, name: str, positive: str) -> list[int]:
    """The level that is named, and its other spellings."""
    meaning, code = _meaning(positive), categories.find(positive or MISSING)
    answers = [categories.levels[k] for k in _answers(categories, slice(None))]
    if meaning is not None and all(map(is_yes_or_no, answers)):
        same = [k for k, level in enumerate(categories.levels) if _meaning(level) is meaning]
        if same:
            return same
    if code is None:
        raise InputError(f"“{name}” has no value “{positive}”. It has {quoted(categories.levels)}.")
    return [code]
