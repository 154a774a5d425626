"""What the long categories add to each row, learned from other rows alone.

Fitted on all rows, a level of two or three would be placed so that they fall into the two groups.
"""

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.design import Design
from fairlasso.solver import Mixture, Predictors, free_levels, run_em

_FOLDS = 5
_ENOUGH_ROWS = 40_000  # more held-out rows would reveal little more, so further folds are skipped
_STEPS = 12
_TOLERANCE = 1e-4


def held_out_offsets(
    design: Design, y: Vector, rows: Indices, model: Mixture
) -> tuple[Vector, Mask]:
    """For `rows`, in random order: their offsets, and whether other rows have all their levels."""
    codes = design.hints.levels
    offsets, known = np.zeros(len(rows)), np.zeros(len(rows), dtype=bool)
    for fold in np.array_split(np.arange(len(rows)), _FOLDS):
        training = np.zeros(len(y), dtype=bool)
        training[np.delete(rows, fold)] = True
        predictors = Predictors(design.X[training])
        start, levels = free_levels(predictors, y[training], model, codes, training)
        if model.gamma > model.sigma:  # the groups blur the levels' means, unless they are fitted
            run_em(
                predictors,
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
