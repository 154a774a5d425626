"""Regression calibration (Carroll and others, 2006): check a probability, and correct by it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit
from scipy.stats import chi2
from sklearn.linear_model import LogisticRegression

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._privacy import Basis
from fairlasso._words import counted, figure, row_list
from fairlasso.errors import InputError
from fairlasso.findings.known.regression import Clusters, Estimate, Regression
from fairlasso.tables import Table

_FEWEST_ROWS = 30
# Percentages lie well above 1 in many rows. Anything less is a column of fractions with mistakes.
_PERCENT_SHARE = 0.05
_PERCENT_TOP = 2.0
_SHARED = 3  # rows for each value, from which a probability belongs to something larger than a row
_ROUNDINGS = {100: 0.9, 1_000: 0.6, 10_000: 0.6}  # steps, and the share that areas would not fill
_CERTAIN = 1e-3  # a probability of 0 or 1 counts as this far from it, to have log odds
_BINS = 10
_ROWS_PER_BIN = 25
_WEAK_PRIOR = 100.0  # keeps the slope finite where the probability parts the stated rows perfectly
# The estimate is a ratio. It means little unless its denominator is this many standard errors
# from zero.
_FIRM = 3.0
_NUDGE = 1e-6


@dataclass(frozen=True)
class Bin:
    """Rows of similar probability, and their mean of something with its 95% margin."""

    probability: float
    mean: float
    margin: float
    rows: int
    basis: Basis


@dataclass(frozen=True)
class Calibration:
    """A logistic regression of the stated rows' membership on their probability's logit."""

    intercept: float
    slope: float
    p_value: float  # of 0 and 1, which is to say that the probability is right as it stands
    relative_std_error: float  # of the slope of membership on the corrected probability

    def correct(self, probabilities: Vector) -> Vector:
        return np.asarray(expit(self.intercept + self.slope * _log_odds(probabilities)))


def read_probabilities(table: Table, name: str, rows: Indices) -> Vector:
    """As fractions, with NaN for a blank."""
    table.check_calculated(name)
    values = table.numbers(name)[rows]
    known = values[~np.isnan(values)]
    if len(known) < _FEWEST_ROWS:
        raise InputError(
            f"“{name}” has a number in only {counted(len(known), 'row')}. A probability needs a "
            f"fraction or a percentage in at least {_FEWEST_ROWS}."
        )
    top = 100 if _are_percentages(known) else 1
    outside = np.flatnonzero((values < 0) | (values > top + 1e-9))
    if len(outside):
        raise InputError(
            f"“{name}” is no probability: it lies outside the range 0 to {top} in "
            f"{row_list(table.in_file(rows[outside]))}. Use fractions or percentages throughout."
        )
    if np.ptp(known) < 1e-9:
        raise InputError(
            f"The probability “{name}” is constant ({figure(known[0])}), so it cannot tell the "
            "group's rows from the others."
        )
    return np.asarray(np.minimum(values / top, 1.0))


def _are_percentages(values: Vector) -> bool:
    """Real percentages do not thin out at 1, as fractions among a few stray percentages do."""
    below = np.count_nonzero((values > 0.2) & (values <= 1))
    above = np.count_nonzero((values > 1) & (values <= 5))
    ends_at_one = below > 4 * above + 10
    return bool(
        np.mean(values > 1) > _PERCENT_SHARE and values.max() > _PERCENT_TOP and not ends_at_one
    )


def shared_values(probabilities: Vector) -> Indices | None:
    """A code for each value, if rows share them as those of one area do.

    A probability that fills its grid of decimals has been rounded, and one of 0 or 1 is certain.
    """
    values, codes = np.unique(probabilities, return_inverse=True)
    is_certain = (probabilities == 0) | (probabilities == 1)
    if _is_rounded(values) or _SHARED * len(values) > np.count_nonzero(~is_certain):
        return None
    return np.where(is_certain, len(values) + np.arange(len(codes)), codes)


def _is_rounded(values: Vector) -> bool:
    """Whether these distinct values lie on a grid of decimals, and fill most of it."""
    for grid, filled in _ROUNDINGS.items():
        steps = grid * values
        if np.allclose(steps, steps.round(), 0, 1e-6) and len(values) > filled * np.ptp(steps):
            return True
    return False


def calibrate(probabilities: Vector, member: Vector, clusters: Clusters) -> Calibration:
    # A score test on the probability itself, so that a few rows near 0 or 1 cannot decide it.
    terms = np.column_stack([np.ones(len(member)), probabilities])
    variance = (terms.T * np.maximum(probabilities * (1 - probabilities), _CERTAIN)) @ terms
    variance *= clusters.sizes @ clusters.sizes / len(member)  # a person's rows say it once
    score = (member - probabilities) @ terms
    p_value = float(chi2.sf(score @ np.linalg.pinv(variance) @ score, 2))
    log_odds = _log_odds(probabilities)[:, None]
    model = LogisticRegression(C=_WEAK_PRIOR).fit(log_odds, member)
    corrected = model.predict_proba(log_odds)[:, 1]
    centred = corrected - corrected.mean()
    noise = float(np.linalg.norm(clusters.sums(centred * (member - corrected))))
    return Calibration(
        intercept=float(model.intercept_[0]),
        slope=float(model.coef_[0, 0]),
        p_value=p_value,
        relative_std_error=noise / max(float(centred @ centred), 1e-100),
    )


def binned(probabilities: Vector, values: Vector, clusters: Clusters) -> tuple[Bin, ...]:
    """About equal numbers of rows in each."""
    count = int(np.clip(len(values) // _ROWS_PER_BIN, 2, _BINS))
    # Most rows of a minority's probability lie near 0, so half of the cuts follow the members.
    order = np.sort(probabilities)
    progress = np.arange(len(order)) / len(order) + np.cumsum(order) / max(order.sum(), 1e-100)
    cuts = order[np.searchsorted(progress, np.arange(1, count) * 2 / count) - 1]
    codes = np.searchsorted(np.unique(cuts), probabilities)
    bins = []
    for code in range(count):
        rows = codes == code
        if rows.any():
            mean = float(values[rows].mean())
            size = int(rows.sum())
            deviations = np.where(rows, values - mean, 0.0)
            std_error = float(np.linalg.norm(clusters.sums(deviations))) / size
            basis = Basis.of(rows, clusters.codes)
            bins.append(Bin(float(probabilities[rows].mean()), mean, 1.96 * std_error, size, basis))
    return tuple(bins)


def _log_odds(probabilities: Vector) -> Vector:
    return np.asarray(logit(np.clip(probabilities, _CERTAIN, 1 - _CERTAIN)))


@dataclass(frozen=True, eq=False)
class Moments:
    regression: Regression  # of the target on the probability
    least_squares: Estimate | None  # too small where the predictors also tell the group
    corrected: Estimate | None  # None where they leave too little of it to go by
    unstated_share: float = 1.0  # of the information, in the rows that have only a probability


def estimate_by_moments(regression: Regression, stated: Mask) -> Moments:
    """The gap by z, from the regression on its probability p. Stated rows have p = z.

    With k = p̄(1 − p̄) / Var(p), the surrogate ẑ = p̄ + k(p − p̄) has mean z in every row, if p is
    calibrated and tells nothing of the predictors but through z. As z² = z, ẑ² − ẑ measures its
    noise. So the normal equations can be written with ẑ, less that noise.
    """
    adjustment = regression.adjustment
    p = regression.indicators[:, 0]
    (plain,) = regression.estimates()
    free = ~stated
    if plain is None or not free.any() or np.ptp(p[free]) == 0:
        return Moments(regression, plain, plain, 0.0)
    projection = adjustment.projection
    instrument = regression.influence(np.ones(1))
    instrument /= instrument @ instrument  # p, less what the predictors explain of it
    spare = np.where(free, np.maximum(1 - projection.leverage, 0.0), 0.0)

    def surrogate(mean: float, variance: float) -> tuple[Vector, Vector]:
        """ẑ, and the part of each row's instrument × ẑ that is noise."""
        k = mean * (1 - mean) / variance
        z = np.where(free, mean + k * (p - mean), p)
        return z, spare * z * (z - 1) / k

    def denominator(mean: float, variance: float) -> float:
        z, noise = surrogate(mean, variance)
        return float(instrument @ z - noise.sum())

    mean = float(p[free].mean())
    variance = float(p[free].var())
    z, noise = surrogate(mean, variance)
    total = denominator(mean, variance)
    # Each row's influence on the denominator: its own, and through the two moments.
    step = _NUDGE * variance
    by_mean = (denominator(mean + step, variance) - total) / step
    by_variance = (denominator(mean, variance + step) - total) / step
    influence = instrument * projection.fit(z[:, None]).residual[:, 0] - noise
    through_moments = by_mean * (p - mean) + by_variance * ((p - mean) ** 2 - variance)
    influence += np.where(free, through_moments, 0.0) / free.sum()
    share = float(instrument[free] @ instrument[free] / (instrument @ instrument))
    cluster_influence = adjustment.sample.clusters.sums(
        influence - total * instrument**2 / (instrument @ instrument)
    )
    if total <= _FIRM * np.linalg.norm(cluster_influence):
        return Moments(regression, plain, None, share)
    gap = plain.value * float(instrument @ instrument) / total
    scores = (instrument * regression.unexplained - gap * influence) / total
    return Moments(
        regression, plain, regression.sandwich.estimate(gap, instrument / total, scores), share
    )
