"""The scikit-learn estimator."""

import warnings
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from fairlasso._arrays import Mask, Matrix, Vector
from fairlasso._bounds import LARGEST
from fairlasso.errors import InputError
from fairlasso.solver._fit import METHODS, Fit, Method
from fairlasso.solver._likelihood import Hints, fit_likelihood
from fairlasso.solver._mixture import Mixture
from fairlasso.solver._paper import (
    PAPER_LAMBDA,
    fit_paper,
    paper_gamma,
    require_sdp_size,
    sdp_group_step,
    sign_group_step,
)

MAX_ITER = 1_000


def check_parameters(method: object, gamma: object, lam: object, n_starts: object) -> None:
    if method not in METHODS:
        raise InputError(f"Unknown method {method!r}. Choose one of: {', '.join(METHODS)}.")
    if gamma is not None and not (isinstance(gamma, Real) and 0 < float(gamma) < LARGEST):
        raise InputError(
            f"γ (gamma) must be a positive number, not {gamma!r}: it is half the gap between "
            "the groups. Leave it unset to let the method choose."
        )
    if lam is not None and not (isinstance(lam, Real) and 0 <= float(lam) < np.inf):
        raise InputError(
            f"λ (lambda) must be zero or a positive number, not {lam!r}. "
            "Leave it unset to let the method choose."
        )
    if not (isinstance(n_starts, Integral) and int(n_starts) >= 1):
        raise InputError(f"The number of starts must be a whole number from 1, not {n_starts!r}.")


def solve(
    X: Matrix,
    y: Vector,
    method: Method = "likelihood",
    gamma: float | None = None,
    lam: float | None = None,
    *,
    n_starts: int = 1,
    max_iter: int = MAX_ITER,
    random_state: int | np.random.RandomState | None = 0,
    aside: Mask | None = None,
    hints: Hints | None = None,
) -> Fit:
    """Fit finite float arrays.

    Only `likelihood` takes `hints` other than `subjects`. It labels the rows set `aside`, but does
    not learn from them.
    """
    check_parameters(method, gamma, lam, n_starts)
    if np.ptp(y) == 0:
        raise InputError("The target is constant, so there is nothing to explain.")
    hints = hints or Hints()
    if method == "likelihood":
        return fit_likelihood(
            X,
            y,
            gamma,
            lam,
            starts=n_starts,
            max_iter=max_iter,
            aside=aside,
            hints=hints,
        )
    if method == "sdp":
        require_sdp_size(len(y))
    return fit_paper(
        X,
        y,
        paper_gamma(y) if gamma is None else float(gamma),
        PAPER_LAMBDA if lam is None else float(lam),
        group_step=sdp_group_step if method == "sdp" else sign_group_step,
        starts=n_starts,
        max_iter=max_iter,
        rng=check_random_state(random_state),
        subjects=hints.subjects,
    )


