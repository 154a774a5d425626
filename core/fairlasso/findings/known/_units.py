"""A target that mixes currencies or pay periods."""

import re

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso.design import Categories, Design, every_level
from fairlasso.tables import Table

_GLANCE = 20_000
_MAX_LEVELS = 40
# Neighbouring grades lie far closer than this factor, and weeks and months further apart.
_JUMP = 3.5
# A board or apprentices can lie that far off. So without a column that says nothing but the unit,
# it takes this factor, and amounts that leave a void between them.
_WIDE_JUMP, _VOID = 8.0, 2.0
_FEWEST_SHARE = 0.02  # fewer rows than this are outliers
# Units that lie too close together for the amounts to show them.
_CURRENCY = re.compile(
    r"[$€£¥₹₩₽₺]|euros?|AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS"
    r"|INR|ISK|JPY|KES|KRW|MXN|MYR|NGN|NOK|NZD|PHP|PKR|PLN|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH"
    r"|USD|VND|ZAR",
    re.IGNORECASE,
)


def mixed_units(
    table: Table, design: Design, rows: Indices, target: str
) -> tuple[str, Mask] | None:
    """The column that tells the units apart, or the target, and the rows in the commonest unit."""
    values = design.target.values[rows]
    glance = np.flatnonzero(values > 0)
    glance = glance[:: max(1, len(glance) // _GLANCE)]
    if len(glance) < 2 * FEWEST_PEOPLE or np.mean(values < 0) > _FEWEST_SHARE:
        return None
    logs, best = np.log(values[glance]), None
    for column in (column for column in design.columns if column.kind == "category"):
        if len((categories := every_level(table, column.name)).levels) > _MAX_LEVELS:
            continue
        categories = categories.at(rows)
        units = _currencies(categories)
        units = _by_jumps(categories, glance, logs) if units is None else units
        # Where a country and a currency both tell, the one with fewer levels is the cause.
        if units is not None and (best is None or len(units) < best[0]):
            best = len(units), column.name, units[categories.codes]
    if best is not None:
        return best[1], best[2] == np.bincount(best[2]).argmax()
    ordered = np.sort(logs)
    few = max(FEWEST_PEOPLE, int(_FEWEST_SHARE * len(ordered)))
    steps = np.diff(ordered)[few - 1 : len(ordered) - few]
    cut = few + int(steps.argmax())
    apart = np.median(ordered[cut:]) - np.median(ordered[:cut])
    if steps.max() < np.log(_VOID) or apart < np.log(_WIDE_JUMP):
        return None
    upper = values >= np.exp(ordered[cut] - steps.max() / 2)
    return target, upper if upper.mean() >= 0.5 else ~upper


def _currencies(categories: Categories) -> Indices | None:
    named = categories.levels[: categories.named]
    if len(named) > 1 and all(_CURRENCY.fullmatch(level) for level in named):
        return np.arange(len(categories.levels))
    return None


def _by_jumps(categories: Categories, glance: Indices, logs: Vector) -> Indices | None:
    """Each level's unit, if the levels fall into sets whose amounts are far apart and disjoint."""
    codes = categories.codes[glance]
    by_level = pd.Series(logs).groupby(codes).agg(["median", "size"])
    medians = by_level.loc[by_level["size"] >= FEWEST_PEOPLE, "median"].sort_values()
    units = np.zeros(len(categories.levels), dtype=np.intp)
    jumps = np.diff(medians)
    is_about_units = np.count_nonzero(jumps <= np.log(_JUMP)) <= 1
    for k in np.flatnonzero(jumps > np.log(_JUMP if is_about_units else _WIDE_JUMP)):
        lower, upper = medians.index[: k + 1], medians.index[k + 1 :]
        below, above = logs[np.isin(codes, lower)], logs[np.isin(codes, upper)]
        if np.quantile(below, 0.9) < np.quantile(above, 0.1):
            units[upper] += 1
    return units if units.any() else None
