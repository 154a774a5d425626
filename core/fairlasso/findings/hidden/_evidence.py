"""Is there a hidden split? The test is the same whichever method, γ or λ was chosen."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.stats import median_abs_deviation

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._words import counted
from fairlasso.design import Design
from fairlasso.findings.hidden._heaps import first_copies, smooth_heaps
from fairlasso.findings.hidden._valley import LEVEL, Contrasts, contrasts, smallest_separation
from fairlasso.findings.hidden._visible import predictors_decide
from fairlasso.solver import (
    MAX_OUTLIER_SHARE,
    SEARCH_ROWS,
    Fit,
    Mixture,
    PlainFit,
    canonical_order,
    fingerprint,
    sketch_mixture,
)

Verdict: TypeAlias = Literal["two_groups", "no_evidence", "too_little_data"]
MIN_TEST_ROWS = 30
_FOLDS = 5
_TREE_ROWS = 4_000
_CLEAR_POSITION = 0.5  # nearer to a group's centre than to the valley
# Groups with a valley between them overlap little, so a fit of the same groups agrees on well over
# 9 clear rows in 10. A fit of other groups agrees on about half.
_LEAST_AGREEMENT = 0.85


@dataclass(frozen=True, eq=False)
class Evidence:
    verdict: Verdict
    p_value: float | None
    detectable_gap: float | None  # on the scale of the y given
    rows: Indices  # the rows tested
    position: Vector  # their held-out residuals, with the groups' centres at ±1
    piled: Mask  # rows on a value of the target that was thinned for the test
    notes: tuple[str, ...]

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
    """Fit on four fifths of the rows, look for a valley in the other fifth, and rotate."""
    X, y, rng = design.X, design.y, np.random.default_rng(seed)
    rows, notes = _testable_rows(design, plain, rng)
    smooth = y.copy()
    smooth[rows], keep, step = smooth_heaps(y[rows], rng)
    piled = np.isin(y, np.unique(y[rows[~keep]]))
    if (count := int((~keep).sum())) > 0.01 * len(rows):
        notes.append(
            f"The test for two groups skipped {counted(count, 'row')} piled on a single value of "
            "the target, such as a floor or a ceiling. A pile is not counted as a group."
        )
    rows = rng.permutation(rows[keep])
    separation = smallest_separation(len(rows)) if len(rows) >= MIN_TEST_ROWS else None
    if separation is None or np.ptp(smooth[rows]) == 0:
        return Evidence(
            "too_little_data", None, None, rows, np.zeros(len(rows)), piled, tuple(notes)
        )

    folds = np.array_split(rows, _FOLDS)
    training = [np.concatenate(folds[k + 1 :] + folds[:k])[:SEARCH_ROWS] for k in range(_FOLDS)]
    models = [sketch_mixture(X[train], smooth[train]) for train in training]
    scored = [_score(model, X, smooth, fold) for model, fold in zip(models, folds, strict=True)]
    position = np.concatenate([position for position, _ in scored])
    p_value = Contrasts(
        np.concatenate([part.likelier for _, part in scored]),
        np.concatenate([part.rarer for _, part in scored]),
    ).p_value()

    if p_value < LEVEL and (doubt := _other_explanation(design, smooth, rows, position, models)):
        p_value = 1.0
        notes.append(doubt)
    if p_value < LEVEL:
        noise = float(np.median([model.sigma for model in models]))
    else:
        noise = _one_group_noise(plain.residual[rows] + (smooth - y)[rows])
    gap = 2 * separation * noise * _cost_of_fitting(len(rows), X.shape[1], models)
    verdict: Verdict = "two_groups" if p_value < LEVEL else "no_evidence"
    return Evidence(verdict, p_value, max(gap, 2 * step), rows, position, piled, tuple(notes))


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


def _score(model: Mixture, X: Matrix, y: Vector, rows: Indices) -> tuple[Vector, Contrasts]:
    position = (y[rows] - model.mean.at(X)[rows]) / model.gamma
    return position, contrasts(position, model.prior.at(X)[rows], model.sigma / model.gamma)


def _other_explanation(
    design: Design, y: Vector, rows: Indices, position: Vector, models: list[Mixture]
) -> str | None:
    if min(np.mean(position < 0), np.mean(position > 0)) <= MAX_OUTLIER_SHARE:
        return (
            "A few rows, 2% at most, lie apart from the rest. That is too few to tell a group "
            "from typing errors or special cases, so look at them one by one."
        )
    sample = rows[:_TREE_ROWS]
    if predictors_decide(design.X[sample], y[sample], models, design.sources):
        return (
            "The rows do fall into two clusters, but the predictors themselves say which, through "
            "a threshold or a combination. That is not a hidden attribute, though it may be unfair."
        )
    return None


def _one_group_noise(residual: Vector) -> float:
    # Flat-topped noise hides a gap better than its standard deviation suggests.
    return max(float(residual.std()), float(median_abs_deviation(residual, scale="normal")))


def _cost_of_fitting(rows: int, columns: int, models: list[Mixture]) -> float:
    """How much wider held-out noise is, for having to find the predictors and fit them.

    The two constants come from planting gaps in simulated tables of 40 to 4,000 rows.
    """
    size = np.mean([len(model.mean.columns) for model in models])
    load = (size + 3 + 2 * np.log(columns)) / rows
    return float(np.sqrt(1 + load / 2 + 15 * load**2))
