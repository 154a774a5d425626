"""A table of counts → a row for each person, so that every later step counts people."""

from dataclasses import replace

import numpy as np

from fairlasso._arrays import Mask, Vector
from fairlasso._words import row_list
from fairlasso.design.target._amounts import read_amounts
from fairlasso.design.target._rows import NOBODY, Rows, chosen_rows
from fairlasso.errors import InputError
from fairlasso.settings import Settings
from fairlasso.tables import MAX_CELLS, MAX_ROWS, Table


def row_for_each_person(table: Table, settings: Settings) -> Table:
    """The table itself, unless `count` or `out_of` is set.

    With `out_of`, the target becomes 1 or 0. A row that is not audited stays as one row, so that
    the export can say why.
    """
    if settings.people_in_a_row is None:
        return table
    chosen = chosen_rows(table, settings)
    people = _people(table, settings, chosen)
    yeses = None
    if settings.out_of is not None:
        yeses = _whole_numbers(table, settings.target, chosen, "The count of yeses")
        _check_within_total(yeses, people, settings)
    repeats = np.where(people > 0, people, 1)
    if yeses is not None:
        repeats[np.isnan(yeses)] = 1
    _check_size(table, repeats, settings)
    each = table.repeated(repeats.astype(np.intp))
    return each if yeses is None else _with_outcomes(each, settings.target, yeses)


def leave_out_empty_rows(table: Table, settings: Settings, rows: Rows) -> None:
    """Those that stand for nobody, or do not say for how many."""
    name = settings.people_in_a_row
    if isinstance(name, str):
        people = table.numbers(name)
        rows.leave_out(NOBODY, np.isnan(people), f"for having no number in “{name}”")
        rows.leave_out(NOBODY, people == 0)


def _people(table: Table, settings: Settings, chosen: Mask) -> Vector:
    given = settings.people_in_a_row
    if isinstance(given, str):
        return _whole_numbers(table, given, chosen, "The count")
    return np.where(chosen, float(given or 0), np.nan)


def _whole_numbers(table: Table, name: str, chosen: Mask, use: str) -> Vector:
    """NaN in the rows that are not chosen, which may hold anything."""
    table.check_calculated(name)
    numbers = np.where(chosen, read_amounts(table, name, use), np.nan)
    if (negative := numbers < 0).any():
        raise InputError(
            f"{use} “{name}” is negative in {row_list(np.flatnonzero(negative))}. A number of "
            "people is zero or more. If it stands for unknown, leave the cell empty."
        )
    if (fractional := np.abs(numbers - numbers.round()) > 1e-6).any():
        raise InputError(
            f"{use} “{name}” is not a whole number in {row_list(np.flatnonzero(fractional))}. "
            "It must be a number of people. Fair Lasso takes no shares or sampling weights."
        )
    return numbers.round()


def _check_within_total(yeses: Vector, people: Vector, settings: Settings) -> None:
    if (too_many := yeses > people).any():
        total = f"“{settings.out_of}”" if isinstance(settings.out_of, str) else settings.out_of
        raise InputError(
            f"“{settings.target}” is more than its total, {total}, in "
            f"{row_list(np.flatnonzero(too_many))}. The total must count the yeses and the noes."
        )


def _check_size(table: Table, repeats: Vector, settings: Settings) -> None:
    most = min(MAX_ROWS, MAX_CELLS // table.values.shape[1])
    if repeats.sum() > most:
        raise InputError(
            f"By “{settings.people_in_a_row}”, the table stands for {repeats.sum():,.0f} people. "
            f"That is more than the limit of {most:,} rows. Audit a part of it, with where."
        )


def _with_outcomes(each: Table, target: str, yeses: Vector) -> Table:
    """The first copies of a row are its yeses."""
    in_file = each.in_file(np.arange(len(each)))
    place = np.arange(len(each)) - each.first_copies[in_file]
    outcomes = np.where(np.isnan(yeses[in_file]), np.nan, place < yeses[in_file])
    values, cells = each.values.copy(deep=False), each.cells.copy(deep=False)
    values[target] = cells[target] = outcomes
    codes = {name: numbers for name, numbers in each.codes.items() if name != target}
    return replace(each, values=values, cells=cells, codes=codes)
