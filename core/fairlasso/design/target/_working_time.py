"""What pay is divided by: a share of full time, hours or months, or several of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fairlasso._arrays import Vector
from fairlasso._words import counted, exact, quoted
from fairlasso.design._headings import names_a_percentage, names_hours, words_of
from fairlasso.design.target._amounts import read_amounts, unknown_amounts
from fairlasso.design.target._rows import NO_DIVISOR, UNKNOWN, Rows
from fairlasso.errors import InputError
from fairlasso.settings import Settings
from fairlasso.tables import Table

_FULL_TIME = 100  # percent
_MOST_OVERTIME = 1.5  # times full time


@dataclass(frozen=True, eq=False)
class WorkingTime:
    """Each array has an entry for every row of the table."""

    factors: dict[str, Vector]  # by column; a percentage is a fraction here
    shares: tuple[str, ...]  # the columns that are shares of full time

    @cached_property
    def product(self) -> Vector:
        return np.asarray(np.prod([*self.factors.values()], axis=0))


def read_working_time(table: Table, settings: Settings, rows: Rows) -> WorkingTime:
    """Leaves out the rows that have none."""
    factors, shares = {}, []
    for name in settings.divisors:
        factors[name], is_share = _as_fractions(name, _positive(table, name, rows))
        shares += [name] if is_share else []
    if settings.hours is not None and settings.full_time is not None:
        from_hours = _positive(table, settings.hours, rows) / settings.full_time
        if not factors:
            factors, shares = {settings.hours: from_hours}, [settings.hours]
        elif not shares:
            raise InputError(
                f"“{settings.hours}” stands in for a share of full time, but {quoted(factors)} "
                "holds none. Divide by a fraction or a percentage of full time."
            )
        else:
            is_hourly = rows.kept & np.isnan(factors[shares[0]]) & ~np.isnan(from_hours)
            factors[shares[0]] = np.where(is_hourly, from_hours, factors[shares[0]])
            rows.notes.append(
                f"In {counted(int(is_hourly.sum()), 'row')} with no “{shares[0]}”, the share of "
                f"full time is “{settings.hours}” over {exact(settings.full_time)}."
            )
    for name, values in factors.items():
        why = f"for a “{name}” that is blank or not above zero"
        rows.leave_out(NO_DIVISOR, np.isnan(values), why)
        if not rows.kept.any():
            raise InputError(f"The divisor “{name}” is not above zero in any row with a target.")
    kept = {name: np.where(rows.kept, values, np.nan) for name, values in factors.items()}
    return WorkingTime(kept, tuple(shares))


def _positive(table: Table, name: str, rows: Rows) -> Vector:
    """NaN for a blank or a zero, and in the rows that are left out."""
    hours = table.hours(name)
    values = hours if np.isfinite(hours).any() else read_amounts(table, name, "The divisor")
    values = np.where(values > 0, values, np.nan)
    rows.leave_out(UNKNOWN, unknown_amounts(values), f"for a “{name}” that stands for unknown")
    return np.where(rows.kept, values, np.nan)


def _as_fractions(name: str, values: Vector) -> tuple[Vector, bool]:
    """And whether they are shares of full time."""
    if np.isnan(values).all():
        return values, True
    words, top = words_of(name), np.nanmax(values)
    if top < _MOST_OVERTIME:
        return values, True
    reaches_full_time = _FULL_TIME in (pd.Series(values).mode().max(), top)
    # Hours can reach 100 too, but seldom with most rows near that.
    is_percent = reaches_full_time and not (names_hours(words) and np.nanmedian(values) < 50)
    if (is_percent or names_a_percentage(name)) and top < _MOST_OVERTIME * _FULL_TIME:
        return values / _FULL_TIME, True
    return values, False
