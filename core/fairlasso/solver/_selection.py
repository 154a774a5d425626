"""Variable selection: the lasso, with λ by the extended BIC, and hinges by stepwise search.

The lasso is Tibshirani's (1996), the extended BIC Chen and Chen's (2008), and the hinges are those
of MARS (Friedman, 1991). All of it works on moments, never on rows.
"""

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
from fairlasso.solver._predictors import Predictors, invert, with_ridge

_WORKING_SET = 200
_PATH_RATIO = 0.8
_PATH_BATCH = 8
_MAX_BATCHES = 8
_KNOT_PENALTY = 3.0  # 2 ln k, for having chosen among about five knots

_COLLINEAR = 1e-6  # the share of a column's variance that rounding can leave unexplained
_ROWS_PER_WEIGHT = 4  # with fewer, a curve would follow the noise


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
        hinges, _ = predictors.hinges
        excess[columns] = 0.0
        excess[hinges] = 0.0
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
    # A curve left in the noise drowns weak predictors, and lets in others that mimic it.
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
    gram, covariance, variance = _partial_out(predictors, covariance, variance, columns, kept)
    if variance <= 0 or not covariance.any():
        return Selection(NO_INDICES, 0.0)
    best = Selection(NO_INDICES, float(np.abs(covariance).max()))
    score = n * np.log(variance)
    best_score = score
    support = NO_INDICES
    unexplained = variance
    for lam, weights in _Lasso(gram, covariance, variance).path(best.lam):
        previous = support
        support = np.flatnonzero(weights)
        size = len(support)
        if size > min(limit, n / 2 - 1):
            break
        if size != len(previous) or (support != previous).any():
            part = covariance[support]
            explained = part @ invert(gram[support[:, None], support]) @ part
            unexplained = max(variance - float(explained), 1e-9 * variance)
            score = n * np.log(unexplained) + penalty * size * n / (n - size - 1)
            if score < best_score:
                best = Selection(columns[support], lam)
                best_score = score
        # Below this λ, only a predictor that is masked by others can still pay its penalty.
        noise_level = np.sqrt(unexplained * penalty / n)
        is_far_behind = score > best_score + 4 * penalty
        smallest_lam = noise_level if is_far_behind else 0.1 * noise_level
        if lam < smallest_lam:
            break
    return best


def _screen(predictors: Predictors, covariance: Vector, current: Indices) -> Indices:
    """For wide X: the columns that best explain the target, or what `current` leaves of it."""
    if not predictors.is_wide:
        return predictors.straight
    weights = np.zeros(predictors.d)
    weights[current] = predictors.least_squares(current, covariance)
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
        X = np.zeros((d + 1, d), order="F")
        y = np.zeros(d + 1)
        try:
            X[:d] = np.linalg.cholesky(with_ridge(self.gram), upper=True)
            y[:d] = solve_triangular(X[:d], self.covariance, trans="T", check_finite=False)
        except np.linalg.LinAlgError:  # rounding has left duplicate columns a negative variance
            values, vectors = np.linalg.eigh(self.gram)
            root = np.sqrt(np.maximum(values, 1e-10 * values[-1]))
            X[:d] = (vectors * root).T
            y[:d] = self.covariance @ vectors / root
        y[d] = np.sqrt(max(self.mean_square - float(y @ y), 0.0))
        return X * np.sqrt(d + 1), y * np.sqrt(d + 1)

    def path(self, lam: float) -> Iterator[tuple[float, Vector]]:
        """λ and the weights, falling from `lam` for as long as they are asked for."""
        weights = np.zeros(len(self.gram))
        unexplained = 1.0
        for _ in range(_MAX_BATCHES):
            lams = lam * _PATH_RATIO ** np.arange(1.0, _PATH_BATCH + 1)
            path = self.descend(lams, weights, 1e-5 * unexplained)
            yield from zip(lams.tolist(), path.T, strict=True)
            lam = lams[-1]
            weights = path[:, -1]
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
        # A duplicate column keeps a tiny weight from rounding, and must not count as selected.
        effect = np.abs(path) * np.sqrt(self.gram.diagonal())[:, None]
        return np.where(effect > 1e-10 * np.sqrt(self.mean_square), path, 0.0)


