"""The fit that is shown: the user's choice, with piles and stray rows kept from misleading it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import FEWEST_PEOPLE
from fairlasso.design import Design
from fairlasso.findings.hidden._choice import Choice
from fairlasso.findings.hidden._evidence import Evidence
from fairlasso.findings.hidden._piles import Piles
from fairlasso.solver import Fit, Hints, PlainFit, Predictors, fit_plain

# A smaller group, unless the test confirms it, is a tail of the noise. Splitting it off would move
# every other row's expected and debiased value.
SMALLEST_DESCRIPTIVE_SHARE = 0.05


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
        piles = Piles.of(design.y, shared[1].residual)
        hints = replace(design.hints, floor=piles.floor, ceiling=piles.ceiling, shared=shared)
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
        )
        return cls(design.X, design.y, fit.outliers, hints)

    def at(self, rows: Indices) -> Self:
        return type(self)(self.X[rows], self.y[rows], self.aside[rows], self.hints.at(rows))

    def descriptive(self) -> Self:
        rows = int((~self.aside).sum())
        fewest = max(math.ceil(SMALLEST_DESCRIPTIVE_SHARE * rows), min(FEWEST_PEOPLE, rows // 3))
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
        return (problem.descriptive() if choice.gamma is None else problem).solve(choice)
    fit = problem.solve(choice)
    if not evidence.contradicts(fit):
        return fit
    # The rows that the test skipped have drawn the fit elsewhere. Start from the test's groups.
    groups = np.zeros(len(problem.y))
    groups[evidence.rows] = np.where(evidence.position > 0, 1.0, -1.0)
    guided = replace(problem, hints=replace(problem.hints, groups=groups))
    for aside in (problem.aside, problem.aside | evidence.piled):
        if not evidence.contradicts(other := replace(guided, aside=aside).solve(choice)):
            return other
    return fit
