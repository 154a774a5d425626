"""The lasso step, and the choice of its λ. Both work on moments, never on rows."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lasso_path

from fairlasso._arrays import NO_INDICES, Indices, Matrix, Vector
from fairlasso.solver._bends import choose_bends, partial_out
from fairlasso.solver._predictors import Predictors, invert, with_ridge

_WORKING_SET = 200
_PATH_RATIO = 0.8
_PATH_BATCH = 8
_MAX_BATCHES = 8
_KNOT_PENALTY = 3.0  # 2 ln k, for having chosen among about five knots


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
    *,
    standardize: bool = False,
) -> Vector:
    """Minimise ‖Xw − t‖² / (2n) + λ‖w‖₁, given Xᵀt / n and tᵀt / n. Hinges get no weight.

    With `standardize`, the penalty counts each weight in its column's standard deviations.
    """
    unit = predictors.scale if standardize else np.ones(predictors.d)
    weights = np.zeros(predictors.d) if start is None else start.copy()
    columns = np.flatnonzero(weights) if predictors.is_wide else predictors.straight
    while True:
        if len(columns):
            own = unit[columns]
            gram = predictors.gram(columns) / np.outer(own, own)
            problem = _Lasso(gram, covariance[columns] / own, mean_square)
            path = problem.descend(np.array([lam]), weights[columns] * own, 1e-12)
            weights[columns] = path[:, 0] / own
        if not predictors.is_wide:
            return weights
        # Grow the working set by the columns that most violate optimality.
        excess = np.abs(covariance - predictors.gram_times(weights)) - lam * unit
        excess /= predictors.scale
        excess[columns] = excess[predictors.hinges[0]] = 0.0
        worst = np.argsort(-excess)[:_WORKING_SET]
        worst = worst[excess[worst] > 1e-8 * np.abs(covariance / predictors.scale).max()]
        if not len(worst):
            return weights
        columns = np.union1d(columns, worst)


def penalties(predictors: Predictors) -> tuple[float, float]:
    """The deviance that one more predictor must gain, by the extended BIC, and one more hinge."""
    log_d = np.log(max(predictors.d - len(predictors.bends), 1))
    penalty = float(log_d + max(np.log(predictors.n), log_d + 2))
    return penalty, penalty + _KNOT_PENALTY


def select(
    predictors: Predictors,
    covariance: Vector,
    variance: float,
    *,
    penalty: float,
    current: Indices = NO_INDICES,
    limit: float = np.inf,
    bend_penalty: float | None = None,
) -> Selection:
    """The lasso's best support, and with `bend_penalty`, the hinges that pay it.

    The columns count in standard deviations, so their units have no say.
    """
    columns = _screen(predictors, covariance, current)
    chosen = _along_path(predictors, covariance, variance, columns, NO_INDICES, penalty, limit)
    if bend_penalty is None or not predictors.bends:
        return chosen
    bent = choose_bends(predictors, covariance, variance, chosen.support, bend_penalty)
    if not len(bent):
        return chosen
    # A curve left in the noise drowns weak predictors, and lets in stand-ins for it.
    others = np.setdiff1d(columns, bent)
    again = _along_path(predictors, covariance, variance, others, bent, penalty, limit)
    straight = np.union1d(again.support, np.intersect1d(bent, predictors.straight))
    bent = choose_bends(predictors, covariance, variance, straight, bend_penalty)
    return Selection(np.union1d(straight, bent), again.lam if len(again.support) else chosen.lam)


def _along_path(
    predictors: Predictors,
    covariance: Vector,
    variance: float,
    columns: Indices,
    kept: Indices,
    penalty: float,
    limit: float,
) -> Selection:
    """Walk down the lasso path, and keep the support whose unpenalised refit scores best."""
    n = predictors.n - len(kept)
    gram, covariance, variance = partial_out(predictors, covariance, variance, columns, kept)
    if variance <= 0 or not covariance.any():
        return Selection(NO_INDICES, 0.0)
    best = Selection(NO_INDICES, float(np.abs(covariance).max()))
    best_score = score = n * np.log(variance)
    support, unexplained = NO_INDICES, variance
    for lam, weights in _Lasso(gram, covariance, variance).path(best.lam):
        previous, support = support, np.flatnonzero(weights)
        size = len(support)
        if size > min(limit, n / 2 - 1):
            break
        if size != len(previous) or (support != previous).any():
            part = covariance[support]
            explained = part @ invert(gram[support[:, None], support]) @ part
            unexplained = max(variance - float(explained), 1e-9 * variance)
            score = n * np.log(unexplained) + penalty * size * n / (n - size - 1)
            if score < best_score:
                best, best_score = Selection(columns[support], lam), score
        # Below this λ, only a predictor that is masked by others can still pay its penalty.
        noise_level = np.sqrt(unexplained * penalty / n)
        if lam < noise_level * (1.0 if score > best_score + 4 * penalty else 0.1):
            break
    return best


def _screen(predictors: Predictors, covariance: Vector, current: Indices) -> Indices:
    """For wide X: the columns that best explain the target, or what `current` leaves of it."""
    if not predictors.is_wide:
        return predictors.straight
    weights = np.zeros(predictors.d)
    weights[current] = invert(predictors.gram(current)) @ covariance[current]
    promise = np.abs(covariance - predictors.gram_times(weights)) / predictors.scale
    size = max(_WORKING_SET, predictors.n // 2)
    return np.intersect1d(np.union1d(current, np.argsort(-promise)[:size]), predictors.straight)


@dataclass(frozen=True, eq=False)
class _Lasso:
    gram: Matrix
    covariance: Vector
    mean_square: float

    @cached_property
    def table(self) -> tuple[Matrix, Vector]:
        """An X and y of d + 1 rows with these moments, since scikit-learn asks for rows."""
        d = len(self.gram)
        X, y = np.zeros((d + 1, d), order="F"), np.zeros(d + 1)
        try:
            X[:d] = np.linalg.cholesky(with_ridge(self.gram), upper=True)
            y[:d] = solve_triangular(X[:d], self.covariance, trans="T", check_finite=False)
        except np.linalg.LinAlgError:  # rounding has left duplicate columns a negative variance
            values, vectors = np.linalg.eigh(self.gram)
            root = np.sqrt(np.maximum(values, 1e-10 * values[-1]))
            X[:d], y[:d] = (vectors * root).T, self.covariance @ vectors / root
        y[d] = np.sqrt(max(self.mean_square - float(y @ y), 0.0))
        return X * np.sqrt(d + 1), y * np.sqrt(d + 1)

    def path(self, lam: float) -> Iterator[tuple[float, Vector]]:
        """λ and the weights, falling from `lam` for as long as they are asked for."""
        weights, unexplained = np.zeros(len(self.gram)), 1.0
        for _ in range(_MAX_BATCHES):
            lams = lam * _PATH_RATIO ** np.arange(1.0, _PATH_BATCH + 1)
            path = self.descend(lams, weights, 1e-5 * unexplained)
            yield from zip(lams.tolist(), path.T, strict=True)
            lam, weights = lams[-1], path[:, -1]
            explained = weights @ (2 * self.covariance - self.gram @ weights) / self.mean_square
            unexplained = max(1 - float(explained), 1e-9)

    def descend(self, lams: Vector, start: Vector, tol: float) -> Matrix:
        X, y = self.table
        with warnings.catch_warnings(), config_context(skip_parameter_validation=True):
            warnings.simplefilter("ignore", ConvergenceWarning)  # the KKT check tells of it
            warnings.filterwarnings("ignore", "Coordinate descent without L1")  # λ = 0 is meant
            _, path, _ = lasso_path(
                X,
                y,
                alphas=lams,
                precompute=np.ascontiguousarray(len(y) * self.gram),
                Xy=len(y) * self.covariance,
                coef_init=start.copy(),
                check_input=False,
                tol=tol,
                max_iter=20_000 if len(lams) == 1 else 300,
            )
        # A duplicate column is left with rounding dust, which is no selection.
        effect = np.abs(path) * np.sqrt(self.gram.diagonal())[:, None]
        return np.where(effect > 1e-10 * np.sqrt(self.mean_square), path, 0.0)