class FairLasso(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Sparse regression with two hidden groups: y = b + Xw + γz + noise, z = ±1.

    The ``paper`` and ``sdp`` methods fix b = 0 and find a stationary point of::

        ‖Xw + γz − y‖² / (2n) + λ‖w‖₁

    The ``likelihood`` method uses the same lasso to choose the predictors, then estimates b, w,
    γ, the noise and the group shares by maximum likelihood, free of the lasso's shrinkage. It is
    linear in the X given: curves, long categories and floors are left to `fairlasso.audit`.

    Every method returns a split, even of pure noise. `fairlasso.audit` tests whether it is real.

    Parameters
    ----------
    method : {"likelihood", "paper", "sdp"}
        ``sdp`` solves the paper's semidefinite programme with SCS, for at most 150 rows.
        ``paper`` solves the same programme in closed form.
    gamma : float, optional
        Half the gap between the groups. By default it is estimated (``likelihood``), or half the
        range of y.
    lam : float, optional
        The lasso's penalty. By default the extended BIC chooses it (``likelihood``), or it is 0.15.
        ``likelihood`` applies it to standardised columns, so that their units have no say.
    random_state : int, RandomState or None
        Seeds the extra starts of ``paper`` and ``sdp``. ``likelihood`` draws nothing at random.
    n_starts : int
        Each start after the first is tried in addition to the method's own; the best is kept.
    max_iter : int
        The most steps for one start. A fit that has not settled gives a `ConvergenceWarning`.

    Attributes
    ----------
    coef_, intercept_, gamma_, lam_, sigma_
        w, b, γ, λ and the scale of the noise.
    labels_ : ndarray of shape (n_samples,)
        +1 for the higher group and −1 for the lower.
    p_higher_ : ndarray of shape (n_samples,)
        Each row's probability of the higher group; 0 or 1 unless the method is ``likelihood``.
    outliers_ : ndarray of shape (n_samples,)
        True for the far rows (at most 2%) that ``likelihood`` labels but does not learn from.
    objective_path_ : ndarray
        The objective after each step; for ``likelihood``, the negative log likelihood per row
        once the predictors are chosen.
    converged_, n_iter_, kkt_
        Whether the loop settled, its number of steps, and the optimality conditions.
    """

    def __init__(
        self,
        method: Method = "likelihood",
        gamma: float | None = None,
        lam: float | None = None,
        random_state: int | np.random.RandomState | None = 0,
        *,
        n_starts: int = 1,
        max_iter: int = MAX_ITER,
    ) -> None:
        self.method = method
        self.gamma = gamma
        self.lam = lam
        self.random_state = random_state
        self.n_starts = n_starts
        self.max_iter = max_iter

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit X and y. The attributes are in their units."""
        if not (isinstance(self.max_iter, Integral) and self.max_iter >= 1):
            raise InputError(f"max_iter must be a whole number from 1, not {self.max_iter!r}.")
        matrix, target = self._validate(X, y, ensure_min_samples=2)
        fit = solve(
            matrix,
            target,
            self.method,
            self.gamma,
            self.lam,
            n_starts=self.n_starts,
            max_iter=self.max_iter,
            random_state=self.random_state,
        )
        self.coef_: Vector = fit.weights
        self.intercept_: float = fit.intercept
        self.gamma_: float = fit.gamma
        self.lam_ = fit.lam
        self.sigma_ = fit.sigma
        self.labels_: NDArray[np.int64] = fit.labels
        self.p_higher_ = fit.p_higher
        self.outliers_ = fit.outliers
        self.objective_path_ = fit.objective_path
        self.n_iter_ = len(fit.objective_path)
        self.converged_ = fit.converged
        self.kkt_ = fit.kkt
        self._mixture: Mixture | None = fit.mixture
        if not fit.converged:
            warnings.warn(
                f"FairLasso stopped at its limit of steps before it had settled "
                f"(max_iter={self.max_iter}).",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self

    def predict(self, X: ArrayLike) -> Vector:
        """b + Xw: the prediction without the group effect."""
        check_is_fitted(self)
        matrix = validate_data(self, X, dtype=np.float64, reset=False)
        return np.asarray(matrix @ self.coef_ + self.intercept_)

    def predict_group(self, X: ArrayLike, y: ArrayLike) -> NDArray[np.int64]:
        """+1 for each row in the higher group and −1 for the lower, by the rule behind `labels_`.

        The rows need not be those that were fitted. It takes y, since a group shows in what X
        leaves unexplained.
        """
        check_is_fitted(self)
        return self._groups(*self._validate(X, y, reset=False))

    def debias(self, X: ArrayLike, y: ArrayLike) -> Vector:
        """y − γz, with z from `predict_group`. It moves every row, even if the split is noise."""
        check_is_fitted(self)
        matrix, target = self._validate(X, y, reset=False)
        return target - self.gamma_ * self._groups(matrix, target)

    def _groups(self, X: Matrix, y: Vector) -> NDArray[np.int64]:
        model = self._mixture
        if model is None:  # the sign is also the solution of the semidefinite programme
            z = sign_group_step(y - X @ self.coef_, self.gamma_)
        else:
            z = model.posterior(model.residual(X, y), model.prior.at(X)).z
        return np.where(z >= 0, 1, -1)

    def _validate(self, X: ArrayLike, y: ArrayLike, **checks: object) -> tuple[Matrix, Vector]:
        try:
            matrix, target = validate_data(self, X, y, dtype=np.float64, y_numeric=True, **checks)
            return matrix, np.asarray(target, dtype=np.float64)
        except ValueError as error:
            raise InputError(str(error)) from error

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # The paper's γ, half the target's range, leaves little for the predictors to explain.
        tags.regressor_tags.poor_score = self.method != "likelihood"
        return tags
