"""Is there a hidden split? The test is the same whichever method, γ or λ was chosen."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from scipy.stats import median_abs_deviation

from fairlasso._arrays import NO_INDICES, Indices, Mask, Matrix, Vector
from fairlasso._bounds import FEWEST_PEOPLE
from fairlasso.design import Design
from fairlasso.findings.hidden._calibration import Searched, p_value
from fairlasso.findings.hidden._piles import Piles
from fairlasso.findings.hidden._tested import are_enough, choose_rows
from fairlasso.findings.hidden._valley import LEVEL, smallest_separation
from fairlasso.findings.hidden._visible import predictors_decide
from fairlasso.solver import (
    MAX_OUTLIER_SHARE,
    Fit,
    PlainFit,
    Predictors,
    fit_plain,
)

Verdict: TypeAlias = Literal["two_groups", "no_evidence", "too_little_data"]
# What accounts for clusters that are plain to see, and yet no hidden group.
Explanation: TypeAlias = Literal["pile", "threshold", "outliers"]
_TIGHTER = 0.8  # two humps leave at most 0.7 of one group's noise, and chance adds a little
_CLEAR_POSITION = 0.5  # nearer to a group's centre than to the valley
# Groups with a valley between them overlap little, so a fit of the same groups agrees on well over
# 9 clear rows in 10. A fit of other groups agrees on about half.
_LEAST_AGREEMENT = 0.85


@dataclass(frozen=True, eq=False)
class Evidence:
    verdict: Verdict
    p_value: float | None
    detectable_gap: float | None  # on the fitted scale; None where the test could not look
    rows: Indices  # the rows tested
    position: Vector  # their residuals, with the groups' centres at ±1
    piled: Mask  # rows on a value of the target that was thinned for the test
    notes: tuple[str, ...]
    explained_by: Explanation | None = None  # never with the verdict "two_groups"
    # The rows behind the explanation "outliers": too few for a group, and apart from the rest.
    strays: Indices = field(default_factory=NO_INDICES.copy)
    clustered: bool = False  # the residuals show two humps, be they chance, hidden or explained

    def contradicts(self, fit: Fit) -> bool:
        """Whether the test found two groups, but not those of this fit."""
        if self.verdict != "two_groups":
            return False
        labels = fit.labels[self.rows]
        sides = (
            labels[self.position > _CLEAR_POSITION] > 0,
            labels[self.position < -_CLEAR_POSITION] < 0,
        )
        return bool(np.mean([side.mean() for side in sides if len(side)]) < _LEAST_AGREEMENT)


def weigh_evidence(design: Design, plain: PlainFit, seed: int) -> Evidence:
    """Fit two groups to the independent rows, and ask whether a valley parts them.

    `plain` is the one-group fit of `design`.
    """
    as_the_paper, rng = design.as_the_paper, np.random.default_rng(seed)
    if as_the_paper:
        design = design.encoded(as_the_paper=False)
        plain = fit_plain(design.X, design.y, Predictors(design.X, bends=design.hints.bends))
    piles = Piles.of(design.y, plain.residual)
    tested = choose_rows(design, plain, piles, rng)
    rows, notes = tested.rows, (*tested.notes, *(() if as_the_paper else piles.notes(design.y)))
    pile: Explanation | None = "pile" if piles.apart.any() else None
    if not are_enough(tested.y) or (separation := smallest_separation(len(rows))) is None:
        nowhere = np.zeros(len(rows))
        return Evidence("too_little_data", None, None, rows, nowhere, tested.piled, notes, pile)

    X = design.X[rows]
    blind = X.copy() if design.levels else X
    blind[:, [*design.levels]] = 0.0  # those columns have seen each row's target
    found = Searched.of(Predictors(blind, bends=design.hints.bends), tested.y)
    alone = fit_plain(blind, found.y, found.predictors).residual
    explanation = _other_explanation(design, X, found)
    p = 1.0 if explanation else p_value(found, rng)
    # A flag can stand in for z while its own weight cancels the gap. Such clusters explain nothing.
    clustered = found.has_clusters and _deviation(found.noise) < _TIGHTER * _deviation(alone)
    if explanation == "threshold" and not clustered:
        explanation = None
    # Flat-topped noise hides a gap better than its standard deviation suggests.
    noise = max(float(alone.std()), _deviation(alone))
    if p < LEVEL or explanation == "outliers":
        noise = found.model.sigma
    gap = 2 * max(separation * noise * _cost_of_fitting(found), tested.step)
    return Evidence(
        verdict="two_groups" if p < LEVEL else "no_evidence",
        p_value=p,
        detectable_gap=None if explanation == "threshold" else gap,
        rows=rows,
        position=found.residual / found.model.gamma,
        piled=tested.piled,
        notes=notes,
        explained_by=None if p < LEVEL else explanation or pile,
        strays=np.sort(rows[found.smaller]) if explanation == "outliers" else NO_INDICES,
        clustered=clustered,
    )


def _other_explanation(design: Design, X: Matrix, found: Searched) -> Explanation | None:
    """Where the residuals fall into two clusters: what else accounts for them, if anything."""
    if not found.has_clusters:
        return None
    if found.smaller.mean() <= MAX_OUTLIER_SHARE or found.smaller.sum() < FEWEST_PEOPLE:
        return "outliers"
    return "threshold" if predictors_decide(X, found.y, found.model, design.sources) else None


def _deviation(values: Vector) -> float:
    return float(median_abs_deviation(values, scale="normal"))


def _cost_of_fitting(found: Searched) -> float:
    """How much wider a gap must be, for the search's having to find the predictors and fit them.

    The two constants come from planting gaps in simulated tables of 40 to 10,000 rows.
    """
    size, columns = len(found.model.mean.columns), found.predictors.d
    load = (size + 3 + 2 * np.log(columns)) / len(found.y)
    return float(np.sqrt(1 + load / 2 + 10 * load**2))
