"""First guesses at what to audit, for a user who has not said."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairlasso.design import _headers as headers
from fairlasso.design._added import added_earlier
from fairlasso.design._categories import Categories, every_level
from fairlasso.design._guess import guess
from fairlasso.design._overlap import settles
from fairlasso.design._spellings import are_sexes
from fairlasso.tables import Table

_MAX_LEVELS = 15  # more are too many to compare unasked
_GLANCE = 200  # rows that show most columns to have more levels than that
_TWO_SEXES = 0.8  # of the filled rows; M and W are also two of four marital states
_GROUPS = headers.word_set(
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
    named = [name for name in numbers if headers.names_an_outcome(headers.words_of(name))]
    varied = (
        name
        for name in [*named, *reversed(numbers)]
        if guess(table, name, slice(None)).role == "number" and table.values[name].nunique() > 2
    )
    return next(varied, numbers[-1] if numbers else None)


def likely_attributes(table: Table, target: str) -> tuple[str, ...]:
    """The columns that look like sex, ethnicity, religion and the like; sex first."""
    found: dict[str, Categories] = {}
    # Of two that say the same, words are better to read than codes, and more levels than fewer.
    for name, _, levels in sorted(
        attribute_columns(table, target),
        key=lambda each: (not each[1], table.values[each[0]].dtype.kind == "f", -each[2].distinct),
    ):
        if not any(settles(other.codes, levels.codes) for other in found.values()):
            found[name] = levels
    return tuple(found)


def likely_probability(table: Table, target: str) -> str | None:
    """The column that looks like each row's chance of being in a group."""
    for name in _candidates(table, target):
        if headers.names_a_chance_of_membership(headers.words_of(name)):
            values = table.numbers(name)
            values = values[np.isfinite(values)]
            if len(pd.unique(values)) > 2 and values.min() >= 0 and values.max() <= 100:
                return name
    return None


def attribute_columns(table: Table, target: str) -> Iterator[tuple[str, bool, Categories]]:
    """Each column that looks like a protected attribute, whether it is sex, and its levels."""
    numbers = {name for name, dtype in table.values.dtypes.items() if dtype.kind in "fM"}
    for name in _candidates(table, target):
        words = headers.words_of(name)
        if name in numbers and not headers.names_the_rows_attribute(words, 2):
            continue
        if table.values[name].iloc[:_GLANCE].nunique() > 2 * _MAX_LEVELS:
            continue
        levels = every_level(table, name)
        if not 2 <= levels.distinct <= _MAX_LEVELS or headers.mentions_another_person(words):
            continue
        order = np.argsort(-levels.counts[: levels.distinct], kind="stable")
        commonest = [levels.levels[k] for k in order]
        filled = levels.codes[levels.codes < levels.distinct]
        if are_sexes(commonest) and levels.counts[order[:2]].sum() >= _TWO_SEXES * len(filled):
            yield name, True, levels
        elif headers.names_the_rows_attribute(words, levels.distinct) or _are_groups(commonest):
            yield name, headers.mentions_sex(words), levels


def _candidates(table: Table, target: str) -> list[str]:
    earlier = added_earlier(table.values.columns, target)
    return [name for name in table.values.columns if name != target and name not in earlier]


def _are_groups(levels: list[str]) -> bool:
    words = [set(headers.words_of(level)) for level in levels]
    named = sum(not each.isdisjoint(_GROUPS | _COLOURS) for each in words)
    return named >= max(2, len(levels) / 2) and any(each & _GROUPS for each in words)
