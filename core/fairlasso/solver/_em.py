"""Maximum likelihood for a mixture whose predictors are already chosen."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso.solver._mixture import Line, Mixture, Posterior, soft_group_step
from fairlasso.solver._predictors import Predictors, invert

# A weak normal prior (standard deviation 5 per standard deviation of a predictor) keeps the
# log odds finite when a predictor separates the groups perfectly.
PRIOR_RIDGE = 1 / 25
_SMALLEST_SCALE = 1e-5


@dataclass(frozen=True, eq=False)
class EMRun:
    model: Mixture
    posterior: Posterior
    path: list[float]  # the negative log likelihood per row, at each step
    converged: bool


def model_from_groups(
    predictors: Predictors,
    y: Vector,
    z: Vector,
    support: Indices,
    gate: Indices,
    gamma: float | None,
) -> Mixture:
    """The normal-noise model that best fits the soft groups z; `gate` predicts the group."""
    block = predictors.take(support)
    centred = y - y.mean()
    start = gamma or 0.0
    score = centred - start * z
    shift, weights, gamma_change, gain = _step(
        block,
        invert(predictors.gram(support)),
        z,
        score,
        z @ centred / len(y) - start,
        gamma is None,
    )
    spread = centred @ (centred - 2 * start * z) / len(y) + start**2
    floor = _SMALLEST_SCALE * float(y.std())
    gate_block = _with_ones(predictors, gate)
    odds = np.zeros(len(gate) + 1)
    odds[0] = logit(np.clip((1 + z.mean()) / 2, 0.01, 0.99))
    for _ in range(4 if len(gate) else 0):
        odds = _prior_step(gate_block, gate_block @ odds, z)
    return Mixture(
        mean=_line(predictors, y.mean() + shift, support, weights),
        prior=_line(predictors, odds[0], gate, odds[1:] / predictors.scale[gate]),
        gamma=max(start + gamma_change, floor),
        sigma=float(np.sqrt(max(spread - gain, floor**2))),
    )


def run_em(
    predictors: Predictors, y: Vector, model: Mixture, *, free_gamma: bool, tol: float, steps: int
) -> EMRun:
    """Alternate the soft group step with a regression step until the likelihood levels off."""
    support, gate = model.mean.columns, model.prior.columns
    block, inverse = predictors.take(support), invert(predictors.gram(support))
    gate_block = _with_ones(predictors, gate)
    weights, gamma, sigma = model.mean.weights, model.gamma, model.sigma
    level = model.mean.intercept + float(predictors.mean[support] @ weights)
    odds = np.append(
        model.prior.intercept + predictors.mean[gate] @ model.prior.weights,
        model.prior.weights * predictors.scale[gate],
    )
    floor = _SMALLEST_SCALE * float(y.std())
    n = len(y)
    path: list[float] = []
    while True:
        prior = gate_block @ odds if len(gate) else float(odds[0])
        posterior = soft_group_step(y - level - block @ weights, prior, gamma, sigma, model.tail)
        path.append(PRIOR_RIDGE * float(odds[1:] @ odds[1:]) / (2 * n) - posterior.log_likelihood)
        converged = len(path) > 1 and abs(path[-2] - path[-1]) < tol
        if converged or len(path) > steps:
            break
        z = posterior.z
        shift, change, gamma_change, gain = _step(
            block, inverse, z, posterior.score, posterior.gamma_score.sum() / n, free_gamma
        )
        level, weights, gamma = level + shift, weights + change, max(gamma + gamma_change, floor)
        # Under t noise the step only approximates the weighted fit, so its gain is not exact.
        variance = posterior.weighted_square.sum() / n - (gain if np.isinf(model.tail) else 0.0)
        sigma = float(np.sqrt(max(variance, floor**2)))
        if len(gate):
            odds = _prior_step(gate_block, np.asarray(prior), z)
        else:
            odds = logit(np.clip([(1 + z.sum() / n) / 2], 0.5 / n, 1 - 0.5 / n))
    fitted = replace(
        model,
        mean=_line(predictors, level, support, weights),
        prior=_line(predictors, odds[0], gate, odds[1:] / predictors.scale[gate]),
        gamma=float(gamma),
        sigma=sigma,
    )
    return EMRun(fitted, posterior, path, converged)


def _step(
    block: Matrix, inverse: Matrix, z: Vector, score: Vector, gamma_score: float, free_gamma: bool
) -> tuple[float, Vector, float, float]:
    """Changes to b, w and γ by least squares on (1, X, z), and the variance that they remove.

    Moving γ with w, not after it, matters when the groups correlate with the predictors.
    """
    n = len(z)
    average_score, mean_z = score.sum() / n, z.sum() / n
    gradient = score @ block / n
    shift, change, gamma_change = average_score, inverse @ gradient, 0.0
    if free_gamma:
        overlap = z @ block / n
        explained = inverse @ overlap
        own_variance = max(1 - mean_z**2 - overlap @ explained, 1e-6)
        gamma_change = (gamma_score - mean_z * average_score - explained @ gradient) / own_variance
        shift, change = shift - gamma_change * mean_z, change - gamma_change * explained
    return (
        shift,
        change,
        gamma_change,
        shift * average_score + change @ gradient + gamma_change * gamma_score,
    )


def _prior_step(gate_block: Matrix, prior: Vector, z: Vector) -> Vector:
    """A logistic regression step that cannot overshoot (the Jaakkola–Jordan bound)."""
    size = np.abs(prior) + 1e-8
    curvature = (gate_block.T * (np.tanh(size / 2) / (2 * size))) @ gate_block
    slopes = np.arange(1, len(curvature))
    curvature[slopes, slopes] += PRIOR_RIDGE
    return np.asarray(np.linalg.solve(curvature, z @ gate_block / 2), dtype=float)


def _with_ones(predictors: Predictors, columns: Indices) -> Matrix:
    block = np.ones((predictors.n, len(columns) + 1), order="F")
    block[:, 1:] = predictors.take(columns) / predictors.scale[columns]
    return block


def _line(predictors: Predictors, level: float, columns: Indices, weights: Vector) -> Line:
    return Line(float(level - predictors.mean[columns] @ weights), columns, weights)
