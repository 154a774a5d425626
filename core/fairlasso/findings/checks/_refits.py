"""Sensitivity analysis and stability selection: the fit again, with other settings or rows.

The first varies γ, λ and the method. The second counts how often each predictor is chosen on random
halves of the rows (Meinshausen and Bühlmann, 2010).
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairlasso._arrays import Mask, Vector
from fairlasso._parallel import Progress, run_tasks
from fairlasso.design import Design, build_design
from fairlasso.errors import InputError
from fairlasso.findings.hidden import SMALLEST_DESCRIPTIVE_SHARE, Choice, Problem, predictor_names
from fairlasso.settings import Settings
from fairlasso.solver import (
    PAPER_LAMBDA,
    Fit,
    Predictors,
    plain_lasso,
    spread_sample,
)
from fairlasso.tables import Table

_GAMMA_FACTORS = (0.25, 0.5, 0.75, 1.25, 1.5, 2.0, 3.0)
_LAMBDA_FACTORS = (1 / 16, 1 / 4, 1 / 2, 2.0, 4.0, 16.0)
_MAX_ROWS = 20_000


@dataclass(frozen=True)
class Trial:
    """One fit. γ and the error are in the target's units; a fit without groups has no γ."""

    gamma: float | None
    lam: float
    share_higher: float | None
    agreement: float | None  # the share of rows in the same group as in the audit
    error: float  # root mean square, of b + Xw + γz
    predictors: tuple[str, ...]
    current: bool = False


@dataclass(frozen=True)
class Sensitivity:
    by_gamma: tuple[Trial, ...]
    by_lambda: tuple[Trial, ...]
    methods: dict[str, Trial]
    rows: int  # the fits use a sample of a long table


class _Plan(NamedTuple):
    """One fit to try."""

    design: Design
    problem: Problem
    choice: Choice


def sweep(
    table: Table, settings: Settings, design: Design, fit: Fit, progress: Progress | None
) -> Sensitivity:
    rows = spread_sample(design.X, design.y, _MAX_ROWS)
    scorer = _Scorer(design.target.values[design.rows[rows]], fit.labels[rows], ~fit.outliers[rows])
    choice = Choice.of(settings, design.scale)
    lam = fit.lam or PAPER_LAMBDA / 100
    sample = Problem.behind(design, fit).at(rows)
    smaller = min(np.mean(scorer.labels[scorer.kept] == side) for side in (-1, 1))

    def like_the_audit(problem: Problem) -> Problem:
        return problem.descriptive() if smaller >= SMALLEST_DESCRIPTIVE_SHARE else problem

    by_gamma = [_Plan(design, sample, replace(choice, gamma=fit.gamma * f)) for f in _GAMMA_FACTORS]
    by_lambda = [
        _Plan(design, like_the_audit(sample), replace(choice, lam=lam * f)) for f in _LAMBDA_FACTORS
    ]
    by_method = []
    for method in ("paper", "likelihood"):
        other = design
        problem = sample
        if design.as_the_paper != (method == "paper") or not settings.standardize:
            other = build_design(table, replace(settings, method=method, standardize=True))
            problem = Problem.of(other).at(rows)
        by_method.append(_Plan(other, like_the_audit(problem), Choice(method)))
    plans = by_gamma + by_lambda + by_method
    tasks = ((plan.problem, plan.choice) for plan in plans)
    fits = run_tasks(Problem.solve_again, tasks, len(plans), progress)
    trials = [scorer.with_groups(plan.design, each) for plan, each in zip(plans, fits, strict=True)]
    gamma_trials = trials[: len(by_gamma)]
    lambda_trials = trials[len(by_gamma) : -len(by_method)]
    paper, default = trials[-len(by_method) :]
    own = replace(fit, expected=fit.expected[rows], p_higher=fit.p_higher[rows])
    current = replace(scorer.with_groups(design, own), current=True)
    predictors = Predictors(sample.X, bends=design.hints.bends)
    weights, fitted = plain_lasso(predictors, sample.y, fit.lam)
    plain = scorer.trial(design, weights, fitted, fit.lam)
    return Sensitivity(
        by_gamma=tuple(sorted([current, *gamma_trials], key=lambda t: t.gamma or 0.0)),
        by_lambda=tuple(sorted([current, *lambda_trials], key=lambda t: t.lam)),
        methods={"plain lasso": plain, "the paper's settings": paper, "the default": default},
        rows=len(rows),
    )


@dataclass(frozen=True, eq=False)
class _Scorer:
    """Measures each fit on the same rows: those of the sample that the audit fitted."""

    actual: Vector
    labels: NDArray[np.int64]
    kept: Mask

    def trial(self, design: Design, weights: Vector, fitted: Vector, lam: float) -> Trial:
        misses = (design.scale.to_units(fitted) - self.actual)[self.kept]
        names = predictor_names(design, weights)
        error = float(np.sqrt(np.mean(misses**2)))
        return Trial(
            gamma=None, lam=lam, share_higher=None, agreement=None, error=error, predictors=names
        )

    def with_groups(self, design: Design, fit: Fit) -> Trial:
        fitted = fit.expected + fit.gamma * fit.labels
        if fit.mixture is not None:
            fitted = np.clip(fitted, fit.mixture.floor, fit.mixture.ceiling)
        return replace(
            self.trial(design, fit.weights, fitted, fit.lam),
            gamma=design.scale.gap_to_units(2 * fit.gamma) / 2,
            share_higher=float(np.mean(fit.labels[self.kept] > 0)),
            agreement=float(np.mean((fit.labels == self.labels)[self.kept])),
        )


@dataclass(frozen=True)
class Stability:
    resamples: int
    rows: int  # in each
    shares: dict[str, float]  # by predictor, most often chosen first; the rest were never chosen


def resample(
    design: Design,
    choice: Choice,
    resamples: int,
    progress: Progress | None,
    fit: Fit | None = None,
) -> Stability:
    """Halves, not bootstrap samples: a repeated row would make noise look like a predictor.

    They keep to the rows that the audit's `fit` learned from.
    """
    if resamples < 1:
        raise InputError(f"The number of resamples must be at least 1, not {resamples}.")
    problem = Problem.behind(design, fit)
    order = design.order
    if not design.as_the_paper:
        order = order[~problem.aside[order]]
    size = min(max(len(order) // 2, 4), len(order), _MAX_ROWS)
    rng = np.random.default_rng(choice.seed)
    samples = (np.sort(rng.choice(order, size, replace=False)) for _ in range(resamples))
    tasks = ((problem.at(rows), choice) for rows in samples)
    fits = run_tasks(_weights, tasks, resamples, progress)
    counts = Counter[str]()
    for weights in fits:
        counts.update(predictor_names(design, weights))
    return Stability(resamples, size, {name: k / resamples for name, k in counts.most_common()})


def _weights(problem: Problem, choice: Choice) -> Vector:
    if np.ptp(problem.y) == 0:
        return np.zeros(problem.X.shape[1])
    return problem.solve_again(choice).weights
