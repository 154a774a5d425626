"""The parts of the M step: each updates some parameters of the mixture, given the soft groups."""

import math

import numpy as np

from fairlasso._arrays import Matrix, Vector, row_blocks
from fairlasso.solver._mixture import MAX_FAN, Posterior
from fairlasso.solver._predictors import invert

# A weak normal prior (standard deviation 5 per standard deviation of a predictor) keeps the
# log odds finite when a predictor separates the groups perfectly.
PRIOR_RIDGE = 1 / 25
_MAX_SPREAD_RATIO = 3.0  # unbounded, one group would shrink onto a few rows that happen to agree


def regression_step(
    block: Matrix,
    inverse: Matrix,
    z: Vector,
    score: Vector,
    gamma_score: float,
    *,
    free_gamma: bool,
) -> tuple[float, Vector, float, float]:
    """Changes to b, w and γ by least squares on (1, X, z), and the variance that they remove.

    Moving γ with w, not after it, matters when the groups correlate with the predictors.
    """
    n = len(z)
    average_score = score.sum() / n
    mean_z = z.sum() / n
    gradient = score @ block / n
    shift = average_score
    change = inverse @ gradient
    gamma_change = 0.0
    if free_gamma:
        overlap = z @ block / n
        explained = inverse @ overlap
        own_variance = max(1 - mean_z**2 - overlap @ explained, 1e-6)
        gamma_change = (gamma_score - mean_z * average_score - explained @ gradient) / own_variance
        shift = shift - gamma_change * mean_z
        change = change - gamma_change * explained
    gain = shift * average_score + change @ gradient + gamma_change * gamma_score
    return shift, change, gamma_change, gain


def weighted_step(
    block: Matrix,
    z: Vector,
    score: Vector,
    gamma_score: Vector,
    ratio: float,
    scale: Vector,
    *,
    free_gamma: bool,
) -> tuple[float, Vector, float]:
    """`regression_step` for rows of unequal spread, in which the tighter ones weigh more."""
    higher = (1 + z) / (2 * ratio)
    lower = (1 - z) * (ratio / 2)
    weight = (higher + lower) / scale**2
    signed = (higher - lower) / scale
    score = score / scale
    unknowns = 2 + block.shape[1]  # γ, b and then w
    gram = np.zeros((unknowns, unknowns))
    gram[:2, :2] = [[higher.sum() + lower.sum(), signed.sum()], [signed.sum(), weight.sum()]]
    gram[:2, 2:] = np.array([signed, weight]) @ block
    gram[2:, :2] = gram[:2, 2:].T
    root = np.sqrt(weight)[:, None]
    for rows in row_blocks(len(z), 4_096):  # each stays in the processor's cache
        weighted = block[rows] * root[rows]  # BLAS halves the work of a symmetric product
        gram[2:, 2:] += weighted.T @ weighted
    gradient = np.concatenate([[gamma_score.sum(), score.sum()], score @ block])
    first = 0 if free_gamma else 1
    step = np.zeros(len(gram))
    step[first:] = invert(gram[first:, first:]) @ gradient[first:]
    gamma_change = step[0]
    shift = step[1]
    return shift, step[2:], gamma_change


def fan_step(
    direction: Vector, stretch: float, posterior: Posterior, gamma: float, sigma: float
) -> float:
    """A scoring step for the fan, with the information that it would have if z were known."""
    direction = np.where(np.abs(stretch * direction) < MAX_FAN, direction, 0.0)
    square = (posterior.weighted_square + gamma * posterior.gamma_score) / sigma**2
    information = np.maximum(square, 1.0) + 1 + (gamma / sigma) ** 2
    return float(direction @ (square - 1) / (information @ direction**2 + 1e-300))


def spread_step(square: float, signed: float, mean_z: float, ratio: float) -> tuple[float, float]:
    """The new σ² and ratio of spreads, from the means of u e², u e² z and z."""
    higher = max(square + signed, 1e-300)
    lower = max(square - signed, 1e-300)
    change = math.sqrt(higher / lower * (1 - mean_z + 1e-9) / (1 + mean_z + 1e-9))
    new = bounded_ratio(ratio * change)
    return (higher * ratio / new + lower * new / ratio) / 2, new


def bounded_ratio(ratio: float) -> float:
    return min(max(ratio, 1 / _MAX_SPREAD_RATIO), _MAX_SPREAD_RATIO)


def prior_step(gate_block: Matrix, prior: Vector, z: Vector) -> Vector:
    """A logistic regression step that cannot overshoot (the Jaakkola–Jordan bound)."""
    size = np.abs(prior) + 1e-8
    curvature = (gate_block.T * (np.tanh(size / 2) / (2 * size))) @ gate_block
    stride = len(curvature) + 1
    curvature.flat[stride::stride] += PRIOR_RIDGE  # the diagonal, except for the intercept
    return np.asarray(np.linalg.solve(curvature, z @ gate_block / 2), dtype=float)
