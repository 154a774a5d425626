"""A known attribute: its levels, which of them state something, and the one to compare with."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask, Vector, at_ranks
from fairlasso._bounds import LONG_CATEGORY
from fairlasso._words import amount, exact, quoted
from fairlasso.design import (
    MAX_STEPS,
    MISSING,
    Categories,
    Column,
    Design,
    column_numbers,
    holds_amounts,
    is_yes,
    one_attribute,
    sentinels,
    shown_levels,
    yes_rows,
)
from fairlasso.errors import InputError
from fairlasso.messages import gaps as messages
from fairlasso.settings import Settings
from fairlasso.tables import Table

_OTHER_GROUPS = "(other groups)"
_OPEN_ENDED = r"^(?:(\d+) ?\+|[>≥]=? ?(\d+))$"


@dataclass(frozen=True, eq=False)
class Attribute:
    name: str
    categories: Categories  # at the design's rows
    table_codes: Indices  # for every row of the table; −1 for a level that the design lacks
    answers: Mask  # for each level: it is no blank and no "prefer not to say"
    reference: int
    notes: tuple[str, ...]
    is_banded: bool = False  # a number, compared in bands
    siblings: tuple[str, ...] = ()  # the other yes/no columns of the same attribute

    @property
    def stated(self) -> Mask:
        """The levels that are compared. Beside a lone answer, as in a tick box, blank means no."""
        return _stated(self.answers)

    @property
    def others(self) -> list[int]:
        """The stated levels but the reference."""
        return [int(code) for code in np.flatnonzero(self.stated) if code != self.reference]


def read_attributes(table: Table, design: Design, settings: Settings) -> list[Attribute]:
    def read(name: str, reference: str | None = None) -> Attribute:
        return read_attribute(table, design, name, reference, settings.cuts.get(name, ()))

    attributes = {name: read(name) for name in settings.attributes}
    if settings.probability_of is None:
        attributes |= _against_the_largest([*attributes.values()])
    if settings.reference is not None and attributes:
        first = attributes[settings.attributes[0]]
        if first.siblings and len(first.categories.aliases):
            code = find_level(first.categories, first.name, settings.reference)
            attributes[first.name] = replace(first, reference=code)
        else:
            chosen = read(first.name, settings.reference)
            attributes[first.name] = replace(chosen, siblings=first.siblings)
    return [*attributes.values()]


def _against_the_largest(attributes: list[Attribute]) -> dict[str, Attribute]:
    """Yes/no columns that exclude each other, as black, hispanic and white do, are one attribute.

    Adjusted for each other, each would be compared with the few rows that are in none.
    """
    by_name = {each.name: each for each in attributes}
    members = {}
    for attribute in attributes:
        rows = yes_rows(attribute.categories)
        if rows is not None:
            members[attribute.name] = rows
    found = [tuple(one_attribute(members, name)) for name in members]
    names = max(found, key=len, default=())
    # Of two that are each other's opposite, neither is adjusted for the other anyway.
    if not names or (len(names) == 2 and (members[names[0]] | members[names[1]]).all()):
        return {}
    largest = by_name[names[0]]
    note = messages.one_attribute(names, largest.name)
    recoded = [largest, *(_set_against(largest, by_name[name]) for name in names[1:])]
    return {e.name: replace(e, siblings=names, notes=(*e.notes, note)) for e in recoded}


def _set_against(largest: Attribute, attribute: Attribute) -> Attribute:
    """With three levels: its own group, the largest, and the others, which state neither."""
    own = _yes_code(attribute)
    base = _yes_code(largest)

    def recode(codes: Indices, codes_of_largest: Indices) -> Indices:
        return np.select([codes == own, codes_of_largest == base], [0, 1], 2)

    levels = (attribute.name, largest.name, _OTHER_GROUPS)
    aliases = {old: levels[0 if is_yes(old) else 1] for old in attribute.categories.levels}
    codes = recode(attribute.categories.codes, largest.categories.codes)
    return replace(
        attribute,
        categories=Categories(codes, levels, len(levels), 0, 0, aliases),
        table_codes=recode(attribute.table_codes, largest.table_codes),
        answers=np.array([True, True, False]),
        reference=1,
    )


def _yes_code(attribute: Attribute) -> int:
    return next(code for code, level in enumerate(attribute.categories.levels) if is_yes(level))


def read_attribute(
    table: Table, design: Design, name: str, reference: str | None, cuts: Sequence[float]
) -> Attribute:
    table.check_calculated(name)
    column = column_named(design, name)
    everywhere, banded = levels_or_bands(table, column, design, MAX_STEPS, cuts)
    categories = everywhere.at(design.rows).pool(LONG_CATEGORY)
    if len(categories.levels) < 2:
        remedy = " Choose cuts that lie among its values." if cuts else ""
        raise InputError(
            f"“{name}” cannot be compared: it needs two or more groups, each with a few rows."
            + remedy
        )
    notes = []
    if banded and not cuts:
        notes.append(messages.compared_in_bands(name))
    if categories.pooled:
        notes.append(messages.rare_groups_pooled(name, categories.pooled))
    answers = categories.answers
    if reference is None:
        counts = np.where(_stated(answers), categories.counts, 0)
        counts[max(categories.named, 1) :] = 0
        base = int(np.argmax(counts >= counts.max() / 2))
    else:
        base = find_level(categories, name, reference)
        answers[base] = True
    recoded = np.full(len(everywhere.levels), -1)
    recoded[everywhere.codes[design.rows]] = categories.codes
    table_codes = recoded[everywhere.codes]
    return Attribute(name, categories, table_codes, answers, base, tuple(notes), banded)


def column_named(design: Design, name: str) -> Column:
    return next(column for column in design.columns if column.name == name)


def find_level(categories: Categories, name: str, wanted: str) -> int:
    code = categories.find(str(wanted))
    if code is None:
        raise InputError(f"“{name}” has no group “{wanted}”. It has {quoted(categories.written)}.")
    return code


def levels_or_bands(
    table: Table, column: Column, design: Design, most_values: int, cuts: Sequence[float] = ()
) -> tuple[Categories, bool]:
    """Every table row's level, and whether amounts were cut: at `cuts`, or into quarters."""
    if cuts:
        return _cut_at(table, column, cuts), True
    values = table.values[column.name]
    if (
        column.kind == "category"
        or values.dtype.kind not in "fM"
        or values.nunique() <= most_values
    ):
        return shown_levels(table, column, design.rows, design.subjects), False
    numbers = column_numbers(table, column)
    ends = quartile_cuts(numbers[design.rows])
    bounds = [
        *(f"up to {amount(end, 4)}" for end in ends),
        *(f"above {amount(end, 4)}" for end in ends[-1:]),
    ]
    levels = [f"band {k + 1} ({bound})" for k, bound in enumerate(bounds)]
    codes = np.where(np.isnan(numbers), len(levels), np.searchsorted(ends, numbers))
    return Categories(codes, (*levels, MISSING), len(levels), 0, 0), True


