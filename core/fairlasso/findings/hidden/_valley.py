"""The valley statistic, and the smallest gap that it can find.

One-peaked noise rises up to its peak and falls after it. So the fitted mixture is compared with
the nearest density that only rises as far as the higher group's peak, and with the nearest that
only falls from the lower group's. Each has the valley filled in from one side. Two groups are
reported only when the rows reject both.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import brentq, isotonic_regression
from scipy.special import expit

from fairlasso._arrays import Indices, Vector
from fairlasso.solver import Line, Mixture

LEVEL = 0.05
_GRID = 241
_ODDS_STEP, _MAX_LOG_ODDS = 0.5, 8.0
_SHARPEST = 6.0  # γ/σ; beyond it the peaks would fall between the grid's points
_MOST_TRUST = 0.98  # below 1, so that one row in an empty valley cannot outweigh all the others
# The two sides share the valley, so both scores pass 4 times in 5 when each averages about this.
_Z_FOR_POWER = 2.75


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
        return cls(grid, [s * higher + (1 - s) * lower + 1e-300 for s in shares], members, prior)

    def z_score(self, residual: Vector) -> float:
        """The weakest evidence that either group has a peak of its own; about N(0, 1) if not.

        It asks the same of the group that each row's predictors make the rarer. A predictor that
        merely shifts the target puts nothing there, and cannot pass for a hidden group.
        """
        lower, higher = self._excess(residual, _rising), self._excess(residual, _falling)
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
            excess[rows] = np.interp(residual[rows], self.grid, density / null(density) - 1)
        return excess

    def draw_levelled(self, rng: np.random.Generator) -> Vector:
        """A residual for each row, from the fitted density with its valley levelled."""
        drawn, half = rng.random(len(self.prior)), (self.grid[1] - self.grid[0]) / 2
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

    return float(brentq(shortfall, 1.0, _SHARPEST, xtol=1e-4)) if shortfall(_SHARPEST) > 0 else None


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

    def span(level: float) -> slice:
        above = np.flatnonzero(density >= level)
        return slice(above[0], above[-1] + 1)

    def surplus(level: float) -> float:
        return float(np.sum(density[span(level)] - level))

    if surplus(peaks.min()) >= 0:
        return _rising(density) if peaks[0] > peaks[1] else _falling(density)
    flat, levelled = (
        span(brentq(surplus, 0.0, peaks.min(), xtol=1e-6 * peaks.min())),
        density.copy(),
    )
    levelled[flat] = density[flat].mean()
    return levelled


def _squared_off(density: Vector) -> Vector:
    """A flat top with its tails folded in. From sharp edges a search carves the deepest valley."""
    top = np.flatnonzero(density == density.max())
    if len(top) <= 2:
        return density
    left, right = (
        round(tail.sum() / density.max()) for tail in (density[: top[0]], density[top[-1] + 1 :])
    )
    uniform = np.zeros(len(density))
    uniform[top[0] - left : top[-1] + 1 + right] = 1.0
    return uniform


def _root_deviance(excess: Vector) -> float:
    """The signed root of the likelihood ratio test of g against (1 − θ) g + θ f.

    `excess` is each row's f / g − 1. Fitting θ allows for peaks that are less sharp than f's.
    """
    excess = excess[np.abs(excess) > 1e-9]
    if (total := float(excess.sum())) <= 0:
        return total / float(np.linalg.norm(excess)) if len(excess) else -np.inf

    def slope(trust: float) -> float:
        return float(np.sum(excess / (1 + trust * excess)))

    trust = _MOST_TRUST if slope(_MOST_TRUST) > 0 else brentq(slope, 0.0, _MOST_TRUST, xtol=1e-6)
    return float(np.sqrt(2 * max(np.log1p(trust * excess).sum(), 0.0)))
