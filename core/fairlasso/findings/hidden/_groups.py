"""The two-group fit that is shown: the user's choice, the rows that it is given, and its split."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import FEWEST_ROWS
from fairlasso.design import Design, Scale
from fairlasso.findings.hidden._evidence import Evidence
from fairlasso.findings.hidden._heaping import Piles
from fairlasso.settings import Settings
from fairlasso.solver import Fit, Hints, Method, PlainFit, Predictors, fit_plain, solve

# A smaller group, unless the test confirms it, is a tail of the noise. Splitting it off would move
# every other row's expected and debiased value.
SMALLEST_DESCRIPTIVE_SHARE = 0.05


@dataclass(frozen=True)
class Choice:
    method: Method = "likelihood"
    gamma: float | None = None  # on the fitted scale
    lam: float | None = None
    starts: int = 1
    seed: int = 0

    @classmethod
    def of(cls, settings: Settings, scale: Scale) -> Self:
        gamma = None if settings.gamma is None else scale.gap_to_fitted(2 * settings.gamma) / 2
        return cls(settings.method, gamma, settings.lam, settings.starts, settings.seed)

    def fit(
        self, X: Matrix, y: Vector, aside: Mask | None = None, hints: Hints | None = None
    ) -> Fit:
        return solve(
            X,
            y,
            self.method,
            self.gamma,
            self.lam,
            n_starts=self.starts,
            random_state=self.seed,
            aside=aside,
            hints=hints,
        )

    def refit(
        self, X: Matrix, y: Vector, aside: Mask | None = None, hints: Hints | None = None
    ) -> Fit:
        """`paper` stands in for `sdp`: it gives the same result, and there are many fits to do."""
        choice = replace(self, method="paper") if self.method == "sdp" else self
        return choice.fit(X, y, aside, hints)


@dataclass(frozen=True, eq=False)
class Problem:
    """What every fit of a design is given: the audit's own, and those that check it."""

    X: Matrix
    y: Vector
    aside: Mask
    hints: Hints

    @classmethod
    def of(cls, design: Design, shared: tuple[Predictors, PlainFit] | None = None) -> Self:
        shared = shared or one_group(design)
        _, plain = shared
        piles = Piles.of(design.y, plain.residual)
        hints = replace(
            design.hints,
            floor=piles.floor,
            ceiling=piles.ceiling,
            shared=shared,
            subjects=design.subjects,
        )
        return cls(design.X, design.y, piles.aside, hints)

    @classmethod
    def behind(cls, design: Design, fit: Fit | None) -> Self:
        """With the rows and the kind of model that the audit's `fit` of this design settled on."""
        if fit is None or fit.mixture is None:
            return cls.of(design)
        hints = replace(
            design.hints,
            may_fan=fit.mixture.fan is not None,
            may_gate=len(fit.mixture.prior.columns) > 0,
            floor=fit.mixture.floor,
            ceiling=fit.mixture.ceiling,
            subjects=design.subjects,
        )
        return cls(design.X, design.y, fit.outliers, hints)

    def at(self, rows: Indices) -> Self:
        return type(self)(self.X[rows], self.y[rows], self.aside[rows], self.hints.at(rows))

    def descriptive(self) -> Self:
        rows = int((~self.aside).sum())
        fewest = max(math.ceil(SMALLEST_DESCRIPTIVE_SHARE * rows), min(FEWEST_ROWS, rows // 3))
        return replace(self, hints=replace(self.hints, fewest=fewest))

    def solve(self, choice: Choice) -> Fit:
        return choice.fit(self.X, self.y, self.aside, self.hints)

    def solve_again(self, choice: Choice) -> Fit:
        return choice.refit(self.X, self.y, self.aside, self.hints)


def one_group(design: Design) -> tuple[Predictors, PlainFit]:
    moments = Predictors(design.X, bends=design.hints.bends)
    return moments, fit_plain(design.X, design.y, moments)


def fit_groups(problem: Problem, choice: Choice, evidence: Evidence) -> Fit:
    if choice.method != "likelihood":
        return problem.solve(choice)
    if evidence.verdict != "two_groups":
        aside = problem.aside.copy()
        aside[evidence.strays] = True
        # Without humps to follow, a richer model would only trade the weights against the groups.
        hints = replace(problem.hints, may_fan=evidence.clustered, may_gate=evidence.clustered)
        problem = replace(problem, aside=aside, hints=hints)
        if choice.gamma is None:
            problem = problem.descriptive()
        return problem.solve(choice)
    fit = problem.solve(choice)
    if not evidence.contradicts(fit):
        return fit
    # The rows that the test skipped have drawn the fit elsewhere. Start from the test's groups.
    groups = np.zeros(len(problem.y))
    groups[evidence.rows] = np.where(evidence.position > 0, 1.0, -1.0)
    guided = replace(problem, hints=replace(problem.hints, groups=groups))
    for aside in (problem.aside, problem.aside | evidence.piled):
        other = replace(guided, aside=aside).solve(choice)
        if not evidence.contradicts(other):
            return other
    return fit


@dataclass(frozen=True, eq=False)
class Split:
    """One entry for each row that the fit learned from."""

    rows: Indices  # positions in the table
    design_rows: Indices  # positions in X
    actual: Vector
    expected: Vector
    residual: Vector  # y − b − Xw, on the fitted scale
    p_higher: Vector
    higher: Mask

    def __len__(self) -> int:
        return len(self.rows)

    def means(self, values: Vector) -> tuple[float | None, float | None]:
        """In the higher group and in the lower; None for a group with no rows."""
        return _mean_if_any(values[self.higher]), _mean_if_any(values[~self.higher])

    def difference(self, values: Vector) -> float | None:
        high, low = self.means(values)
        return None if high is None or low is None else high - low

    def least_certain(self, count: int) -> Indices:
        """Positions of the rows nearest the border between the groups."""
        hard = np.isin(self.p_higher, (0.0, 1.0)).all()
        doubt = np.abs(self.residual if hard else self.p_higher - 0.5)
        nearest = np.argpartition(doubt, min(count, len(self)) - 1)[:count]
        return nearest[np.argsort(doubt[nearest])]


def _mean_if_any(values: Vector) -> float | None:
    return float(values.mean()) if len(values) else None


def split_of(design: Design, fit: Fit) -> Split:
    kept = np.flatnonzero(~fit.outliers)
    rows = design.rows[kept]
    expected = fit.expected[kept]
    residual = (design.y - fit.expected)[kept]
    model = fit.mixture
    censoring = None if model is None else model.censoring(design.y[kept])
    if model is not None and censoring is not None:
        # A row on the floor may be any distance below it, so it is no higher than its group.
        centre = fit.gamma * fit.labels[kept]
        residual = np.where(censoring * (residual - centre) < 0, centre, residual)
        expected = np.clip(expected, model.floor, model.ceiling)
    return Split(
        rows=rows,
        design_rows=kept,
        actual=design.target.values[rows],
        expected=design.scale.to_units(expected),
        residual=residual,
        p_higher=fit.p_higher[kept],
        higher=fit.labels[kept] > 0,
    )