def _cut_at(table: Table, column: Column, cuts: Sequence[float]) -> Categories:
    """Each band runs from its cut up. An age of 999 is in none."""
    if column.kind != "date" and not holds_amounts(table, column.name):
        raise InputError(f"“{column.name}” holds no numbers, so it cannot be cut into bands.")
    numbers = column_numbers(table, column)
    ends = [*map(exact, cuts)]
    if np.isnan(numbers).any():  # "65+" is in the top band, if that starts no later
        written = table.text(column.name).str.extract(_OPEN_ENDED).bfill(axis="columns")[0]
        lowest = pd.to_numeric(written).to_numpy(dtype=float, na_value=np.nan)
        numbers = np.where(np.isnan(numbers) & (lowest >= cuts[-1]), cuts[-1], numbers)
    inner = [f"{low} to under {high}" for low, high in pairwise(ends)]
    levels = [f"under {ends[0]}", *inner, f"{ends[-1]} and over"]
    # Zero is a real number of children or of years.
    unknown = np.isnan(numbers) | sentinels(np.where(numbers == 0, np.nan, numbers))
    codes = np.where(unknown, len(levels), np.searchsorted(cuts, numbers, side="right"))
    return Categories(codes, (*levels, MISSING), len(levels), 0, 0)


def quartile_cuts(numbers: Vector) -> Vector:
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return np.zeros(1)
    return np.unique(at_ranks(known, np.arange(1, 4) * (len(known) - 1) // 4))


def _stated(answers: Mask) -> Mask:
    return answers if answers.sum() > 1 else np.ones(len(answers), dtype=bool)
