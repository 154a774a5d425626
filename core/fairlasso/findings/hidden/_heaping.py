"""Heaping and censoring: many rows on one value of the target, which are no group.

Rounding makes heaps all along the scale. A pile is a floor, a ceiling or a placeholder, such as 0
for unpaid leave.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.stats import median_abs_deviation

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import FEWEST_ROWS
from fairlasso.messages import hidden as messages
from fairlasso.solver import MAX_OUTLIER_SHARE, systematic_sample

_TOO_FINE = 0.2  # of the noise: rounding in such steps cannot make a valley, and is left as it is

_PILE_HEIGHT = 3.0  # times the count of any value nearby, which rounding alone would match
_NEARBY = 5
_FEWEST_VALUES = 12  # a shorter scale is a rating, whose every value is a pile
# Other values run up to a floor: within this many interquartile ranges lie rows enough to make
# this share of the pile. A placeholder such as 0 has next to none.
_CENSORED_WITHIN = 0.5
_RUN_UP = 0.1
_APART = 3.0  # deviations of the other rows' residuals


@dataclass(frozen=True, eq=False)
class Heaps:
    """Repeated values of the target: which rows to keep, and what each could have been."""

    keep: Mask  # floors, ceilings and spikes are thinned to the height of their neighbours
    low: Vector
    width: Vector  # of the interval that rounds to the row's value
    step: float  # the typical one; 0 without rounding

    @classmethod
    def of(cls, y: Vector, noise: float) -> Self:
        """The rows come in canonical order."""
        starts = np.flatnonzero(np.append(True, np.diff(y) != 0)[: len(y)])
        values = y[starts]
        counts = np.diff(starts, append=len(y))
        if len(values) == len(y) or len(values) < 3:
            keep = np.full(len(y), len(values) >= 3)
            return cls(keep, low=y, width=np.zeros(len(y)), step=0.0)
        # A floor or a ceiling collects everything beyond it. Keep no more than its neighbour has.
        kept = counts.copy()
        kept[0] = min(counts[:2])
        kept[-1] = min(counts[-2:])
        reach = _distances_to_common_values(values, kept)
        step = reach.min(axis=0)
        lone = np.flatnonzero(np.isinf(step))
        padded = np.pad(kept, 1)
        kept[lone] = np.maximum(padded[lone], padded[lone + 2])
        gaps = np.pad(np.diff(values), 1, constant_values=np.inf)
        step[lone] = np.minimum(gaps[lone], gaps[lone + 1])
        step[counts == 1] = 0.0

        keep = np.repeat(kept >= counts, counts)
        for k in np.flatnonzero(kept < counts):
            keep[systematic_sample(starts[k] + np.arange(counts[k]), kept[k])] = True
        # Steps may grow along the scale, as on a log scale. Reach the neighbour; bridge no valley.
        neighbours = np.nan_to_num([gaps[:-1], gaps[1:]], posinf=0.0)
        sides = np.clip(np.where(np.isinf(reach), neighbours, reach), step, 3 * step) / 2
        below, above = np.repeat(sides, counts, axis=1)
        if np.mean((below + above)[keep] ** 2) <= (_TOO_FINE * noise) ** 2:
            below = np.zeros(len(y))
            above = np.zeros(len(y))
        typical_step = float(np.median(np.repeat(step, counts)))
        return cls(keep, low=y - below, width=below + above, step=typical_step)

    def jittered(self, rng: np.random.Generator) -> Vector:
        return self.low + self.width * rng.random(len(self.low))


def _distances_to_common_values(values: Vector, counts: Indices) -> Matrix:
    """How far below and above each value lies another that is about half as common, or more.

    The nearer gives its rounding step, even where only some people rounded.
    """
    needed = np.ceil(counts / 2 - np.sqrt(counts) / 2)
    distance = np.empty((2, len(values)))
    common = np.arange(len(values))
    for threshold in np.unique(needed):
        common = common[counts[common] >= threshold]
        places = np.flatnonzero(needed[common] == threshold)
        gaps = np.pad(np.diff(values[common]), 1, constant_values=np.inf)
        distance[:, common[places]] = gaps[places], gaps[places + 1]
    return distance


@dataclass(frozen=True, eq=False)
class Piles:
    apart: Mask  # on a pile that lies far from what the predictors explain
    floor: float = -np.inf  # a pile that the other values run up to is censoring
    ceiling: float = np.inf

    @classmethod
    def of(cls, y: Vector, residual: Vector) -> Self:
        """`residual` is that of a one-group fit of all the rows."""
        values, counts = np.unique(y, return_counts=True)
        piles = cls(np.zeros(len(y), dtype=bool))
        tall = [k for k in _large(counts) if _stands_out(counts, k)]
        rest = ~np.isin(y, values[tall])
        if not tall or len(values) < _FEWEST_VALUES:
            return piles
        lower, upper = np.quantile(y[rest], [0.25, 0.75])
        reach = _CENSORED_WITHIN * (upper - lower)
        usual = np.median(residual[rest])
        deviation = median_abs_deviation(residual[rest], scale="normal")
        for k in tall:
            rows = y == values[k]
            near = np.count_nonzero(np.abs(y[rest] - values[k]) <= reach)
            is_bound = k in (0, len(values) - 1) and near >= _RUN_UP * min(counts[k], rest.sum())
            if is_bound and 2 * counts[k] >= len(y):
                continue  # too little is seen of the target to model what lies beyond
            if is_bound:
                bound = float(values[k])
                piles = replace(piles, floor=bound) if k == 0 else replace(piles, ceiling=bound)
            elif np.median(np.abs(residual[rows] - usual)) > _APART * deviation:
                piles = replace(piles, apart=piles.apart | rows)
        return piles

    @property
    def aside(self) -> Mask:
        """The rows to keep out of the fit: those apart, unless they are most of the table."""
        return self.apart if self.apart.mean() < 0.5 else np.zeros_like(self.apart)

    def notes(self, y: Vector) -> Iterator[str]:
        count = int(((y <= self.floor) | (y >= self.ceiling)).sum())
        if count:
            yield messages.censored_rows(count)


def _large(counts: Indices) -> Indices:
    return np.flatnonzero(counts > max(FEWEST_ROWS - 1, MAX_OUTLIER_SHARE * counts.sum()))


def _stands_out(counts: Indices, k: int) -> bool:
    inner = 0 < k < len(counts) - 1
    # Inside the scale, round numbers draw rows from afar, so only the commonest value can be one.
    reach = len(counts) if inner else _NEARBY
    others = np.append(counts[max(k - reach, 0) : k], counts[k + 1 : k + 1 + reach])
    return bool(len(others) and counts[k] >= _PILE_HEIGHT * others.max())
