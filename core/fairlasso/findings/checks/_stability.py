"""How often each predictor is chosen when the fit is repeated on random halves of the rows."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Vector
from fairlasso._parallel import Progress, run_tasks
from fairlasso.design import Design
from fairlasso.errors import InputError
from fairlasso.findings.hidden import Choice, Problem, predictor_names
from fairlasso.solver import Fit, canonical_order

_MAX_ROWS = 20_000


@dataclass(frozen=True)
class Stability:
    resamples: int
    rows: int  # in each
    shares: dict[str, float]  # by predictor, most often chosen first; the rest were never chosen


def resample(
    design: Design,
    choice: Choice,
    resamples: int,
    progress: Progress | None,
    fit: Fit | None = None,
) -> Stability:
    """Halves, not bootstrap samples: a repeated row would make noise look like a predictor.

    They keep to the rows that the audit's `fit` learned from.
    """
    if resamples < 1:
        raise InputError(f"The number of resamples must be at least 1, not {resamples}.")
    problem, order = Problem.behind(design, fit), canonical_order(design.X, design.y)
    order = order if design.as_the_paper else order[~problem.aside[order]]
    size = min(max(len(order) // 2, 4), len(order), _MAX_ROWS)
    rng = np.random.default_rng(choice.seed)
    samples = (np.sort(rng.choice(order, size, replace=False)) for _ in range(resamples))
    tasks = ((problem.at(rows), choice) for rows in samples)
    fits = run_tasks(_weights, tasks, resamples, progress)
    counts = Counter(name for weights in fits for name in predictor_names(design, weights))
    return Stability(resamples, size, {name: k / resamples for name, k in counts.most_common()})


def _weights(problem: Problem, choice: Choice) -> Vector:
    if np.ptp(problem.y) == 0:
        return np.zeros(problem.X.shape[1])
    return problem.solve_again(choice).weights