def choose_bends(
    predictors: Predictors, covariance: Vector, variance: float, support: Indices, penalty: float
) -> Indices:
    """The hinges that gain `penalty` in deviance beyond `support`, with the numbers they bend.

    They are added and dropped one at a time. The lasso is no use here: a number's hinges resemble
    each other, so it would take them in runs.
    """
    hinges, numbers = predictors.hinges
    n = predictors.n
    chosen = np.zeros(len(hinges), dtype=bool)
    candidates = np.concatenate([hinges, numbers])

    def columns() -> Indices:
        return np.union1d(support, np.append(hinges[chosen], numbers[chosen]))

    for _ in hinges:
        kept = columns()
        if _ROWS_PER_WEIGHT * (len(kept) + 2) > n:
            break
        gram, left, unexplained = _partial_out(predictors, covariance, variance, candidates, kept)
        explained, cost = _with_its_number(gram, left)
        remaining = np.maximum(1 - explained / unexplained, 1e-9)
        gain = np.where(chosen, 0.0, -(n - len(kept) - 2) * np.log(remaining) - penalty * cost)
        if gain.max() <= 0 or unexplained < 1e-8 * variance:
            break
        chosen[gain.argmax()] = True

    while chosen.any():  # a later pair of hinges can make an earlier one needless
        kept = columns()
        inverse = invert(predictors.gram(kept))
        weights = inverse @ covariance[kept]
        unexplained = max(variance - float(weights @ covariance[kept]), 1e-9 * variance)
        loss = (weights**2 / inverse.diagonal())[np.searchsorted(kept, hinges[chosen])]
        if (n - len(kept) - 1) * np.log1p(loss.min() / unexplained) > penalty:
            break
        chosen[np.flatnonzero(chosen)[loss.argmin()]] = False
    return np.union1d(hinges[chosen], numbers[chosen])


def _partial_out(
    predictors: Predictors, covariance: Vector, variance: float, columns: Indices, kept: Indices
) -> tuple[Matrix, Vector, float]:
    """The moments of standardised `columns` and the target, less what `kept` explains of them."""
    both = np.concatenate([kept, columns])
    k = len(kept)
    scale = predictors.scale[both]
    gram = predictors.gram(both) / np.outer(scale, scale)
    covariance = covariance[both] / scale
    if not k:
        return gram, covariance, variance
    inverse = invert(gram[:k, :k])
    through = gram[k:, :k] @ inverse
    left = gram[k:, k:] - through @ gram[:k, k:]
    spent = left.diagonal() < _COLLINEAR
    left[spent] = 0.0
    left[:, spent] = 0.0
    covariance_left = np.where(spent, 0.0, covariance[k:] - through @ covariance[:k])
    explained = float(covariance[:k] @ inverse @ covariance[:k])
    return left, covariance_left, max(variance - explained, 1e-9 * variance)


def _with_its_number(gram: Matrix, covariance: Vector) -> tuple[Vector, Vector]:
    """The variance that each hinge explains along with its number, and the new weights it takes."""
    k = len(gram) // 2
    own = gram.diagonal()[:k]
    of_number = gram.diagonal()[k:]
    shared = gram.diagonal(k)
    is_new = of_number > 0
    per_variance = np.divide(1.0, of_number, out=np.zeros(k), where=is_new)
    own = own - shared**2 * per_variance
    beyond = covariance[:k] - shared * covariance[k:] * per_variance
    explained = covariance[k:] ** 2 * per_variance + beyond**2 / np.maximum(own, _COLLINEAR)
    return np.where(own > _COLLINEAR, explained, 0.0), np.where(is_new, 2.0, 1.0)
