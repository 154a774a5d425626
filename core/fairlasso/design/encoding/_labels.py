"""The labels that results may show. A name, or a value that only a few people have, is numbered.

A number is the value's place among the column's values, so it is the same in every result, and
`where` and the other choices accept it in place of the value.
"""

import re
from dataclasses import replace

import pandas as pd

from fairlasso._arrays import Indices
from fairlasso._privacy import Basis, people_by_level
from fairlasso.design._choices import Column
from fairlasso.design.encoding._levels import (
    MAX_LEVELS,
    Categories,
    every_level,
    fitted_levels,
    levels_of,
)
from fairlasso.design.encoding._spellings import MAX_SPELLINGS, is_yes_or_no, sexes_named
from fairlasso.tables import Table

_NUMBERED = re.compile(r"no\. (\d{1,9})|\(rare value (\d{1,9})\)")


def shown_levels(
    table: Table, column: Column, rows: Indices | slice, subjects: Indices | None
) -> Categories:
    """Every table row's level, under its label. `subjects` says whom each of `rows` is about."""
    return labelled(fitted_levels(table, column), rows, subjects, are_names=column.personal)


def labelled(
    categories: Categories, rows: Indices | slice, subjects: Indices | None, *, are_names: bool
) -> Categories:
    """People are counted in `rows`. A level that none of them has is in no result."""
    levels = categories.levels[: categories.named]
    if are_names:
        return _relabelled(categories, {level: f"no. {k + 1}" for k, level in enumerate(levels)})
    people = people_by_level(categories.codes[rows], len(categories.levels), subjects).tolist()
    rare = {level: k for k, level in enumerate(levels) if Basis(people[k]).is_private}
    if not rare:
        return categories
    # Our own words for yes, no, women and men can hold no remark.
    sexes = sexes_named(levels) if len(levels) <= MAX_SPELLINGS else {}
    labels = {
        level: f"(rare value {k + 1})"
        for level, k in rare.items()
        if level not in sexes and not is_yes_or_no(level)
    }
    return _relabelled(categories, labels)


def _relabelled(categories: Categories, labels: dict[str, str]) -> Categories:
    levels = tuple(labels.get(level, level) for level in categories.levels)
    unnamed = {label: level for level, label in labels.items()}
    return replace(categories, levels=levels, unnamed=unnamed)


def is_numbered(label: str) -> bool:
    return _NUMBERED.fullmatch(label) is not None


def find_value(table: Table, name: str, spelling: str) -> int | None:
    """The code, in `every_level`, of a value or of the number that stands for it."""
    categories = every_level(table, name)
    code = categories.find(spelling)
    match = _NUMBERED.fullmatch(spelling)
    if code is not None or match is None:
        return code
    number = int(match[1] or match[2])
    return number - 1 if 1 <= number <= categories.named else None


def categorise(
    text: "pd.Series[str]", *, limit: int = MAX_LEVELS, mask: bool = False
) -> Categories:
    """`levels_of`, pooled, and with `mask` numbered. Kept for release feabc1a."""
    categories = levels_of(text).pool(limit)
    return labelled(categories, slice(None), None, are_names=True) if mask else categories
