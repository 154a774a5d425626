"""Rates by group, their intervals, and exact tests of their gaps.

Intervals are Wilson's, and tests are Fisher's. Both hold for rare outcomes in small levels, where
normal ones do not.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import sqrt
from typing import Self

import numpy as np
from scipy.special import ndtri
from scipy.stats import hypergeom

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import LEVEL
from fairlasso._privacy import Basis
from fairlasso.findings.known.regression import FEWEST_TESTED, Clusters

_Z = float(ndtri(1 - LEVEL / 2))


@dataclass(frozen=True)
class Rate:
    """A share, or a ratio of two, with its 95% interval."""

    value: float
    low: float
    high: float
    rows: int
    basis: Basis
    effective_rows: float = 0.0  # fewer, where a person's rows tend to agree

    @classmethod
    def of(cls, share: float, rows: int, basis: Basis, effective_rows: float) -> Self:
        centre = share + _Z**2 / (2 * effective_rows)
        weight = 1 + _Z**2 / effective_rows
        reach = _Z * sqrt(share * (1 - share) / effective_rows + _Z**2 / (4 * effective_rows**2))
        low = max((centre - reach) / weight, 0.0)
        high = min((centre + reach) / weight, 1.0)
        return cls(share, low, high, rows, basis, effective_rows)

    @property
    def complement(self) -> "Rate":
        return replace(self, value=1 - self.value, low=1 - self.high, high=1 - self.low)


def rates_by(
    codes: Indices, size: int, events: Vector, clusters: Clusters, among: Mask | None = None
) -> list[Rate | None]:
    """Each level's, or None where it has too few people to test. A code of −1 is in no level."""
    rows = codes >= 0
    if among is not None:
        rows &= among
    if not rows.any():
        return [None] * size
    codes = codes[rows]
    events = events[rows]
    clusters = clusters.at(rows)
    counts = np.bincount(codes, minlength=size)
    people = clusters.count_by(codes, size)
    shares = np.bincount(codes, events, size) / np.maximum(counts, 1)
    effective = counts.astype(float)
    if clusters.codes is not None:  # Kish's design effect
        cells, cell_of_row = np.unique(clusters.codes * size + codes, return_inverse=True)
        sums = np.bincount(cell_of_row, events - shares[codes])
        spread = np.bincount(cells % size, sums**2, size)
        design_effect = spread / np.maximum(counts * shares * (1 - shares), 1e-300)
        effective = np.where(spread > 0, counts / np.maximum(design_effect, 1), people)
    rates: list[Rate | None] = [None] * size
    for code in np.flatnonzero(people >= FEWEST_TESTED):
        share = float(shares[code])
        basis = Basis(int(people[code]), are_alike=share in (0, 1))
        rates[code] = Rate.of(share, int(counts[code]), basis, float(effective[code]))
    return rates


def rates_at(rates: Mapping[str, Sequence[Rate | None]], code: int) -> dict[str, Rate]:
    """One group's rates by name, from lists that have an entry for every group."""
    own = {name: each[code] for name, each in rates.items()}
    return {name: rate for name, rate in own.items() if rate is not None}


def fisher_test(own: Rate, theirs: Rate) -> float:
    """The two-sided p-value, as twice the smaller tail."""
    rows = max(round(own.effective_rows), 1)
    other_rows = max(round(theirs.effective_rows), 1)
    events = round(own.value * rows)
    all_rows = rows + other_rows
    all_events = events + round(theirs.value * other_rows)
    at_most = hypergeom.cdf(events, all_rows, all_events, rows)
    at_least = hypergeom.sf(events - 1, all_rows, all_events, rows)
    return min(2 * float(min(at_most, at_least)), 1.0)
