"""The gap between the groups, with a sandwich interval that survives noise of the wrong shape."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import t as student_t

from fairlasso._arrays import Mask, Matrix, Vector, row_blocks
from fairlasso.design import Design
from fairlasso.solver import PRIOR_RIDGE, Fit, Mixture, soft_group_step

_NUDGE = 1e-5
_MEAN, _GAMMA, _LOG_SIGMA, _PRIOR = range(4)


@dataclass(frozen=True)
class Gap:
    """2γ in the target's units and, on a log scale, as the higher group's lead in percent."""

    estimate: float
    low: float | None
    high: float | None
    percent: float | None
    percent_low: float | None
    percent_high: float | None


def measure_gap(design: Design, fit: Fit, *, estimated: bool, confirmed: bool) -> Gap:
    """Where the test has not `confirmed` two groups, the interval reaches down to no gap."""
    gaps: list[float | None] = [2 * fit.gamma, None, None]
    if estimated and fit.mixture is not None:
        margin = 2 * _margin(fit.mixture, design.X, design.y, ~fit.outliers)
        gaps[1] = max(2 * fit.gamma - margin, 0.0) if confirmed else 0.0
        # No gap is wider than the residuals, however flat the likelihood.
        widest = max(float(np.ptp((design.y - fit.expected)[~fit.outliers])), 2 * fit.gamma)
        gaps[2] = min(2 * fit.gamma + margin, widest + 2 * fit.sigma)
    scale = design.scale
    low, high = (None if gap is None else scale.gap_to_units(gap) for gap in gaps[1:])
    percents = (None if gap is None else scale.gap_to_percent(gap) for gap in gaps)
    return Gap(scale.gap_to_units(2 * fit.gamma), low, high, *percents)


def _margin(model: Mixture, X: Matrix, y: Vector, used: Mask) -> float:
    """Half the width of γ's 95% interval, allowing for every other fitted parameter."""
    mean, prior = model.mean.columns, model.prior.columns
    roles = np.repeat([_GAMMA, _LOG_SIGMA, _MEAN, _PRIOR], [1, 1, len(mean) + 1, len(prior) + 1])
    information, variability = np.zeros((2, len(roles), len(roles)))
    for block in row_blocks(len(y)):
        part, weight = X[block], used[block]
        ones = np.ones((len(part), 1))
        terms = np.hstack([ones, ones, ones, part[:, mean], ones, part[:, prior]]) * weight[:, None]
        scores, curvature = _derivatives(
            model, y[block] - model.mean.at(part), model.prior.at(part)
        )
        for role in range(4):
            own = terms[:, roles == role]
            information[roles == role] -= own.T @ (terms * curvature[role][roles].T)
        row_scores = terms * scores[roles].T
        variability += row_scores.T @ row_scores
    slopes = np.arange(len(roles) - len(prior), len(roles))
    information[slopes, slopes] += PRIOR_RIDGE * X[:, prior].var(axis=0)

    rows = int(used.sum())
    spare = rows - len(roles)
    size = np.sqrt(np.abs(np.diag(information))) + 1e-150
    influence = np.linalg.lstsq(information / np.outer(size, size), np.eye(len(roles))[0])[0]
    influence /= size * size[0]
    if spare < 1 or influence[0] <= 0:
        return np.inf
    variance = influence @ variability @ influence * rows / spare
    return float(student_t.ppf(0.975, spare) * np.sqrt(variance))


def _derivatives(model: Mixture, residual: Vector, prior: Vector) -> tuple[Matrix, Matrix]:
    """Each row's first and second derivatives of its log likelihood, by the four roles."""

    def scores(mean: float, gamma: float, log_sigma: float, odds: float) -> Matrix:
        sigma = model.sigma * np.exp(log_sigma)
        step = soft_group_step(
            residual - mean, prior + odds, model.gamma + gamma, sigma, model.tail
        )
        by_prior = (step.z - np.tanh((prior + odds) / 2)) / 2
        return np.array(
            [
                step.score / sigma**2,
                step.gamma_score / sigma**2,
                step.weighted_square / sigma**2 - 1,
                by_prior,
            ]
        )

    first = scores(0, 0, 0, 0)
    nudges = np.diag(_NUDGE * np.array([model.sigma, model.sigma, 1, 1]))
    return first, np.array([(scores(*nudge) - first) / nudge.sum() for nudge in nudges])
