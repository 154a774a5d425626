"""Rates of a yes/no target: impact ratios, and a model's error rates, with exact tests.

Intervals are Wilson's, combined for a difference (Newcombe, 1998) or a ratio (Donner and Zou,
2012). Tests are Fisher's. All hold for rare outcomes in small levels, where normal ones do not.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import comb, sqrt

import numpy as np
from scipy.special import ndtri
from scipy.stats import hypergeom

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import LEVEL, tells_about_each
from fairlasso.findings.known._effect_sizes import Measure, level_name
from fairlasso.findings.known._standard_errors import Clusters

FOUR_FIFTHS = 0.8  # the US agencies' sign of adverse impact (29 CFR 1607.4)
IMPACT = "impact_ratio"
ERROR_RATES = ("false_positive_rate", "false_negative_rate", "precision")
_Z = float(ndtri(1 - LEVEL / 2))


@dataclass(frozen=True)
class Rate:
    """A share, or a ratio of two, with its 95% interval."""

    value: float
    low: float
    high: float
    rows: int
    effective_rows: float = 0.0  # fewer, where a person's rows tend to agree

    @property
    def complement(self) -> "Rate":
        return replace(self, value=1 - self.value, low=1 - self.high, high=1 - self.low)


@dataclass(frozen=True)
class Impact:
    """A level whose favourable rate is under four fifths of another's."""

    column: str
    level: str
    reference: str
    rate: float  # of the counted value
    reference_rate: float
    ratio: Rate
    p_adjusted: float  # Bonferroni's over all pairs, as the highest level is picked from the data

    @property
    def sides(self) -> tuple[str, str]:
        return level_name(self.column, self.level), level_name(self.column, self.reference)


@dataclass(frozen=True)
class ErrorGap:
    """A level less the reference in one of a model's errors. Only that of amounts is adjusted."""

    metric: str
    column: str
    level: str
    reference: str
    value: float
    reference_value: float
    difference: float
    low: float
    high: float
    p_value: float
    measure: Measure
    p_adjusted: float | None = None

    def turned(self) -> "ErrorGap":
        return replace(
            self,
            level=self.reference,
            reference=self.level,
            value=self.reference_value,
            reference_value=self.value,
            difference=-self.difference,
            low=-self.high,
            high=-self.low,
        )

    @property
    def sides(self) -> tuple[str, str]:
        return level_name(self.column, self.level), level_name(self.column, self.reference)


def rates_by(
    codes: Indices, size: int, events: Vector, clusters: Clusters, among: Mask | None = None
) -> list[Rate | None]:
    """Each level's, or None where it is withheld."""
    rates: list[Rate | None] = []
    for code in range(size):
        rows = codes == code if among is None else among & (codes == code)
        count = int(rows.sum())
        share = float(events[rows].mean()) if count else None
        if share is None or tells_about_each(clusters.count(rows), share):
            rates.append(None)
            continue
        effective = float(count)
        if clusters.codes is not None:  # Kish's design effect
            spread = np.square(clusters.sums(np.where(rows, events - share, 0.0))).sum()
            independent = count * share * (1 - share)
            effective = count / max(spread / independent, 1) if spread else clusters.count(rows)
        rates.append(Rate(share, *_wilson(share, effective), count, effective))
    return rates


def impact_ratios(rates: Sequence[Rate | None], *, adverse: bool) -> list[Rate | None]:
    """Each favourable rate over the highest."""
    favourable = [rate and (rate.complement if adverse else rate) for rate in rates]
    top = max(filter(None, favourable), key=lambda rate: rate.value, default=None)
    if top is None or not top.value:
        return [None] * len(rates)
    itself = Rate(1.0, 1.0, 1.0, top.rows)
    return [rate and (itself if rate is top else _ratio(rate, top)) for rate in favourable]


def adverse_impacts(
    column: str, levels: Sequence[str], rates: Sequence[Rate | None], pairs: int, *, adverse: bool
) -> Iterator[Impact]:
    """For each level, the highest other beside which chance does not explain its low ratio."""
    known = [(name, rate) for name, rate in zip(levels, rates, strict=True) if rate is not None]
    favoured = {name: rate.complement if adverse else rate for name, rate in known}
    known.sort(key=lambda pair: -favoured[pair[0]].value)
    for name, rate in known:
        for other, theirs in known:
            low, high = favoured[name], favoured[other]
            if low.value < FOUR_FIFTHS * high.value and (p := pairs * _fisher(low, high)) < LEVEL:
                yield Impact(column, name, other, rate.value, theirs.value, _ratio(low, high), p)
                break


def pairs_among(rates: Sequence[Rate | None]) -> int:
    return comb(sum(rate is not None for rate in rates), 2)


def error_rates(
    codes: Indices, size: int, predicted: Vector, truth: Vector, clusters: Clusters
) -> dict[str, list[Rate | None]]:
    """Rows whose truth is NaN have no part in them."""
    events_among = (
        (predicted, truth == 0),
        (1 - predicted, truth == 1),
        (truth, (predicted == 1) & ~np.isnan(truth)),
    )
    return {
        metric: rates_by(codes, size, events, clusters, among)
        for metric, (events, among) in zip(ERROR_RATES, events_among, strict=True)
    }


def rate_gap(
    metric: str, column: str, levels: tuple[str, str], own: Rate, theirs: Rate
) -> ErrorGap:
    gap = own.value - theirs.value
    low = gap - float(np.hypot(own.value - own.low, theirs.high - theirs.value))
    high = gap + float(np.hypot(own.high - own.value, theirs.value - theirs.low))
    measure = Measure(f"the {metric.replace('_', ' ')}", is_rate=True)
    figures = own.value, theirs.value, gap, low, high, _fisher(own, theirs)
    return ErrorGap(metric, column, *levels, *figures, measure)


def _wilson(share: float, rows: float) -> tuple[float, float]:
    centre, weight = share + _Z**2 / (2 * rows), 1 + _Z**2 / rows
    reach = _Z * sqrt(share * (1 - share) / rows + _Z**2 / (4 * rows**2))
    return max((centre - reach) / weight, 0.0), min((centre + reach) / weight, 1.0)


def _ratio(own: Rate, top: Rate) -> Rate:
    def bound(one: Rate, other: Rate) -> float:
        """The lower one, of `one` over `other`."""
        product = one.value * other.value
        near, far = one.low * (2 * one.value - one.low), other.high * (2 * other.value - other.high)
        return near / (product + sqrt(max(product**2 - near * far, 0.0))) if near > 0 else 0.0

    return Rate(own.value / top.value, bound(own, top), 1 / (bound(top, own) or 1e-300), own.rows)


def _fisher(own: Rate, theirs: Rate) -> float:
    """Two-sided, as twice the smaller tail."""
    rows, others = (max(round(rate.effective_rows), 1) for rate in (own, theirs))
    events = round(own.value * rows)
    table = rows + others, events + round(theirs.value * others), rows
    return min(2 * float(min(hypergeom.cdf(events, *table), hypergeom.sf(events - 1, *table))), 1.0)
