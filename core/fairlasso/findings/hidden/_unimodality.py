"""A likelihood ratio test of unimodality, calibrated by a parametric bootstrap.

One-peaked noise rises up to its peak and falls after it. So the fitted mixture is compared with
its isotonic regressions: the nearest density that only rises as far as the higher group's peak, and
the nearest that only falls from the lower group's. Two groups need the rows to reject both.

The groups are fitted to the very rows that are tested, and the search carves a slight valley out
of any flat-topped noise. So the bootstrap repeats the whole search, with the valley levelled.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np
from scipy.optimize import brentq, isotonic_regression
from scipy.special import bdtr, bdtrc, expit, logit, ndtr, ndtri

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import LEVEL
from fairlasso.solver import Line, Mixture, Predictors, sketch_mixture, spread_sample

_GRID = 241
_ODDS_STEP = 0.5
_MAX_LOG_ODDS = 8.0
_SHARPEST = 6.0  # γ/σ; beyond it the peaks would fall between the grid's points
_MOST_TRUST = 0.98  # below 1, so that one row in an empty valley cannot outweigh all the others
# The two sides share the valley, so both scores pass 4 times in 5 when each averages about this.
_Z_FOR_POWER = 2.75

SIGNIFICANT = float(-ndtri(LEVEL))
_MAX_ROWS = 1_000  # the search flatters less with more rows, so a sample errs on the safe side
_MOST_DRAWS = 200
_RISK = 0.02  # of stopping early with another verdict than endless draws would give
_FEWEST_DRAWS = 5  # enough to extrapolate a p-value from
_SETTLED = 1e-3  # an extrapolated p-value counts only below this
# With this many rows for each fitted weight, the normal p-value is the larger of the two.
_ROWS_PER_WEIGHT = 100
_OTHER_PARAMETERS = 4
BEYOND_OVERFITTING = 6.0  # about twice the bootstrap's 95th percentile in a table of 60 rows


@dataclass(frozen=True, eq=False)
class Valley:
    """The fitted density of each row's residual, on a grid."""

    grid: Vector
    densities: list[Vector]  # one for each step of the prior log odds
    members: list[Indices]  # the rows at that step
    prior: Vector

    @classmethod
    def of(cls, model: Mixture, prior: Vector) -> "Valley":
        model = replace(model, sigma=max(model.sigma, model.gamma / _SHARPEST))
        grid = np.linspace(-1, 1, _GRID) * (model.gamma + 5 * model.sigma)
        higher, lower = model.densities(grid)
        prior = np.clip(prior, -_MAX_LOG_ODDS, _MAX_LOG_ODDS)
        steps = np.rint((prior - prior.min()) / _ODDS_STEP).astype(np.int8)
        members = [np.flatnonzero(steps == step) for step in np.flatnonzero(np.bincount(steps))]
        shares = [expit(prior[rows].mean()) for rows in members]
        densities = [share * higher + (1 - share) * lower + 1e-300 for share in shares]
        return cls(grid, densities, members, prior)

    def z_score(self, residual: Vector) -> float:
        """The weakest evidence that either group has a peak of its own; about N(0, 1) if not.

        It asks the same of the group that each row's predictors make the rarer. A predictor that
        merely shifts the target puts nothing there, and cannot pass for a hidden group.
        """
        lower = self._excess(residual, _rising)
        higher = self._excess(residual, _falling)
        tests = [lower, higher]
        if self.prior.min() < 0 <= self.prior.max():
            tests.append(np.where(self.prior >= 0, lower, higher))
        return min(map(_root_deviance, tests))

    def z_against_levelled(self, residual: Vector) -> float:
        """The evidence for both peaks at once, against the density with its valley levelled."""
        return _root_deviance(self._excess(residual, _levelled))

    def _excess(self, residual: Vector, null: Callable[[Vector], Vector]) -> Vector:
        excess = np.zeros(len(residual))
        for density, rows in zip(self.densities, self.members, strict=True):
            excess[rows] = self._interpolate(density / null(density) - 1, residual[rows])
        return excess

    def _interpolate(self, curve: Vector, residual: Vector) -> Vector:
        """As `np.interp`, but with no search, since the grid is even."""
        low = self.grid[0]
        high = self.grid[-1]
        place = (np.clip(residual, low, high) - low) * ((_GRID - 1) / (high - low))
        left = np.minimum(place.astype(np.intp), _GRID - 2)
        return np.asarray(curve[left] + (place - left) * np.diff(curve)[left])

    def draw_levelled(self, rng: np.random.Generator) -> Vector:
        """A residual for each row, from the fitted density with its valley levelled."""
        drawn = rng.random(len(self.prior))
        half = (self.grid[1] - self.grid[0]) / 2
        for density, rows in zip(self.densities, self.members, strict=True):
            total = np.cumsum(_squared_off(_levelled(density)))
            drawn[rows] = np.interp(drawn[rows], total / total[-1], self.grid + half)
        return drawn


