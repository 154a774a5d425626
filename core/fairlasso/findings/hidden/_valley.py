"""The valley statistic, and the smallest gap that it can find.

Smoothing a one-peaked density with a log-concave kernel leaves it one-peaked. So, for one group
of any shape, the smoothed density between two points is at least the lower of its values at those
points. Two groups are reported only when the middle is significantly lower than both.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from fairlasso._arrays import Vector

LEVEL = 0.05
_HALF_WIDTH = 0.45  # of the kernel, in units of γ
_LOG_ODDS_GRID = np.linspace(0.0, 8.0, 33)
# Two statistics that correlate by a half both pass 4 times in 5 when each averages this.
_Z_FOR_POWER = 2.85


@dataclass(frozen=True, eq=False)
class Contrasts:
    """For each held-out row: its kernel weight at a group's centre, less that in the valley."""

    likelier: Vector  # the group that the row's predictors make more likely
    rarer: Vector

    def p_value(self) -> float:
        return max(_one_sided_p(self.likelier), _one_sided_p(self.rarer))


def contrasts(position: Vector, prior: Vector, noise: float) -> Contrasts:
    """Score rows that the model has not seen. `position` and `noise` are in units of γ.

    Each row is turned so that its likelier group lies at +1. A predictor that merely shifts the
    target then puts nothing at −1, and cannot pass for a hidden group.
    """
    turned = np.where(prior >= 0, position, -position)
    valley, weight = (np.interp(np.abs(prior), _LOG_ODDS_GRID, plan) for plan in _plans(noise))
    in_valley = _kernel(turned - valley)
    weight = weight / np.sqrt(np.mean(weight**2))
    return Contrasts(_kernel(turned - 1) - in_valley, weight * (_kernel(turned + 1) - in_valley))


def smallest_separation(rows: int) -> float | None:
    """The γ/σ at which two equal normal groups are found 4 times in 5, if there is one."""
    offsets = np.linspace(-_HALF_WIDTH, _HALF_WIDTH, 401)
    kernel, width = _kernel(offsets), offsets[1] - offsets[0]

    def shortfall(separation: float) -> float:
        peak, valley = (_density(at + offsets, 0.5, 1 / separation) * width for at in (1, 0))
        total = rows * kernel @ (peak - valley)
        return _z_score(total, rows * kernel**2 @ (peak + valley), 0.8) - _Z_FOR_POWER

    return float(brentq(shortfall, 1.0, 20.0)) if shortfall(20.0) > 0 else None


def _plans(noise: float) -> tuple[Vector, Vector]:
    """For each prior: where the model puts the valley, and how much such a row can tell."""
    share = expit(_LOG_ODDS_GRID)[:, None]
    smoothed = float(np.hypot(noise, _HALF_WIDTH / np.sqrt(5)))
    places = np.linspace(0.0, -0.4, 17)
    between = _density(places, share, smoothed)
    trough, peak = between.min(axis=1), _density(np.array([-1.0]), share, smoothed)[:, 0]
    # Rows whose group is a foregone conclusion add little but noise.
    weight = np.maximum(peak - trough, 0.05 * peak) / np.sqrt(peak + trough)
    return places[between.argmin(axis=1)], weight


def _density(at: Vector, share: Vector | float, noise: float) -> Vector:
    upper, lower = (np.exp(-0.5 * ((at - centre) / noise) ** 2) for centre in (1, -1))
    return np.asarray((share * upper + (1 - share) * lower) / (noise * np.sqrt(2 * np.pi)))


def _kernel(distance: Vector) -> Vector:
    return np.maximum(1 - (distance / _HALF_WIDTH) ** 2, 0.0)


def _z_score(total: float, squares: float, typical_term: float) -> float:
    # The correction keeps a handful of rows from being significant by themselves.
    return float((total - typical_term / 2) / np.sqrt(squares))


def _one_sided_p(terms: Vector) -> float:
    squares = float(terms @ terms)
    if squares == 0:
        return 1.0
    return float(ndtr(-_z_score(terms.sum(), squares, squares / np.abs(terms).sum())))
