"""The lasso step, and the choice of its λ. Both work on moments, never on rows."""

import warnings
from dataclasses import dataclass

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lasso_path

from fairlasso._arrays import NO_INDICES, Indices, Matrix, Vector
from fairlasso.solver._predictors import Predictors, invert

_WORKING_SET = 200
_PATH_RATIO = 0.8
_PATH_BATCH = 8
_MAX_BATCHES = 8


@dataclass(frozen=True)
class Selection:
    support: Indices
    lam: float


def solve_lasso(
    predictors: Predictors,
    covariance: Vector,
    mean_square: float,
    lam: float,
    start: Vector | None = None,
) -> Vector:
    """Minimise ‖Xw − t‖² / (2n) + λ‖w‖₁, given Xᵀt / n and tᵀt / n."""
    weights = np.zeros(predictors.d) if start is None else start.copy()
    columns = np.flatnonzero(weights) if predictors.is_wide else predictors.varying
    while True:
        if len(columns):
            gram = predictors.gram(columns)
            weights[columns] = _descend(
                gram, covariance[columns], mean_square, np.array([lam]), weights[columns], 1e-12
            )[:, 0]
        if not predictors.is_wide:
            return weights
        # Grow the working set by the columns that most violate optimality.
        excess = np.abs(covariance - predictors.gram_times(weights)) - lam
        excess[columns] = 0.0
        worst = np.argsort(-excess)[:_WORKING_SET]
        worst = worst[excess[worst] > 1e-8 * np.abs(covariance).max()]
        if not len(worst):
            return weights
        columns = np.union1d(columns, worst)


def ebic_penalty(n: int, d: int) -> float:
    """What one more predictor must gain in deviance: the extended BIC's penalty."""
    return float(np.log(d) + max(np.log(n), np.log(d) + 2))


def select(
    predictors: Predictors,
    covariance: Vector,
    variance: float,
    *,
    standardize: bool,
    penalty: float,
    current: Indices = NO_INDICES,
    limit: float = np.inf,
) -> Selection:
    """Walk down the lasso path, and keep the support whose unpenalised refit scores best."""
    n = predictors.n
    columns = _screen(predictors, covariance, current)
    if not len(columns) or variance <= 0 or not covariance[columns].any():
        return Selection(NO_INDICES, 0.0)
    scale = predictors.scale[columns] if standardize else np.ones(len(columns))
    gram = predictors.gram(columns) / np.outer(scale, scale)
    covariance = covariance[columns] / scale
    smallest_deviation = np.sqrt(np.diag(gram).min())

    lam = float(np.abs(covariance).max())
    best, best_score = Selection(NO_INDICES, lam), n * np.log(variance)
    weights, support, score, unexplained = np.zeros(len(columns)), NO_INDICES, best_score, variance
    for _ in range(_MAX_BATCHES):
        lams: Vector = lam * _PATH_RATIO ** np.arange(1.0, _PATH_BATCH + 1)
        path = _descend(gram, covariance, variance, lams, weights, 1e-5 * unexplained / variance)
        for lam, weights in zip(lams, path.T, strict=True):
            previous, support = support, np.flatnonzero(weights)
            size = len(support)
            if size > min(limit, n / 2 - 1):
                return best
            if not np.array_equal(support, previous):
                part = covariance[support]
                explained = part @ invert(gram[np.ix_(support, support)]) @ part
                unexplained = max(variance - float(explained), 1e-9 * variance)
                score = n * np.log(unexplained) + penalty * size * n / (n - size - 1)
                if score < best_score:
                    best, best_score = Selection(columns[support], float(lam)), score
            # Below this λ, only a predictor that is masked by others can still pay its penalty.
            noise_level = smallest_deviation * np.sqrt(unexplained * penalty / n)
            if lam < noise_level * (1.0 if score > best_score + 4 * penalty else 0.1):
                return best
    return best


def _screen(predictors: Predictors, covariance: Vector, current: Indices) -> Indices:
    """For wide X: the columns that best explain the target, or what `current` leaves of it."""
    if not predictors.is_wide:
        return predictors.varying
    weights = np.zeros(predictors.d)
    weights[current] = invert(predictors.gram(current)) @ covariance[current]
    promise = np.abs(covariance - predictors.gram_times(weights)) / predictors.scale
    size = max(_WORKING_SET, predictors.n // 2)
    return np.intersect1d(np.union1d(current, np.argsort(-promise)[:size]), predictors.varying)


def _descend(
    gram: Matrix, covariance: Vector, mean_square: float, lams: Vector, start: Vector, tol: float
) -> Matrix:
    # Given moments, scikit-learn reads only the shape of X and the norm of y: one row will do.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the KKT check reports any shortfall
        _, path, _ = lasso_path(
            np.zeros((1, len(covariance))),
            np.sqrt([mean_square]),
            alphas=lams,
            precompute=np.ascontiguousarray(gram),
            Xy=np.ascontiguousarray(covariance),
            coef_init=start.copy(),
            check_input=False,
            tol=tol,
            max_iter=20_000 if len(lams) == 1 else 300,
        )
    # A duplicate column is left with rounding dust, which is no selection.
    effect = np.abs(path) * np.sqrt(np.diag(gram))[:, None]
    return np.where(effect > 1e-10 * np.sqrt(mean_square), path, 0.0)
