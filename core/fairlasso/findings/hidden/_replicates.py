"""Replicates of the table for the test: independent rows, jittered and cross-fitted."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.stats import median_abs_deviation

from fairlasso._arrays import Indices, Mask, Matrix, Vector, take_rows
from fairlasso.design import Design
from fairlasso.findings.hidden._heaping import Heaps, Piles
from fairlasso.messages import hidden as messages
from fairlasso.solver import (
    MAX_OUTLIER_SHARE,
    PILOT_ROWS,
    SCORED_ROWS,
    Line,
    Mixture,
    PlainFit,
    Predictors,
    fingerprint,
    free_levels,
    one_row_each,
    run_em,
    sketch_mixture,
    systematic_sample,
)

MIN_TEST_ROWS = 30
_WORTH_A_NOTE = 0.01  # the share of rows skipped

_FOLDS = 5
_ENOUGH_ROWS = 40_000  # more held-out rows would reveal little more, so further folds are skipped
_STEPS = 12
_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Replicate:
    rows: Indices  # in canonical order
    y: Vector  # at `rows`, with its rounding undone and the long categories' effects taken out
    step: float  # to which the target is rounded
    piled: Mask  # of all rows: those on a value that was thinned
    notes: tuple[str, ...]


def replicates(
    design: Design, plain: PlainFit, piles: Piles, rng: np.random.Generator
) -> Iterator[Replicate]:
    """The table as the test sees it, again and again; or once, if chance has no part in that.

    Chance picks a person's row, undoes coarse rounding, and deals a long category's folds.
    """
    order = design.order[~plain.outliers[design.order]]
    noise = float(median_abs_deviation(plain.residual, scale="normal"))
    pilot: Mixture | None = None
    while True:
        rows, notes = _independent_rows(design, plain, order, rng)
        heaps = Heaps.of(design.y[rows], noise)
        keep = heaps.keep & ~piles.apart[rows]
        piled = np.isin(design.y, np.unique(design.y[rows[~keep]]))
        count = int((~keep).sum())
        if count > _WORTH_A_NOTE * len(rows):
            notes.append(messages.skipped_piled_rows(count))
        while True:
            y = design.y.copy()
            used = rows[keep]
            more = list[str]()
            y[rows] = heaps.jittered(rng)
            if design.levels and are_enough(y[used]):
                if pilot is None:
                    pilot = _pilot(design, used)
                used = _take_levels_out(design, pilot, y, used, more, rng)
            used = systematic_sample(used, SCORED_ROWS)
            yield Replicate(used, y[used], heaps.step, piled, (*notes, *more))
            if design.subjects is not None:
                break
            if not design.levels and not heaps.width[keep].any():
                return


def are_enough(y: Vector) -> bool:
    return bool(len(y) >= MIN_TEST_ROWS and np.ptp(y) > 0)


def _pilot(design: Design, rows: Indices) -> Mixture:
    """A rough fit, from which each fold's fit of the long categories starts."""
    sample = systematic_sample(rows, PILOT_ROWS)
    X = design.X[sample]
    return sketch_mixture(X, design.y[sample], Predictors(X, bends=design.hints.bends))


def _take_levels_out(
    design: Design,
    model: Mixture,
    y: Vector,
    rows: Indices,
    notes: list[str],
    rng: np.random.Generator,
) -> Indices:
    """Subtract the long categories' effects from y, in place. Return the rows that allow it."""
    dealt = rng.permutation(len(rows))
    offsets, known = _held_out_offsets(design, y, rows[dealt], model)
    dealt = dealt[: len(offsets)]
    y[rows[dealt]] -= offsets
    count = int((~known).sum())
    if count > _WORTH_A_NOTE * len(dealt):
        notes.append(messages.skipped_rare_values(count))
    return rows[np.sort(dealt[known])]


def _independent_rows(
    design: Design, plain: PlainFit, rows: Indices, rng: np.random.Generator
) -> tuple[Indices, list[str]]:
    """Those of `rows` that count as independent evidence, and what to say of the others."""
    notes = []
    if design.subjects is not None:
        rows = one_row_each(rows, design.subjects, rng)
        notes.append(messages.tested_one_row_each(len(rows)))
    uncertain = design.uncertain_in(plain.line.columns)
    count = int(uncertain[rows].sum())
    if 0 < count <= len(rows) / 2:
        rows = rows[~uncertain[rows]]
        notes.append(messages.skipped_uncertain_rows(count))
    first = _first_copies(design.y[rows], fingerprint(design.X)[rows])
    count = int((~first).sum())
    if count > MAX_OUTLIER_SHARE * len(rows):
        notes.append(messages.tested_copies_once(count))
    return rows[first], notes


def _first_copies(y: Vector, fingerprints: Vector) -> Mask:
    """Count identical rows once, unless the table is so coarse that they arise by chance.

    A table pasted twice would otherwise double every accident. The rows come sorted.
    """
    new_value = np.append(True, np.diff(y) != 0)
    same_predictors = np.isclose(fingerprints[1:], fingerprints[:-1], rtol=0, atol=1e-9)
    first: Mask = new_value | np.append(True, ~same_predictors)
    if first.all() or new_value.sum() >= first.sum() / 2:
        return first
    if len(np.unique(fingerprints.round(9))) >= first.sum() / 2:
        return first
    return np.ones(len(y), dtype=bool)


def _held_out_offsets(
    design: Design, y: Vector, rows: Indices, model: Mixture
) -> tuple[Vector, Mask]:
    """Cross-fitting: what the long categories add to each row, learned from other rows alone.

    Fitted on all rows, a value that two or three rows share would get the effect that puts them in
    the two groups. The `rows` come in random order. The mask says whose values other rows have too.
    """
    codes = design.hints.levels
    offsets = np.zeros(len(rows))
    known = np.zeros(len(rows), dtype=bool)
    for fold in np.array_split(np.arange(len(rows)), _FOLDS):
        training = np.zeros(len(y), dtype=bool)
        training[np.delete(rows, fold)] = True
        start, levels = free_levels(
            partial(_at_rows, design.X, training), y[training], model, codes, training
        )
        if model.gamma > model.sigma:  # the groups blur the values' means, unless they are fitted
            run_em(
                Predictors(take_rows(design.X, training)),
                y[training],
                start,
                free_gamma=True,
                tol=_TOLERANCE,
                steps=_STEPS,
                levels=levels,
            )
        held = [each[rows[fold]] for each in codes.values()]
        offsets[fold] = levels.at(held) - levels.at(levels.codes).mean()
        known[fold] = np.all([n[c] > 0 for n, c in zip(levels.counts, held, strict=True)], axis=0)
        if fold[-1] >= _ENOUGH_ROWS - 1:
            return offsets[: fold[-1] + 1], known[: fold[-1] + 1]
    return offsets, known


def _at_rows(X: Matrix, rows: Mask, line: Line) -> Vector:
    """Without a copy of nearly all of X."""
    return line.at(X)[rows]
