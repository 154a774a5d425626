"""A table of counts → a row for each person, so that every later step counts people."""

from dataclasses import replace

import numpy as np

from fairlasso._arrays import Mask, Vector
from fairlasso._bounds import SMALL_SHARE
from fairlasso._phrases import words_of
from fairlasso._words import row_list
from fairlasso.design._headings import names_a_total
from fairlasso.design.encoding import crossed, every_level
from fairlasso.design.target._amounts import read_amounts
from fairlasso.design.target._rows import NOBODY, TOTAL, Rows, chosen_rows
from fairlasso.errors import InputError
from fairlasso.messages import target as messages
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


def leave_out_uncounted_rows(table: Table, settings: Settings, rows: Rows) -> None:
    """Those that stand for nobody, do not say for how many, or count the others again."""
    name = settings.people_in_a_row
    if isinstance(name, str):
        people = table.numbers(name)
        rows.leave_out(NOBODY, np.isnan(people), messages.for_no_count(name))
        rows.leave_out(NOBODY, people == 0)
    if name is not None:
        rows.leave_out(TOTAL, _totals(table, rows.kept), messages.FOR_A_TOTAL)


def _totals(people: Table, kept: Mask) -> Mask:
    """The rows that are labelled as totals, and hold about as many people as all the others.

    Totals by site and totals by sex each do, so rows are grouped by where their labels stand.
    """
    kinds = np.zeros(len(people), dtype=np.intp)
    is_labelled = np.zeros(len(people), dtype=bool)
    for name, dtype in people.values.dtypes.items():
        if dtype.kind in "fM":
            continue
        categories = every_level(people, str(name))
        labels = [level for level in categories.levels if names_a_total(words_of(level))]
        if labels:
            rows = categories.rows_in(*labels)
            kinds = crossed(kinds, rows.astype(np.intp))
            is_labelled = is_labelled | rows
    others = np.count_nonzero(kept & ~is_labelled)
    sizes = np.bincount(kinds[kept], minlength=kinds.max() + 1)
    # A published total also holds the cells that were too small to print.
    is_a_total = (sizes >= others) & (sizes <= (1 + SMALL_SHARE) * others)
    return np.asarray(is_labelled & is_a_total[kinds])


def _people(table: Table, settings: Settings, chosen: Mask) -> Vector:
    given = settings.people_in_a_row
    if isinstance(given, str):
        return _whole_numbers(table, given, chosen, "The count")
    return np.where(chosen, float(given or 0), np.nan)


def _whole_numbers(table: Table, name: str, chosen: Mask, use: str) -> Vector:
    """NaN in the rows that are not chosen, which may hold anything."""
    table.check_calculated(name)
    numbers = np.where(chosen, read_amounts(table, name, use), np.nan)
    negative = numbers < 0
    if negative.any():
        raise InputError(
            f"{use} “{name}” is negative in {row_list(np.flatnonzero(negative))}. A number of "
            "people is zero or more. If the number is unknown, leave the cell empty."
        )
    fractional = np.abs(numbers - numbers.round()) > 1e-6
    if fractional.any():
        raise InputError(
            f"{use} “{name}” is not a whole number in {row_list(np.flatnonzero(fractional))}. "
            "It must be a number of people. Fair Lasso takes no shares or sampling weights."
        )
    return numbers.round()


def _check_within_total(yeses: Vector, people: Vector, settings: Settings) -> None:
    too_many = yeses > people
    if too_many.any():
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
            f"That is more than the limit of {most:,} rows. Audit a part of it, with `where`."
        )


def _with_outcomes(each: Table, target: str, yeses: Vector) -> Table:
    """The first copies of a row are its yeses."""
    in_file = each.in_file(np.arange(len(each)))
    place = np.arange(len(each)) - each.first_copies[in_file]
    outcomes = np.where(np.isnan(yeses[in_file]), np.nan, place < yeses[in_file])
    values = each.values.copy(deep=False)
    cells = each.cells.copy(deep=False)
    values[target] = outcomes
    cells[target] = outcomes
    codes = {name: numbers for name, numbers in each.codes.items() if name != target}
    return replace(each, values=values, cells=cells, codes=codes)
