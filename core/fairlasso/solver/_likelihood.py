"""Maximum likelihood: set outliers aside, search, then settle on all the other rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector, take_rows
from fairlasso.solver._em import GRADIENT_TOLERANCE, EMRun, run_em
from fairlasso.solver._fit import KKT, Fit
from fairlasso.solver._mixture import Line, Mixture
from fairlasso.solver._one_group import PlainFit, fit_plain
from fairlasso.solver._people import person_means, pooled_groups
from fairlasso.solver._predictors import Predictors
from fairlasso.solver._random_effects import LevelEffects, free_levels
from fairlasso.solver._rows import PILOT_ROWS, SEARCH_ROWS, spread_sample
from fairlasso.solver._search import Optimum, Search, best_of_starts, from_groups, smaller_side

_ROW_STEPS = 10_000_000  # the work allowed for settling: rows × steps
_FEWEST_STEPS = 20
_ROUNDING = 1e-9  # of their range: values that differ by less are equal


@dataclass(frozen=True, eq=False)
class Hints:
    """What a method can be told beyond X and y. By default, nothing."""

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
    subjects: Indices | None = None  # whom each row is about: a person's rows are in one group

    def at(self, rows: Indices | Mask) -> Self:
        levels = {column: codes[rows] for column, codes in self.levels.items()}
        groups = None if self.groups is None else self.groups[rows]
        subjects = None if self.subjects is None else self.subjects[rows]
        return replace(self, levels=levels, groups=groups, shared=None, subjects=subjects)


def sketch_mixture(X: Matrix, y: Vector, predictors: Predictors | None = None) -> Mixture:
    """A quick fit with every choice left to the data, on a sample of a long table."""
    predictors = predictors or Predictors(X)
    rows = spread_sample(X, y, SEARCH_ROWS)
    predictors = predictors.at(rows)
    y = y[rows]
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
        kept_X = take_rows(X, ~outliers) if outliers.any() else X
        predictors = Predictors(kept_X, bends=hints.bends)
        plain = fit_plain(predictors.X, y[~outliers], predictors)
    else:
        predictors, plain = hints.shared
    predictors, kept_y, kept_plain = _without_outliers(predictors, y[~outliers], plain)
    outliers[~outliers] = plain.outliers

    search = Search(predictors, kept_y, gamma, lam, max_iter, hints.may_gate)
    kept_hints = hints.at(~outliers) if outliers.any() else hints
    found = _find(search, kept_plain, kept_hints, starts)
    settled, levels, one_group = _settle(search, found.state, hints, ~outliers)
    model = settled.model
    people = kept_hints.subjects
    if one_group:
        by_person = person_means(settled.posterior.score, people)
        model, z = _halved(model, by_person, person_means(kept_y, people))
    else:
        z = pooled_groups(settled.posterior, model.prior.at(predictors.X), people)
    weights = np.zeros(X.shape[1])
    expected = model.mean.at(X)
    weights[model.mean.columns] = model.mean.weights
    effects = {}
    intercept = model.mean.intercept
    level_effects = [] if levels is None else levels.effects
    for column, each in zip(hints.levels, level_effects, strict=True):
        by_row = each[hints.levels[column]]
        expected += by_row
        effects[column] = each - by_row.mean()
        intercept = intercept + float(by_row.mean())
        weights[column] = by_row.std() / predictors.scale[column]
    p_alone = None
    if outliers.any() or people is not None:
        residual = (y - expected) / model.scale(X)
        fitted = z
        z = model.posterior(residual, model.prior.at(X), model.censoring(y)).z
        p_alone = None if people is None else (1 + z) / 2
        z[~outliers] = fitted
        z = person_means(z, hints.subjects, trusted=~outliers)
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
        # Labels follow each row's evidence for its group, so only stationarity can fail.
        kkt=KKT(settled.gradient, 0.0, 0.0, GRADIENT_TOLERANCE),
        mixture=model,
        levels=effects,
        level_df=0.0 if levels is None else levels.df,
        one_group=one_group,
        p_alone=p_alone,
    )


def _without_outliers(
    predictors: Predictors, y: Vector, plain: PlainFit
) -> tuple[Predictors, Vector, PlainFit]:
    kept = ~plain.outliers
    return predictors.at(kept), y[kept], PlainFit(plain.line, plain.residual[kept])


def _find(search: Search, plain: PlainFit, hints: Hints, starts: int) -> Optimum:
    """Search the uncensored rows, or a sample of them, and refine the winner on all."""
    predictors = search.predictors
    y = search.y
    rows = np.flatnonzero((hints.floor < y) & (y < hints.ceiling))
    if len(rows) > 2 * PILOT_ROWS:
        sample = search.sample(PILOT_ROWS * len(y) // len(rows))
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
    return Optimum(search.shape_noise(state), lam, found.starts)


def _settle(
    search: Search, state: EMRun, hints: Hints, rows: Mask
) -> tuple[EMRun, LevelEffects | None, bool]:
    """Run to a stationary point, and say whether it has only one group.

    It has only one where the second dwindles away, or is unconfirmed and gains too little or does
    not part the people.
    """
    predictors = search.predictors
    y = search.y
    n = len(search.y)

    def run(model: Mixture, spent: list[float], *, two: bool) -> tuple[EMRun, LevelEffects | None]:
        levels = None
        if hints.levels:
            model, levels = free_levels(
                lambda line: line.at(predictors.X), y, model, hints.levels, rows
            )
            spent = []  # that was another objective
        further = run_em(
            predictors,
            y,
            model,
            free_gamma=two and search.gamma is None,
            tol=min(1e-7, 1e-3 / n),
            steps=min(max(_FEWEST_STEPS, _ROW_STEPS // n), search.max_steps - len(spent)),
            free_share=two,
            levels=levels,
            to_stationary=True,
        )
        return replace(further, path=spent + further.path), levels

    if search.gamma is not None or not hints.fewest or _pays(search, state, hints.fewest):
        settled, levels = run(state.model, state.path[:-1], two=True)
        if search.gamma is not None or (
            smaller_side(settled) >= max(hints.fewest, 1)
            and _parts_people(search, settled, levels, hints.at(rows))
        ):
            return settled, levels, False
    least_squares = replace(_merged(search, state), tail=np.inf, fan=None)
    settled, levels = run(least_squares, [], two=False)
    return settled, levels, True


def _parts_people(search: Search, state: EMRun, levels: LevelEffects | None, hints: Hints) -> bool:
    """Whether an unconfirmed split keeps rows enough, and some gain, with people kept whole."""
    if hints.subjects is None or not hints.fewest:
        return True
    X = search.predictors.X
    model = state.model
    higher = pooled_groups(state.posterior, model.prior.at(X), hints.subjects) >= 0
    residual = search.y - model.mean.at(X) - (0.0 if levels is None else levels.at(levels.codes))
    noise = residual - np.where(higher, model.gamma, -model.gamma) * model.scale(X)
    smaller = min(higher.sum(), (~higher).sum())
    return bool(smaller >= hints.fewest and np.mean(noise**2) < residual.var())


def _merged(search: Search, state: EMRun) -> Mixture:
    """The same predictors and kind of noise, with the two groups made one."""
    model = state.model
    residual = model.residual(search.predictors.X, search.y)
    return replace(
        model,
        mean=replace(model.mean, intercept=model.mean.intercept + float(residual.mean())),
        prior=Line(0.0),
        gamma=0.0,
        sigma=max(float(residual.std()), model.sigma),
        spread_ratio=1.0,
    )


def _pays(search: Search, state: EMRun, fewest: int) -> bool:
    """Whether the second group has rows enough, and gains the BIC's penalty for its parameters."""
    if smaller_side(state) < fewest:
        return False
    one = search.run_em(_merged(search, state), two=False)
    n = len(search.y)
    parameters = 2 + len(state.model.prior.columns)
    if state.model.spread_ratio != 1:
        parameters += 1
    return bool(2 * n * (one.path[-1] - state.path[-1]) > parameters * np.log(n))


def _halved(model: Mixture, residual: Vector, y: Vector) -> tuple[Mixture, Vector]:
    """A one-group fit, cut at its median residual so that there is a split to describe.

    γ is half the distance between the halves' means. σ stays that of all the rows.
    """
    if np.ptp(residual) < _ROUNDING * np.ptp(y):  # an exact fit: only y tells its rows apart
        residual = _ROUNDING * (y - y.mean())
    ordered = np.sort(residual)
    steps = np.flatnonzero(np.diff(ordered) > _ROUNDING * np.ptp(ordered)) + 1
    if not len(steps):
        return model, np.zeros(len(residual))
    below = steps[np.abs(steps - len(ordered) / 2).argmin()]
    gamma = float(ordered[below:].mean() - ordered[:below].mean()) / 2
    cut = float(ordered[below - 1] + ordered[below]) / 2
    slope = gamma / model.sigma**2
    z = np.tanh(slope * (residual - cut))
    return replace(model, prior=Line(-2 * slope * cut), gamma=gamma), z
