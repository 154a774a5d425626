"""What changes when γ, λ or the method does."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._parallel import Progress, run_tasks
from fairlasso.design import Design, build_design
from fairlasso.findings.hidden import Choice
from fairlasso.settings import Settings
from fairlasso.solver import PAPER_LAMBDA, Fit, Predictors, plain_lasso, spread_sample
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


def sweep(
    table: Table, settings: Settings, design: Design, fit: Fit, progress: Progress | None
) -> Sensitivity:
    rows = spread_sample(design.X, design.y, _MAX_ROWS)
    judge = _Judge(design.target.values[design.rows[rows]], fit.labels[rows], ~fit.outliers[rows])
    choice, lam = Choice.of(settings, design.scale), fit.lam or PAPER_LAMBDA / 100
    sample = _sample(design, rows)
    by_gamma = [(sample, replace(choice, gamma=fit.gamma * f)) for f in _GAMMA_FACTORS]
    by_lambda = [(sample, replace(choice, lam=lam * f)) for f in _LAMBDA_FACTORS]
    by_method = [
        (
            _sample(build_design(table, replace(settings, method=method, standardize=True)), rows),
            Choice(method),
        )
        for method in ("paper", "likelihood")
    ]
    plans = by_gamma + by_lambda + by_method
    tasks = ((each, part.X, part.y) for part, each in plans)
    fits = run_tasks(Choice.refit, tasks, len(plans), progress)
    *trials, paper, default = (
        judge.with_groups(part, other) for (part, _), other in zip(plans, fits, strict=True)
    )
    own = replace(fit, expected=fit.expected[rows], p_higher=fit.p_higher[rows])
    current = replace(judge.with_groups(sample, own), current=True)
    plain = judge.trial(sample, *plain_lasso(Predictors(sample.X), sample.y, fit.lam), fit.lam)
    return Sensitivity(
        by_gamma=tuple(sorted([current, *trials[: len(by_gamma)]], key=lambda t: t.gamma or 0.0)),
        by_lambda=tuple(sorted([current, *trials[len(by_gamma) :]], key=lambda t: t.lam)),
        methods={"plain lasso": plain, "the paper's settings": paper, "the default": default},
        rows=len(rows),
    )


def _sample(design: Design, rows: Indices) -> Design:
    return replace(design, X=design.X[rows], y=design.y[rows])


@dataclass(frozen=True, eq=False)
class _Judge:
    """Measures each fit on the same rows: those of the sample that the audit fitted."""

    actual: Vector
    labels: NDArray[np.int64]
    counts: Mask

    def trial(self, design: Design, weights: Vector, fitted: Vector, lam: float) -> Trial:
        misses = (design.scale.to_units(fitted) - self.actual)[self.counts]
        order = np.argsort(-np.abs(weights), kind="stable")[: np.count_nonzero(weights)]
        names = tuple(design.features[j].name for j in order)
        return Trial(None, lam, None, None, float(np.sqrt(np.mean(misses**2))), names)

    def with_groups(self, design: Design, fit: Fit) -> Trial:
        return replace(
            self.trial(design, fit.weights, fit.expected + fit.gamma * fit.labels, fit.lam),
            gamma=design.scale.gap_to_units(2 * fit.gamma) / 2,
            share_higher=float(np.mean(fit.labels[self.counts] > 0)),
            agreement=float(np.mean((fit.labels == self.labels)[self.counts])),
        )
