"""Tables whose rows count people: how to know one, and which columns say nothing of a person."""

from collections.abc import Sequence

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import FEWEST_ROWS, LEVEL, LONG_CATEGORY
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Column
from fairlasso.design.encoding import MAX_STEPS, crossed, every_level, has_more_values
from fairlasso.design.roles._leaks import SAME
from fairlasso.design.roles._sample import unit_length
from fairlasso.messages import columns as messages
from fairlasso.settings import Settings
from fairlasso.tables import Table


def about_the_rows(people: Table, settings: Settings) -> dict[str, str]:
    """Once rows are repeated: the columns that only number or count the file's rows, and why.

    A row's number would pass for a person's, and a rate would give the outcome away.
    """
    if people.repeats is None:
        return {}
    first = people.first_copies
    counts = [people.repeats.astype(float)]
    if settings.out_of is not None:
        yeses = np.add.reduceat(people.numbers(settings.target), first)
        counts = [yeses, people.repeats - yeses, yeses / people.repeats, *counts]
    is_audited = people.repeats > 1
    reasons = {}
    for name in {*map(str, people.values.columns)} - {settings.target, *settings.other_uses}:
        values = people.values[name].iloc[first]
        numbers = values.to_numpy() if values.dtype.kind == "f" else None
        if values.is_unique and _numbers_the_rows(name, numbers):
            reasons[name] = messages.ROW_INDEX
        elif numbers is not None and any(_restates(numbers, c, is_audited) for c in counts):
            reasons[name] = messages.RESTATES_COUNTS
    return reasons


def _numbers_the_rows(name: str, numbers: Vector | None) -> bool:
    words = words_of(name)
    if headings.names_a_key(words) or headings.names_a_serial(words):
        return True
    return numbers is not None and bool((np.diff(numbers) == 1).all()) and numbers[0] in (0, 1)


def _restates(numbers: Vector, counts: Vector, rows: Mask) -> bool:
    rows = rows & ~np.isnan(numbers + counts)
    if len(np.unique(numbers[rows])) < 3:  # two points always lie on a line
        return False
    return bool(abs(unit_length(numbers[rows]) @ unit_length(counts[rows])) > SAME)


def likely_count(table: Table, columns: Sequence[Column], rows: Indices, target: str) -> str | None:
    """The column that seems to say how many people each row stands for."""
    candidates = _whole_numbers(table, columns, rows)
    named = [name for name in candidates if headings.names_a_head_count(words_of(name))]
    if named:
        return named[0]
    if not candidates or has_more_values(table.values[target], MAX_STEPS):
        return None
    outcomes = every_level(table, target).codes[rows]
    many_valued = [n for n in candidates if has_more_values(table.numbers(n)[rows], MAX_STEPS)]
    name = (many_valued or candidates)[-1]
    keys = _keys(table, columns, rows, but=name)
    # Each kind of person has a row for each outcome. In a panel, the keys alone tell rows apart.
    if len(many_valued) > 1 or not keys or _tell_rows_apart(keys):
        return None
    return name if _is_a_cross_table([*keys, outcomes]) else None


def likely_total(table: Table, columns: Sequence[Column], rows: Indices, target: str) -> str | None:
    """The column of which the target seems to count a part, as hires are of applicants."""
    yeses = table.numbers(target)[rows]
    words = words_of(target)
    if not _are_counts(yeses) or headings.names_pay(words):
        return None
    closeness = {}
    for name in _whole_numbers(table, columns, rows):
        total = table.numbers(name)[rows]
        if (yeses <= total).all() and not headings.names_time(words_of(name)):
            closeness[name] = unit_length(total) @ unit_length(yeses)
    if not closeness:
        return None
    name = max(closeness, key=lambda each: closeness[each])
    if headings.names_a_head_count(words_of(name)):
        return name
    if headings.names_a_scale(words) or closeness[name] <= 0:
        return None
    keys = _keys(table, columns, rows, but=name)
    is_named_so = headings.names_a_decision(words) and _tell_rows_apart(keys)
    return name if is_named_so or _is_a_cross_table(keys) else None


def _whole_numbers(table: Table, columns: Sequence[Column], rows: Indices) -> list[str]:
    """Those that could count people. A count may have been left out for deciding the target."""
    numbers = [c for c in columns if "number" in (c.kind, c.otherwise) and not c.personal]
    found = [c.name for c in numbers if _are_counts(table.numbers(c.name)[rows[:1_000]])]
    return [name for name in found if _are_counts(table.numbers(name)[rows])]


def _are_counts(values: Vector) -> bool:
    values = values[~np.isnan(values)]
    is_whole = bool((values == values.round()).all())
    return is_whole and len(values) > 0 and values.min() >= 0 and values.max() >= FEWEST_ROWS


def _keys(table: Table, columns: Sequence[Column], rows: Indices, but: str) -> list[Indices]:
    """The levels of the columns that a table of counts could be grouped by."""
    keys = []
    for column in columns:
        values = table.values[column.name]
        if values.dtype.kind == "f":
            is_a_key = column.kind != "left_out" and not has_more_values(values, MAX_STEPS)
        else:  # with a row or two for each group, its name was taken for a person's
            is_a_key = not has_more_values(values, LONG_CATEGORY)
        if column.name != but and (is_a_key or column.kind == "category"):
            keys.append(every_level(table, column.name).codes[rows])
    return keys


def _tell_rows_apart(keys: list[Indices]) -> bool:
    if not keys:
        return False
    cells = keys[0]
    for codes in keys[1:]:
        cells = crossed(cells, codes)
    return len(np.unique(cells)) == len(cells)


def _is_a_cross_table(keys: list[Indices]) -> bool:
    """Whether no two rows are alike in all the keys, where people's rows would often be."""
    if not keys:
        return False
    rows = len(keys[0])
    chance_alike = np.prod([np.square(np.bincount(codes) / rows).sum() for codes in keys])
    expected_pairs = rows * (rows - 1) / 2 * chance_alike
    return bool(np.exp(-expected_pairs) < LEVEL) and _tell_rows_apart(keys)
