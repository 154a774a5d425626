"""The gap by an attribute z of which some rows have only a probability p.

With k = p̄(1 − p̄) / Var(p), the stand-in ẑ = p̄ + k(p − p̄) has mean z in every row, if p is
calibrated and tells nothing of the predictors but through z. As z² = z, ẑ² − ẑ measures its noise.
So the normal equations can be written with ẑ, less that noise. Stated rows have p = ẑ = z.
"""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Mask, Vector
from fairlasso.findings.known._adjustment import Adjustment, Regression
from fairlasso.findings.known._errors import Estimate

# The estimate is a ratio, which means little unless its denominator is this many errors from zero.
_FIRM = 3.0
_NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Moments:
    regression: Regression  # of the target on the probability
    least_squares: Estimate | None  # too small where the predictors also tell the group
    corrected: Estimate | None  # None where they leave too little of it to go by
    unstated_share: float = 1.0  # of the information, in the rows that have only a probability


def estimate_by_moments(adjustment: Adjustment, p: Vector, stated: Mask) -> Moments:
    regression = Regression(adjustment, p[:, None])
    (plain,) = regression.estimates()
    free = ~stated
    if plain is None or not free.any() or np.ptp(p[free]) == 0:
        return Moments(regression, plain, plain, 0.0)
    projection = adjustment.projection
    instrument = regression.weights(np.ones(1))
    instrument /= instrument @ instrument  # p, less what the predictors explain of it
    spare = np.maximum(1 - projection.leverage, 0.0) * free

    def stand_in(mean: float, variance: float) -> tuple[Vector, Vector]:
        """ẑ, and the part of each row's instrument × ẑ that is noise."""
        k = mean * (1 - mean) / variance
        z = np.where(free, mean + k * (p - mean), p)
        return z, spare * z * (z - 1) / k

    def denominator(mean: float, variance: float) -> float:
        z, noise = stand_in(mean, variance)
        return float(instrument @ z - noise.sum())

    mean, variance = float(p[free].mean()), float(p[free].var())
    (z, noise), total = stand_in(mean, variance), denominator(mean, variance)
    # Each row's influence on the denominator: its own, and through the two moments.
    step = _NUDGE * variance
    by_mean = (denominator(mean + step, variance) - total) / step
    by_variance = (denominator(mean, variance + step) - total) / step
    influence = instrument * projection.fit(z[:, None]).residual[:, 0] - noise
    influence += (
        free * (by_mean * (p - mean) + by_variance * ((p - mean) ** 2 - variance)) / free.sum()
    )
    share = float(instrument[free] @ instrument[free] / (instrument @ instrument))
    wobble = adjustment.sample.clusters.sums(
        influence - total * instrument**2 / (instrument @ instrument)
    )
    if total <= _FIRM * np.linalg.norm(wobble):
        return Moments(regression, plain, None, share)
    gap = plain.value * float(instrument @ instrument) / total
    scores = (instrument * regression.unexplained - gap * influence) / total
    return Moments(
        regression, plain, regression.sandwich.estimate(gap, instrument / total, scores), share
    )
