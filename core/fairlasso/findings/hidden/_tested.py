"""The rows that count as evidence for two groups, and the target as the test sees it."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._words import counted
from fairlasso.design import Design
from fairlasso.findings.hidden._heaps import first_copies, smooth_heaps
from fairlasso.findings.hidden._offsets import held_out_offsets
from fairlasso.findings.hidden._piles import Piles
from fairlasso.solver import (
    MAX_OUTLIER_SHARE,
    PILOT_ROWS,
    PlainFit,
    Predictors,
    canonical_order,
    fingerprint,
    sketch_mixture,
)

MIN_TEST_ROWS = 30
_MAX_ROWS = 100_000  # more would reveal little more: two humps need a gap of 2σ at any size


@dataclass(frozen=True, eq=False)
class Tested:
    rows: Indices  # in random order
    y: Vector  # at `rows`, with its rounding undone and the long categories' effects taken out
    step: float  # to which the target is rounded
    piled: Mask  # of all rows: those on a value that was thinned
    notes: tuple[str, ...]


def choose_rows(design: Design, plain: PlainFit, piles: Piles, rng: np.random.Generator) -> Tested:
    rows, notes = _independent_rows(design, plain, rng)
    y = design.y.copy()
    y[rows], keep, step = smooth_heaps(y[rows], rng)
    keep &= ~piles.apart[rows]
    piled = np.isin(design.y, np.unique(design.y[rows[~keep]]))
    if (count := int((~keep).sum())) > 0.01 * len(rows):
        notes.append(
            f"The test for two groups skipped {counted(count, 'row')} piled on a single value of "
            "the target, such as a floor or a ceiling. A pile is not counted as a group."
        )
    rows = rng.permutation(rows[keep])
    if design.levels and are_enough(y[rows]):
        rows = _take_levels_out(design, y, rows, notes)
    return Tested(rows[:_MAX_ROWS], y[rows[:_MAX_ROWS]], step, piled, tuple(notes))


def are_enough(y: Vector) -> bool:
    return bool(len(y) >= MIN_TEST_ROWS and np.ptp(y) > 0)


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


def _independent_rows(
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