@cache
def smallest_separation(rows: int) -> float | None:
    """The γ/σ at which two equal normal groups are found 4 times in 5, if there is one."""

    def shortfall(separation: float) -> float:
        valley = Valley.of(Mixture(Line(0.0), Line(0.0), separation, 1.0), np.zeros(1))
        density = valley.densities[0]
        divergence = density @ np.log(density / _rising(density)) / density.sum()
        return float(np.sqrt(2 * rows * max(divergence, 0.0))) - _Z_FOR_POWER

    if shortfall(_SHARPEST) > 0:
        return float(brentq(shortfall, 1.0, _SHARPEST, xtol=1e-4))
    return None


def _last_peak(density: Vector) -> int:
    return len(density) - 1 - int(np.argmax(density[:0:-1] > density[-2::-1]))


def _rising(density: Vector) -> Vector:
    """The nearest density that does not fall before the last peak."""
    end = _last_peak(density) + 1
    return np.append(isotonic_regression(density[:end]).x, density[end:])


def _falling(density: Vector) -> Vector:
    return _rising(density[::-1])[::-1]


def _levelled(density: Vector) -> Vector:
    """Both peaks cut down to fill the valley, or where one towers over it, the other alone."""
    peaks = density[[_last_peak(density), -1 - _last_peak(density[::-1])]]

    def span(height: float) -> slice:
        above = np.flatnonzero(density >= height)
        return slice(above[0], above[-1] + 1)

    def surplus(height: float) -> float:
        return float(np.sum(density[span(height)] - height))

    if surplus(peaks.min()) >= 0:
        return _rising(density) if peaks[0] > peaks[1] else _falling(density)
    flat = span(brentq(surplus, 0.0, peaks.min(), xtol=1e-6 * peaks.min()))
    levelled = density.copy()
    levelled[flat] = density[flat].mean()
    return levelled


def _squared_off(density: Vector) -> Vector:
    """A flat top with its tails folded in. From sharp edges a search carves the deepest valley."""
    top = np.flatnonzero(density == density.max())
    if len(top) <= 2:
        return density
    left = round(density[: top[0]].sum() / density.max())
    right = round(density[top[-1] + 1 :].sum() / density.max())
    uniform = np.zeros(len(density))
    uniform[top[0] - left : top[-1] + 1 + right] = 1.0
    return uniform


def _root_deviance(excess: Vector) -> float:
    """The signed root of the likelihood ratio test of g against (1 − θ) g + θ f.

    `excess` is each row's f / g − 1. θ is fitted, since the peaks may be less sharp than f's.
    """
    excess = excess[np.abs(excess) > 1e-9]
    total = float(excess.sum())
    if total <= 0:
        return total / float(np.linalg.norm(excess)) if len(excess) else -np.inf

    def slope(trust: float) -> float:
        return float(np.sum(excess / (1 + trust * excess)))

    trust = _MOST_TRUST if slope(_MOST_TRUST) > 0 else brentq(slope, 0.0, _MOST_TRUST, xtol=1e-6)
    return float(np.sqrt(2 * max(np.log1p(trust * excess).sum(), 0.0)))


