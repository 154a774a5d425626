"""Is there a hidden split? The test is the same whichever method, γ or λ was chosen."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from scipy.stats import median_abs_deviation

from fairlasso._arrays import NO_INDICES, Indices, Mask, Matrix, Vector
from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso._words import counted
from fairlasso.design import Design
from fairlasso.findings.hidden._calibration import Searched, p_value
from fairlasso.findings.hidden._heaps import first_copies, smooth_heaps
from fairlasso.findings.hidden._offsets import held_out_offsets
from fairlasso.findings.hidden._piles import Piles
from fairlasso.findings.hidden._valley import LEVEL, smallest_separation
from fairlasso.findings.hidden._visible import predictors_decide
from fairlasso.solver import (
    MAX_OUTLIER_SHARE,
    PILOT_ROWS,
    Fit,
    PlainFit,
    Predictors,
    canonical_order,
    fingerprint,
    fit_plain,
    sketch_mixture,
)

Verdict: TypeAlias = Literal["two_groups", "no_evidence", "too_little_data"]
# What accounts for clusters that are plain to see, and yet no hidden group.
Explanation: TypeAlias = Literal["pile", "threshold", "outliers"]
MIN_TEST_ROWS = 30
_MAX_ROWS = 100_000  # more would reveal little more: two humps need a gap of 2σ at any size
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
    censors = not design.as_the_paper
    if design.as_the_paper:
        design = design.encoded(as_the_paper=False)
        plain = fit_plain(design.X, design.y, Predictors(design.X, bends=design.hints.bends))
    y, rng = design.y, np.random.default_rng(seed)
    piles = Piles.of(y, plain.residual)
    rows, notes = _testable_rows(design, plain, rng)
    smooth = y.copy()
    smooth[rows], keep, step = smooth_heaps(y[rows], rng)
    keep &= ~piles.apart[rows]
    piled = np.isin(y, np.unique(y[rows[~keep]]))
    if (count := int((~keep).sum())) > 0.01 * len(rows):
        notes.append(
            f"The test for two groups skipped {counted(count, 'row')} piled on a single value of "
            "the target, such as a floor or a ceiling. A pile is not counted as a group."
        )
    if censors and (count := int(((y <= piles.floor) | (y >= piles.ceiling)).sum())):
        notes.append(
            f"The fit reads the {count:,} rows on the target's floor or ceiling as censored: "
            "without that bound, they would lie there or beyond."
        )
    rows = rng.permutation(rows[keep])
    if design.levels and _can_test(smooth[rows]):
        rows = _take_levels_out(design, smooth, rows, notes)
    rows = rows[:_MAX_ROWS]
    pile: Explanation | None = "pile" if piles.apart.any() else None
    if not _can_test(smooth[rows]):
        nowhere = np.zeros(len(rows))
        return Evidence("too_little_data", None, None, rows, nowhere, piled, tuple(notes), pile)

    X = design.X[rows]
    blind = X.copy() if design.levels else X
    blind[:, [*design.levels]] = 0.0  # those columns have seen each row's target
    found = Searched.of(Predictors(blind, bends=design.hints.bends), smooth[rows])
    position = found.residual / found.model.gamma
    explanation = _other_explanation(design, X, found)
    p = 1.0 if explanation else p_value(found, rng)
    noise = found.model.sigma if p < LEVEL or explanation == "outliers" else _one_group_noise(found)
    gap = 2 * (smallest_separation(len(rows)) or np.inf) * noise * _cost_of_fitting(found)
    return Evidence(
        verdict="two_groups" if p < LEVEL else "no_evidence",
        p_value=p,
        detectable_gap=None if explanation == "threshold" else max(gap, 2 * step),
        rows=rows,
        position=position,
        piled=piled,
        notes=tuple(notes),
        explained_by=None if p < LEVEL else explanation or pile,
        strays=np.sort(rows[found.smaller]) if explanation == "outliers" else NO_INDICES,
    )


def _can_test(y: Vector) -> bool:
    return bool(len(y) >= MIN_TEST_ROWS and np.ptp(y) > 0 and smallest_separation(len(y)))


def _take_levels_out(design: Design, y: Vector, rows: Indices, notes: list[str]) -> Indices:
    """Subtract the long categories' effects from y, in place. Return the rows that allow it."""
    sample = rows[:PILOT_ROWS]
    X = design.X[sample]
    model = sketch_mixture(X, y[sample], Predictors(X, bends=design.hints.bends))
    offsets, known = held_out_offsets(design, y, rows, model)
    rows = rows[: len(offsets)]
    y[rows] -= offsets
    if (count := int((~known).sum())) > 0.01 * len(rows):
        notes.append(
            f"The test for two groups skipped {counted(count, 'row')} all but alone in a level of "
            "a category, where a group cannot be told from that level's own effect."
        )
    return rows[known]


def _testable_rows(
    design: Design, plain: PlainFit, rng: np.random.Generator
) -> tuple[Indices, list[str]]:
    """The rows that count as independent evidence, and what to tell the user of the others."""
    X, y, notes = design.X, design.y, []
    rows = canonical_order(X, y)
    rows = rows[~plain.outliers[rows]]
    if design.subjects is not None:
        shuffled = rng.permutation(len(rows))
        first_of_each = np.unique(design.subjects[rows[shuffled]], return_index=True)[1]
        rows = rows[np.sort(shuffled[first_of_each])]
        notes.append(
            f"The same identifier appears in several rows, so the test for two groups used one row "
            f"for each of the {len(rows):,}. The intervals count every row, and are too narrow."
        )
    uncertain = design.uncertain_in(plain.line.columns)
    if 0 < (count := int(uncertain[rows].sum())) <= len(rows) / 2:
        rows = rows[~uncertain[rows]]
        notes.append(
            f"The test for two groups skipped {counted(count, 'row')} with a filled-in or pooled "
            "value in a predictor that matters, because such rows can form a group by themselves."
        )
    first = first_copies(y[rows], fingerprint(X)[rows])
    if (count := int((~first).sum())) > MAX_OUTLIER_SHARE * len(rows):
        notes.append(
            f"{count:,} rows repeat another row's target and predictors. They are all in the fit, "
            "but the test for two groups counts each once."
        )
    return rows[first], notes


def _other_explanation(design: Design, X: Matrix, found: Searched) -> Explanation | None:
    """Where the residuals fall into two clusters: what else accounts for them, if anything."""
    if not found.has_clusters:
        return None
    if found.smaller.mean() <= MAX_OUTLIER_SHARE or found.smaller.sum() < FEWEST_PEOPLE:
        return "outliers"
    return "threshold" if predictors_decide(X, found.y, found.model, design.sources) else None


def _one_group_noise(found: Searched) -> float:
    residual = fit_plain(found.predictors.X, found.y, found.predictors).residual
    # Flat-topped noise hides a gap better than its standard deviation suggests.
    return max(float(residual.std()), float(median_abs_deviation(residual, scale="normal")))


def _cost_of_fitting(found: Searched) -> float:
    """How much wider a gap must be, for the search's having to find the predictors and fit them.

    The two constants come from planting gaps in simulated tables of 40 to 4,000 rows.
    """
    size, columns = len(found.model.mean.columns), found.predictors.d
    load = (size + 3 + 2 * np.log(columns)) / len(found.y)
    return float(np.sqrt(1 + load / 2 + 15 * load**2))
