"""How often each predictor is chosen when the fit is repeated on random halves of the rows."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Mask, Matrix, Vector
from fairlasso._parallel import Progress, run_tasks
from fairlasso.design import Design
from fairlasso.errors import InputError
from fairlasso.findings.hidden import Choice
from fairlasso.solver import canonical_order

_MAX_ROWS = 20_000


@dataclass(frozen=True)
class Stability:
    resamples: int
    rows: int  # in each
    shares: dict[str, float]  # by predictor, most often chosen first; the rest were never chosen


def resample(
    design: Design, choice: Choice, resamples: int, progress: Progress | None
) -> Stability:
    """Halves, not bootstrap samples: a repeated row would make noise look like a predictor."""
    if resamples < 1:
        raise InputError(f"The number of resamples must be at least 1, not {resamples}.")
    order = canonical_order(design.X, design.y)
    size = min(max(len(order) // 2, 4), _MAX_ROWS)
    rng = np.random.default_rng(choice.seed)
    samples = (np.sort(rng.choice(order, size, replace=False)) for _ in range(resamples))
    tasks = ((design.X[rows], design.y[rows], choice) for rows in samples)
    counts = np.sum(run_tasks(_chosen, tasks, resamples, progress), axis=0)
    ranking = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    shares = {design.features[j].name: float(counts[j] / resamples) for j in ranking}
    return Stability(resamples, size, shares)


def _chosen(X: Matrix, y: Vector, choice: Choice) -> Mask:
    if np.ptp(y) == 0:
        return np.zeros(X.shape[1], dtype=bool)
    return np.asarray(choice.refit(X, y).weights != 0)