@dataclass(frozen=True, eq=False)
class FittedMixture:
    """A mixture, and the rows that it was fitted to."""

    predictors: Predictors
    y: Vector
    model: Mixture

    @classmethod
    def of(cls, predictors: Predictors, y: Vector) -> Self:
        return cls(predictors, y, sketch_mixture(predictors.X, y, predictors))

    @cached_property
    def residual(self) -> Vector:
        return self.model.residual(self.predictors.X, self.y)

    @cached_property
    def prior(self) -> Vector:
        return self.model.prior.at(self.predictors.X)

    @cached_property
    def higher(self) -> Mask:
        return self.model.posterior(self.residual, self.prior).z >= 0

    @property
    def noise(self) -> Vector:
        centre = np.where(self.higher, self.model.gamma, -self.model.gamma)
        return np.asarray((self.residual - centre) * self.model.scale(self.predictors.X))

    @property
    def smaller(self) -> Mask:
        return self.higher if self.higher.mean() < 0.5 else ~self.higher

    @cached_property
    def z_given_predictors(self) -> float:
        """For a valley among rows that are alike, which is what makes a group hidden."""
        return Valley.of(self.model, self.prior).z_score(self.residual)

    @cached_property
    def _overall(self) -> Valley:
        """Of all the residuals together, which a threshold in a predictor also parts."""
        odds = np.full(len(self.y), logit(self.higher.mean()))
        return Valley.of(self.model, odds)

    @property
    def has_clusters(self) -> bool:
        overall = self._overall.z_score(self.residual)
        return max(self.z_given_predictors, overall) > SIGNIFICANT

    @property
    def strength(self) -> float:
        """The bootstrap's statistic: the mean of two scores, if the valley is significant at all.

        One is for the valley among rows that are alike, and the other for that among all rows.
        """
        if self.z_given_predictors <= SIGNIFICANT:
            return 0.0
        return (self.z_given_predictors + self._overall.z_against_levelled(self.residual)) / 2

    @property
    def may_overfit(self) -> bool:
        """Whether the search itself could account for a significant valley."""
        weights = len(self.model.mean.columns) + len(self.model.prior.columns) + _OTHER_PARAMETERS
        short = len(self.y) < _ROWS_PER_WEIGHT * weights
        return short and SIGNIFICANT < self.z_given_predictors < BEYOND_OVERFITTING


def p_value(found: FittedMixture, strength: float, rng: np.random.Generator) -> float:
    """The larger of the normal p-value and the bootstrap's, which is that of `strength`."""
    normal = float(ndtr(-found.z_given_predictors))
    if not found.may_overfit:
        return normal
    rows = spread_sample(found.predictors.X, found.y, _MAX_ROWS)
    sample = found.predictors.at(rows)
    mean = found.model.mean.at(sample.X)
    scale = found.model.scale(sample.X)
    valley = Valley.of(found.model, found.prior[rows])
    drawn = list[float]()
    while True:
        y = mean + scale * valley.draw_levelled(rng)
        drawn.append(FittedMixture.of(sample, y).strength)
        bootstrap = _if_decided(strength, drawn)
        if bootstrap is not None:
            return max(normal, bootstrap)


def _if_decided(strength: float, drawn: list[float]) -> float | None:
    """A sequential Monte Carlo p-value (Besag and Clifford, 1991), once its side is clear."""
    count = len(drawn)
    exceeded = sum(other >= strength for other in drawn)
    by_chance = min(bdtr(exceeded, count, LEVEL), bdtrc(exceeded - 1, count, LEVEL))
    if count == _MOST_DRAWS or exceeded + 1 >= LEVEL * (_MOST_DRAWS + 1) or by_chance < _RISK:
        return (exceeded + 1) / (count + 1)
    if exceeded or count < _FEWEST_DRAWS:
        return None
    # A few draws can all be low by chance, so their mean and deviation count as 1 at least.
    deviation = max(float(np.std(drawn, ddof=1)), 1.0) * np.sqrt(1 + 1 / count)
    beyond = float(ndtr((max(float(np.mean(drawn)), 1.0) - strength) / deviation))
    return beyond if beyond < _SETTLED else None
