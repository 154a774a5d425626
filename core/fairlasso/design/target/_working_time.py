"""What pay is divided by: a share of full time, hours or months, or several of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fairlasso._arrays import Vector
from fairlasso._phrases import words_of
from fairlasso._words import quoted
from fairlasso.design._headings import names_a_percentage, names_hours
from fairlasso.design.target._amounts import read_amounts, unknown_amounts
from fairlasso.design.target._rows import NO_DIVISOR, UNKNOWN, Rows
from fairlasso.errors import InputError
from fairlasso.messages import target as messages
from fairlasso.settings import Settings
from fairlasso.tables import Table

_FULL_TIME = 100  # percent
_MOST_OVERTIME = 1.5  # times full time
_LEAST_PERCENT = 10


@dataclass(frozen=True, eq=False)
class WorkingTime:
    """Each array has an entry for every row of the table."""

    factors: dict[str, Vector]  # by column; a percentage is a fraction here
    shares: tuple[str, ...]  # the columns that are shares of full time
    lacking: tuple[str, ...]  # the columns for want of which rows were left out

    @cached_property
    def product(self) -> Vector:
        return np.asarray(np.prod([*self.factors.values()], axis=0))


def read_working_time(table: Table, settings: Settings, rows: Rows) -> WorkingTime:
    """Leaves out the rows that have none."""
    written = {}
    factors = {}
    shares = []
    lacking = []
    for name in settings.divisors:
        written[name] = _positive(table, name, rows)
        factors[name], is_share = _as_fractions(name, written[name])
        if is_share:
            shares.append(name)
    if settings.hours is not None and settings.full_time is not None:
        from_hours = _positive(table, settings.hours, rows) / settings.full_time
        if not factors:
            factors = {settings.hours: from_hours}
            shares = [settings.hours]
        elif not shares:
            raise InputError(
                f"“{settings.hours}” fills in a blank share of full time, but {quoted(factors)} "
                "holds none. Divide by a fraction or a percentage of full time."
            )
        else:
            share = shares[0]
            is_hourly = rows.kept & np.isnan(factors[share]) & ~np.isnan(from_hours)
            factors[share] = np.where(is_hourly, from_hours, factors[share])
            hourly = int(is_hourly.sum())
            note = messages.share_from_hours(hourly, share, settings.hours, settings.full_time)
            rows.notes.append(note)
    for name, values in factors.items():
        if np.isnan(values[rows.kept]).any():
            lacking.append(name)
        on_another_scale = np.isnan(values) & (written.get(name, values) > 0)
        rows.leave_out(NO_DIVISOR, on_another_scale, messages.for_a_share_on_another_scale(name))
        rows.leave_out(NO_DIVISOR, np.isnan(values), messages.for_no_divisor(name))
        if not rows.kept.any():
            raise InputError(f"The divisor “{name}” is not above zero in any row with a target.")
    kept = {name: np.where(rows.kept, values, np.nan) for name, values in factors.items()}
    return WorkingTime(kept, tuple(shares), tuple(lacking))


def _positive(table: Table, name: str, rows: Rows) -> Vector:
    """NaN for a blank or a zero, and in the rows that are left out."""
    hours = table.hours(name)
    values = hours if np.isfinite(hours).any() else read_amounts(table, name, "The divisor")
    values = np.where(values > 0, values, np.nan)
    rows.leave_out(UNKNOWN, unknown_amounts(values), messages.for_a_placeholder(name))
    return np.where(rows.kept, values, np.nan)


def _as_fractions(name: str, values: Vector) -> tuple[Vector, bool]:
    """And whether they are shares of full time. A share on the column's other scale becomes NaN."""
    known = values[~np.isnan(values)]
    words = words_of(name)
    if not len(known):
        return values, True
    is_a_fraction = values < _MOST_OVERTIME
    # Counts such as 1, 2 and 3 run on above a fraction. Percentages typed among fractions do not.
    runs_on = ((known >= _MOST_OVERTIME) & (known < _LEAST_PERCENT)).any()
    if np.median(known) < _MOST_OVERTIME and not runs_on:
        return np.where(is_a_fraction, values, np.nan), True
    reaches_full_time = _FULL_TIME in (pd.Series(known).mode().max(), known.max())
    # Hours can reach 100 too, but seldom with most rows near that.
    is_percent = reaches_full_time and not (names_hours(words) and np.median(known) < 50)
    if (is_percent or names_a_percentage(name)) and known.max() < _MOST_OVERTIME * _FULL_TIME:
        return np.where(is_a_fraction, np.nan, values / _FULL_TIME), True
    return values, False
