"""The likelihood method: set outliers aside, search, then settle on all the other rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fairlasso._arrays import NO_INDICES, Indices, Mask, Matrix, Vector
from fairlasso.solver._em import EMRun, model_from_groups, run_em
from fairlasso.solver._fit import Fit
from fairlasso.solver._kkt import KKT, check_group_step
from fairlasso.solver._levels import LevelEffects
from fairlasso.solver._mixture import Line, Mixture
from fairlasso.solver._plain import PlainFit, fit_plain
from fairlasso.solver._predictors import Predictors
from fairlasso.solver._rows import spread_sample
from fairlasso.solver._search import Search, smaller_side
from fairlasso.solver._starts import Found, best_of_starts, from_groups

SEARCH_ROWS = 10_000  # a sketch of a long table is fitted on this many
PILOT_ROWS = 2_000  # starts are compared on this many, and the winner refined on all
_ROW_STEPS = 10_000_000  # one group gives a flat likelihood, not worth crawling over for long
_FEWEST_STEPS, _MOST_LEVEL_STEPS = 20, 200
_MERGED = 0.2  # the γ/σ below which two groups have become one
_LEVEL_SWEEPS = 6


@dataclass(frozen=True, eq=False)
class Hints:
    """What the likelihood method can be told beyond X and y. By default, nothing."""

    bends: Mapping[int, int] = field(default_factory=dict)  # as for `Predictors`
    # By column of X: each row's level of the long category that the column stands for.
    levels: Mapping[int, Indices] = field(default_factory=dict)
    may_gate: bool = True  # whether the groups' shares may depend on the predictors
    may_fan: bool = False  # whether the gap and the noise may grow with the expected value
    floor: float = -np.inf
    ceiling: float = np.inf
    fewest: int = 0  # the rows that each group must have
    groups: Vector | None = None  # to start from, in place of the search: ±1, or 0 if unknown
    shared: tuple[Predictors, PlainFit] | None = None  # of this X and y, if they are at hand

    def at(self, rows: Indices | Mask) -> Self:
        levels = {column: codes[rows] for column, codes in self.levels.items()}
        groups = None if self.groups is None else self.groups[rows]
        return replace(self, levels=levels, groups=groups, shared=None)


def sketch_mixture(X: Matrix, y: Vector, predictors: Predictors | None = None) -> Mixture:
    """A quick fit with every choice left to the data, on a sample of a long table."""
    predictors = predictors or Predictors(X)
    rows = spread_sample(X, y, SEARCH_ROWS)
    predictors, y = predictors.at(rows), y[rows]
    predictors, y, plain = _without_outliers(predictors, y, fit_plain(predictors.X, y, predictors))
    return _find(Search(predictors, y), plain, Hints(may_fan=True), 1).state.model


def fit_likelihood(
    X: Matrix,
    y: Vector,
    gamma: float | None,
    lam: float | None,
    *,
    starts: int,
    max_iter: int,
    aside: Mask | None,
    hints: Hints,
) -> Fit:
    outliers = np.zeros(len(y), dtype=bool) if aside is None else aside.copy()
    if outliers.any() or hints.shared is None:
        predictors = Predictors(X[~outliers] if outliers.any() else X, bends=hints.bends)
        plain = fit_plain(predictors.X, y[~outliers], predictors)
    else:
        predictors, plain = hints.shared
    predictors, kept_y, kept_plain = _without_outliers(predictors, y[~outliers], plain)
    outliers[~outliers] = plain.outliers

    search = Search(predictors, kept_y, gamma, lam, max_iter, hints.may_gate)
    found = _find(search, kept_plain, hints.at(~outliers) if outliers.any() else hints, starts)
    settled, levels = _settle(search, found.state, hints, ~outliers)
    model = settled.model
    weights, expected = np.zeros(X.shape[1]), model.mean.at(X)
    weights[model.mean.columns] = model.mean.weights
    effects, intercept = {}, model.mean.intercept
    for column, each in zip(hints.levels, levels.effects if levels else (), strict=True):
        expected += (by_row := each[hints.levels[column]])
        effects[column], intercept = each - by_row.mean(), intercept + float(by_row.mean())
        weights[column] = by_row.std() / predictors.scale[column]
    z = settled.posterior.z
    if outliers.any():
        z = model.posterior(
            (y - expected) / model.scale(X), model.prior.at(X), model.censoring(y)
        ).z
    return Fit(
        weights=weights,
        intercept=intercept,
        gamma=model.gamma,
        lam=found.lam,
        sigma=model.sigma,
        expected=expected,
        p_higher=(1 + z) / 2,
        wild=outliers,
        objective_path=np.array(settled.path),
        converged=settled.converged,
        starts=found.starts,
        kkt=_check_stationary(predictors, settled),
        mixture=model,
        levels=effects,
        level_freedom=0.0 if levels is None else levels.freedom,
    )


def free_levels(
    predictors: Predictors, y: Vector, model: Mixture, codes: Mapping[int, Indices], rows: Mask
) -> tuple[Mixture, LevelEffects]:
    """Trade the columns that stood for long categories for their levels' one-group effects.

    `predictors` and `y` hold the `rows` of `codes`.
    """
    own = ~np.isin(model.mean.columns, [*codes])
    line = Line(model.mean.intercept, model.mean.columns[own], model.mean.weights[own])
    sizes = [int(each.max()) + 1 for each in codes.values()]
    levels = LevelEffects([each[rows] for each in codes.values()], sizes, float(y.var()))
    levels.settle(y - line.at(predictors.X), _LEVEL_SWEEPS)
    dropped = Line(0.0, model.mean.columns[~own], model.mean.weights[~own]).at(predictors.X)
    moved = float(dropped.mean() - levels.at(levels.codes).mean())
    return replace(model, mean=replace(line, intercept=line.intercept + moved)), levels


def _without_outliers(
    predictors: Predictors, y: Vector, plain: PlainFit
) -> tuple[Predictors, Vector, PlainFit]:
    kept = ~plain.outliers
    return predictors.at(kept), y[kept], PlainFit(plain.line, plain.residual[kept])


def _find(search: Search, plain: PlainFit, hints: Hints, starts: int) -> Found:
    """Search the uncensored rows, or a sample of them, and refine the winner on all."""
    predictors, y = search.predictors, search.y
    rows = np.flatnonzero((hints.floor < y) & (y < hints.ceiling))
    if len(rows) > 2 * PILOT_ROWS:
        sample = spread_sample(predictors.X, y, PILOT_ROWS * len(y) // len(rows))
        rows = np.intersect1d(rows, sample, assume_unique=True)
    if hints.groups is None and len(rows) == len(y):
        found = best_of_starts(search, plain, starts - 1, may_fan=hints.may_fan)
        return replace(found, state=search.shape_noise(found.state))
    if hints.groups is not None:
        rows = rows[hints.groups[rows] != 0]
    pilot = replace(search, predictors=predictors.at(rows), y=y[rows])
    plain = fit_plain(pilot.predictors.X, pilot.y, pilot.predictors)
    if hints.groups is None:
        found = best_of_starts(pilot, plain, starts - 1, may_fan=hints.may_fan)
    else:
        found = from_groups(pilot, plain, hints.groups[rows], may_fan=hints.may_fan)
    model = replace(found.state.model, floor=hints.floor, ceiling=hints.ceiling)
    state, lam = search.refine(search.run_em(model))
    return Found(search.shape_noise(state), lam, found.starts)


def _settle(
    search: Search, state: EMRun, hints: Hints, rows: Mask
) -> tuple[EMRun, LevelEffects | None]:
    """Run to convergence. Where a group dwindles away, hold the shares even and start again."""
    predictors, y, n = search.predictors, search.y, len(search.y)
    steps, tol = max(_FEWEST_STEPS, _ROW_STEPS // n), min(1e-7, 1e-3 / n)

    def run(model: Mixture, steps: int, *, free_share: bool) -> tuple[EMRun, LevelEffects | None]:
        levels = None
        if hints.levels:
            model, levels = free_levels(predictors, y, model, hints.levels, rows)
        further = run_em(
            predictors,
            y,
            model,
            free_gamma=search.gamma is None,
            tol=tol,
            steps=min(steps, search.max_steps),
            free_share=free_share,
            levels=levels,
        )
        return further, levels

    def is_split(run: EMRun) -> bool:
        merged = hints.fewest and run.model.gamma < _MERGED * run.model.sigma
        return smaller_side(run) >= max(hints.fewest, 1) and not merged

    if smaller_side(state) >= hints.fewest:
        if hints.levels:
            settled, levels = run(
                state.model,
                min(steps, _MOST_LEVEL_STEPS // (4 if hints.fewest else 1)),
                free_share=True,
            )
        else:
            settled, levels = search.resume(state, tol, steps), None
        if search.gamma is not None or is_split(settled):
            return settled, levels
    residual = y - state.model.mean.at(predictors.X)
    z = np.where(residual > np.median(residual), 1.0, -1.0)
    halves = model_from_groups(predictors, y, z, state.model.mean.columns, NO_INDICES, search.gamma)
    halves = replace(halves, prior=Line(0.0), floor=hints.floor, ceiling=hints.ceiling)
    while True:
        settled, levels = run(halves, steps := min(steps, _FEWEST_STEPS), free_share=False)
        if is_split(settled) or steps == 1:
            return settled, levels
        steps //= 4  # stop before the groups merge, or a long tail draws one of them out


def _check_stationary(predictors: Predictors, state: EMRun) -> KKT:
    """The paper's conditions, for the problem that this method solves.

    The kept weights are unpenalised, so their gradient must vanish. Each row's evidence for its
    group, prior included, takes the place of its residual; labels follow that evidence, so only
    stationarity can fail.
    """
    support, posterior = state.model.mean.columns, state.posterior
    score = posterior.score / state.model.scale(predictors.X)
    gradient = predictors.covariance(score)[support] / predictors.scale[support]
    worst = np.abs(np.append(gradient, score.mean())).max() / state.model.sigma
    labels = np.where(posterior.z >= 0, 1.0, -1.0)
    return KKT(float(worst), *check_group_step(posterior.z, labels), tolerance=1e-3)
