"""First guesses at what to audit, for a user who has not said."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairlasso._phrases import word_set, words_of
from fairlasso.design import _headings as headings
from fairlasso.design.encoding import (
    Categories,
    are_sexes,
    every_level,
    has_more_values,
    settles,
    tell_sex,
)
from fairlasso.design.roles._reading import guess
from fairlasso.design.target import added_earlier, has_two_outcomes
from fairlasso.tables import Table

_MAX_LEVELS = 15  # more are too many to compare unasked
_TWO_SEXES = 0.8  # of the filled rows; M and W are also two of four marital states
_GROUPS = word_set(
    "asian hispanic latino latina caucasian afam cauc indigenous multiracial catholic protestant "
    "christian muslim jewish hindu buddhist sikh"
)
_COLOURS = frozenset({"black", "white"})  # alone, they may be those of a car


def likely_target(table: Table) -> str | None:
    """A first guess: the number column that is named like pay, or else the last that varies."""
    earlier = added_earlier(table.values.columns, "")
    numbers = [
        name
        for name, dtype in table.values.dtypes.items()
        if dtype.kind == "f" and isinstance(name, str) and name not in earlier
    ]
    named = [name for name in numbers if headings.names_an_outcome(words_of(name))]
    for name in [*named, *reversed(numbers)]:
        if _is_a_varied_number(table, name):
            return name
    return numbers[-1] if numbers else None


def clear_target(table: Table) -> str | None:
    """The one column that is named like pay, or else like a decision. None if it is unclear."""
    # A remark in brackets, as in "salary (at full time)", says how and not what.
    words = {name: words_of(name.partition("(")[0]) for name in _candidates(table, "")}
    like_pay = [name for name in words if _is_headed_as_an_amount(words[name])]
    amounts = [name for name in like_pay if _is_a_varied_number(table, name)]
    decisions = [
        name
        for name in words
        if headings.names_a_decision(words[name]) and has_two_outcomes(table, name)
    ]
    plain = [name for name in amounts if not headings.names_a_logarithm(words[name])]
    # Beside a decision on a loan, income is a predictor; beside attrition, it may be either.
    found = [*(plain or amounts), *decisions]
    return found[0] if len(found) == 1 else None


def _is_a_varied_number(table: Table, name: str) -> bool:
    return guess(table, name, slice(None)).role == "number" and table.values[name].nunique() > 2


def _is_headed_as_an_amount(words: list[str]) -> bool:
    """Like pay or an outcome, and neither a part of pay nor a trait."""
    if headings.names_a_part_of_pay(words) or _is_a_trait(words):
        return False
    return headings.names_an_outcome(words) or headings.names_pay(words)


def _is_a_trait(words: list[str]) -> bool:
    """'Parents' income', 'salary grade' or 'hours of pay'."""
    signs = headings.mentions_another_person, headings.names_things, headings.names_working_time
    return any(sign(words) for sign in signs)


def likely_attributes(table: Table, target: str) -> tuple[str, ...]:
    """The columns that look like sex, ethnicity, religion and the like; sex first."""

    def preference(candidate: tuple[str, bool, Categories]) -> tuple[bool, bool, int]:
        """Of two that say the same, words read better than codes, and more levels than fewer."""
        name, is_sex, levels = candidate
        return not is_sex, table.values[name].dtype.kind == "f", -levels.distinct

    found: dict[str, Categories] = {}
    for name, _, levels in sorted(attribute_columns(table, target), key=preference):
        if any(settles(other.codes, levels.codes) for other in found.values()):
            continue
        is_coded = table.values[name].dtype.kind == "f"
        if not (is_coded and any(_name_one_attribute(name, other) for other in found)):
            found[name] = levels
    return tuple(found)


def _name_one_attribute(one: str, other: str) -> bool:
    shared = {*words_of(one)} & {*words_of(other)}
    return headings.names_the_rows_attribute([*shared], 0)


def likely_probability(table: Table, target: str) -> str | None:
    """The column that looks like each row's chance of being in a group."""
    for name in _candidates(table, target):
        if headings.names_a_probability_of_membership(words_of(name)):
            values = table.numbers(name)
            values = values[np.isfinite(values)]
            if len(pd.unique(values)) > 2 and values.min() >= 0 and values.max() <= 100:
                return name
    return None


def attribute_columns(table: Table, target: str) -> Iterator[tuple[str, bool, Categories]]:
    """Each column that looks like a protected attribute, whether it is sex, and its levels."""
    numbers = {name for name, dtype in table.values.dtypes.items() if dtype.kind in "fM"}
    candidates = {name: words_of(name) for name in _candidates(table, target)}
    # Beside a column that is headed as sex, F and M stand for something else, such as a charge.
    headed = [name for name, words in candidates.items() if _names_the_rows_sex(words)]
    for name, words in candidates.items():
        if name in numbers and not headings.names_the_rows_attribute(words, 2):
            continue
        if has_more_values(table.values[name], 2 * _MAX_LEVELS):
            continue
        levels = every_level(table, name)
        if not 2 <= levels.distinct <= _MAX_LEVELS or headings.mentions_another_person(words):
            continue
        order = np.argsort(-levels.counts[: levels.distinct], kind="stable")
        commonest = [levels.levels[k] for k in order]
        filled = levels.codes[levels.codes < levels.distinct]
        may_be_sex = name in headed or not headed
        if (
            may_be_sex
            and are_sexes(commonest)
            and levels.counts[order[:2]].sum() >= _TWO_SEXES * len(filled)
        ):
            yield name, True, levels
        elif (
            headings.names_the_rows_attribute(words, levels.distinct)
            or _are_groups(commonest)
            or (headings.names_the_rows_attribute(words[-1:], 0) and _two_are_groups(commonest))
        ):
            yield name, headings.mentions_sex(words), levels


def _names_the_rows_sex(words: list[str]) -> bool:
    return headings.mentions_sex(words) and not headings.mentions_another_person(words)


def _candidates(table: Table, target: str) -> list[str]:
    earlier = added_earlier(table.values.columns, target)
    return [name for name in table.values.columns if name != target and name not in earlier]


def _two_are_groups(levels: list[str]) -> bool:
    """Enough under a heading that ends as an attribute's does, such as 'recorded sex'."""
    named = [not (_GROUPS | _COLOURS).isdisjoint(words_of(level)) for level in levels]
    return max(sum(named), sum(tell_sex(levels))) >= 2


def _are_groups(levels: list[str]) -> bool:
    words = [set(words_of(level)) for level in levels]
    named = sum(not each.isdisjoint(_GROUPS | _COLOURS) for each in words)
    return named >= max(2, len(levels) / 2) and any(each & _GROUPS for each in words)
