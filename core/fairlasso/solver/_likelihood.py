"""The likelihood method: set outliers aside, search, then settle on all the other rows."""

from dataclasses import replace

import numpy as np

from fairlasso._arrays import Mask, Matrix, Vector
from fairlasso.solver._em import EMRun
from fairlasso.solver._fit import Fit
from fairlasso.solver._kkt import KKT, check_group_step
from fairlasso.solver._mixture import Mixture, posterior_of
from fairlasso.solver._plain import PlainFit, fit_plain
from fairlasso.solver._predictors import Predictors
from fairlasso.solver._rows import spread_sample
from fairlasso.solver._search import Search, splits_rows

# Starts are compared on this many rows; the winner is then refined on all of them.
SEARCH_ROWS = 10_000
_ROW_STEPS = 30_000_000  # one group gives a flat likelihood, not worth crawling over for long


def sketch_mixture(X: Matrix, y: Vector) -> Mixture:
    """A quick fit with every choice left to the data, whatever the scale of X."""
    predictors, y, plain, _ = _without_outliers(X, y)
    return Search(predictors, y, standardize=True).run(plain).state.model


def fit_likelihood(
    X: Matrix,
    y: Vector,
    gamma: float | None,
    lam: float | None,
    *,
    starts: int,
    max_iter: int,
    aside: Mask | None,
) -> Fit:
    if aside is None:
        predictors, kept_y, plain, outliers = _without_outliers(X, y)
    else:
        outliers = aside.copy()
        predictors, kept_y, plain, outliers[~aside] = _without_outliers(X[~aside], y[~aside])
    search = Search(predictors, kept_y, gamma, lam)
    if len(kept_y) <= 2 * SEARCH_ROWS:
        found = search.run(plain, starts - 1)
        state, lam = search.with_tails(search.resume(found.state)), found.lam
    else:
        rows = spread_sample(predictors.X, kept_y, SEARCH_ROWS)
        pilot = Search(Predictors(predictors.X[rows]), kept_y[rows], gamma, lam)
        found = pilot.run(PlainFit(plain.line, plain.residual[rows]), starts - 1)
        state, lam = search.refine(search.run_em(found.state.model))
        state = search.with_tails(state)

    steps = min(max_iter, max(30, _ROW_STEPS // len(kept_y)))
    settled = search.resume(state, tol=min(1e-7, 1e-3 / len(kept_y)), steps=steps)
    if splits_rows(state) and not splits_rows(settled):
        # The groups were merging into one. Keep the last split, to have one to describe.
        settled = replace(state, converged=False)

    model = settled.model
    weights = np.zeros(X.shape[1])
    weights[model.mean.columns] = model.mean.weights
    z = posterior_of(model, X, y).z if outliers.any() else settled.posterior.z
    return Fit(
        weights=weights,
        intercept=model.mean.intercept,
        gamma=model.gamma,
        lam=lam,
        sigma=model.sigma,
        expected=model.mean.at(X),
        p_higher=(1 + z) / 2,
        wild=outliers,
        objective_path=np.array(settled.path),
        converged=settled.converged,
        starts=found.starts,
        kkt=_check_stationary(predictors, settled),
        mixture=model,
    )


def _without_outliers(X: Matrix, y: Vector) -> tuple[Predictors, Vector, PlainFit, Mask]:
    predictors = Predictors(X)
    plain = fit_plain(X, y, predictors)
    outliers = plain.outliers
    if outliers.any():
        predictors, y = Predictors(X[~outliers]), y[~outliers]
        plain = PlainFit(plain.line, plain.residual[~outliers])
    return predictors, y, plain, outliers


def _check_stationary(predictors: Predictors, state: EMRun) -> KKT:
    """The paper's conditions, for the problem that this method solves.

    The kept weights are unpenalised, so their gradient must vanish. Each row's evidence for its
    group, prior included, takes the place of its residual; labels follow that evidence, so only
    stationarity can fail.
    """
    support, posterior = state.model.mean.columns, state.posterior
    gradient = predictors.covariance(posterior.score)[support] / predictors.scale[support]
    worst = np.abs(np.append(gradient, posterior.score.mean())).max() / state.model.sigma
    labels = np.where(posterior.z >= 0, 1.0, -1.0)
    return KKT(float(worst), *check_group_step(posterior.z, labels), tolerance=1e-3)
