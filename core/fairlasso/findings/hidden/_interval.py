"""The gap's confidence interval, by the sandwich variance (Huber, 1967; White, 1982)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.stats import t as student_t

from fairlasso._arrays import Matrix, Vector, row_blocks
from fairlasso._bounds import LEVEL
from fairlasso.design import Design
from fairlasso.solver import PRIOR_RIDGE, SCORED_ROWS, Fit, Mixture, spread_sample

_NUDGE = 1e-5
_ROLES = range(6)  # the kinds of parameter in a mixture
_MEAN, _GAMMA, _LOG_SIGMA, _PRIOR, _LOG_RATIO, _LOG_SCALE = _ROLES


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
    scale = design.scale
    gap = 2 * fit.gamma
    estimate = scale.gap_to_units(gap)
    percent = scale.gap_to_percent(gap)
    if not estimated or fit.mixture is None:
        return Gap(
            estimate, low=None, high=None, percent=percent, percent_low=None, percent_high=None
        )
    margin = 0.0 if fit.one_group else 2 * _margin(fit, fit.mixture, design.X, design.y)
    # No gap is wider than the residuals, however flat the likelihood.
    residual = (design.y - fit.expected)[~fit.outliers]
    widest = max(float(np.ptp(residual)), gap)
    # Without humps the noise's shape sets γ, and all of the spread could be two even groups.
    unseen = 0.0 if confirmed else 2 * float(residual.std())
    low = max(gap - margin, 0.0) if confirmed else 0.0
    high = max(min(gap + margin, widest + 2 * fit.sigma), unseen)
    return Gap(
        estimate,
        low=scale.gap_to_units(low),
        high=scale.gap_to_units(high),
        percent=percent,
        percent_low=scale.gap_to_percent(low),
        percent_high=scale.gap_to_percent(high),
    )


def _margin(fit: Fit, model: Mixture, X: Matrix, y: Vector) -> float:
    """Half the width of γ's 95% interval, given that every other parameter is fitted too."""
    mean = model.mean.columns
    prior = model.prior.columns
    counts = {
        _GAMMA: 1,
        _LOG_SIGMA: 1,
        _LOG_RATIO: 0 if model.spread_ratio == 1 else 1,
        _LOG_SCALE: 0 if model.fan is None else 1,
        _MEAN: len(mean) + 1,
        _PRIOR: len(prior) + 1,
    }
    roles = np.repeat([*counts], [*counts.values()])
    information = np.zeros((len(roles), len(roles)))
    variability = np.zeros((len(roles), len(roles)))
    sample = spread_sample(X, y, SCORED_ROWS)
    for positions in row_blocks(len(sample)):
        block = sample[positions]
        part = X[block]
        scale = model.scale(part)
        terms = np.ones((len(roles), len(part)))
        terms[roles == _LOG_SCALE] = np.log(scale)
        terms[np.flatnonzero(roles == _MEAN)[1:]] = part[:, mean].T
        terms[np.flatnonzero(roles == _PRIOR)[1:]] = part[:, prior].T
        terms[roles == _MEAN] /= scale
        terms[:, fit.outliers[block]] = 0.0
        residual = (y[block] - fit.expected[block]) / scale
        scores = partial(_scores, model, residual, model.prior.at(part), model.censoring(y[block]))
        first = scores(np.zeros(len(_ROLES)))
        for role in np.unique(roles):
            nudge = _NUDGE * (model.sigma if role in (_MEAN, _GAMMA) else 1.0)
            moves = np.zeros(len(_ROLES))
            moves[role] = nudge
            curvature = (scores(moves) - first) / nudge
            information[roles == role] -= terms[roles == role] @ (terms * curvature[roles]).T
        terms *= first[roles]
        variability += terms @ terms.T
    information = information * len(y) / len(sample)
    variability = variability * len(y) / len(sample)
    slopes = np.arange(len(roles) - len(prior), len(roles))
    information[slopes, slopes] += PRIOR_RIDGE * X[sample[:, None], prior].var(axis=0)

    rows = int((~fit.outliers).sum())
    # A long category's effects shrink the residuals, and take up some of what the rows say of γ.
    df = (rows - len(roles) - fit.level_df) * (1 - fit.level_df / rows)
    size = np.sqrt(np.abs(np.diag(information))) + 1e-150
    influence = np.linalg.lstsq(information / np.outer(size, size), np.eye(len(roles))[0])[0]
    influence /= size * size[0]
    if df < 1 or influence[0] <= 0:
        return np.inf
    variance = influence @ variability @ influence * rows / df
    return float(student_t.ppf(1 - LEVEL / 2, df) * np.sqrt(variance))


def _scores(
    model: Mixture, residual: Vector, prior: Vector, censoring: Vector | None, moves: Vector
) -> Matrix:
    """Each row's derivatives of its log likelihood by the `_ROLES`, after `moves` in them."""
    model = replace(
        model,
        gamma=model.gamma + moves[_GAMMA],
        sigma=model.sigma * np.exp(moves[_LOG_SIGMA]),
        spread_ratio=model.spread_ratio * np.exp(moves[_LOG_RATIO]),
    )
    shrink = np.exp(-moves[_LOG_SCALE])
    prior = prior + moves[_PRIOR]
    step = model.posterior((residual - moves[_MEAN]) * shrink, prior, censoring)
    variance = model.sigma**2
    scores = np.zeros((len(_ROLES), len(residual)))
    scores[_MEAN] = step.score * (shrink / variance)
    scores[_GAMMA] = step.gamma_score / variance
    scores[_LOG_SIGMA] = step.weighted_square / variance - 1
    scores[_PRIOR] = (step.z - np.tanh(prior / 2)) / 2
    scores[_LOG_SCALE] = scores[_LOG_SIGMA] + model.gamma * scores[_GAMMA]
    if step.spread_score is not None:
        scores[_LOG_RATIO] = (step.spread_score / variance - step.z) / 2
    return scores
