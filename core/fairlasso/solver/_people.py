"""One group for each person, where people have several rows. `subjects` says whose each row is."""

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.solver._mixture import Posterior


def person_means(values: Vector, subjects: Indices | None, trusted: Mask | None = None) -> Vector:
    """For each row, the mean over its person's `trusted` rows, or over all if they have none."""
    if subjects is None:
        return values
    counted = np.ones(len(values))
    if trusted is not None:
        counted[~trusted & (np.bincount(subjects, trusted)[subjects] > 0)] = 0.0
    totals = np.bincount(subjects, counted * values)[subjects]
    return np.asarray(totals / np.bincount(subjects, counted)[subjects])


def pooled_groups(posterior: Posterior, prior: Vector, subjects: Indices | None) -> Vector:
    """E[z] for each row, given all the rows of its person.

    The prior log odds count once. A person's own lasting effect is in each of their m rows, so the
    sum of their log likelihood ratios is divided by the design effect, 1 + (m − 1)ρ, where ρ is the
    correlation between two of them, given the group. That is exact for normal effects and noise.
    """
    if subjects is None:
        return posterior.z
    ratio = 2 * posterior.half_odds - prior
    mean = person_means(ratio, subjects)
    sizes = np.bincount(subjects)
    rows = len(subjects)
    within = float(np.sum((ratio - mean) ** 2)) / max(rows - int(np.count_nonzero(sizes)), 1)
    sides = [side for side in ((1 + posterior.z) / 2, (1 - posterior.z) / 2) if side.any()]
    squares = [side @ (ratio - np.average(ratio, weights=side)) ** 2 for side in sides]
    given_group = float(np.sum(squares)) / rows
    lasting = max(given_group - within, 0.0)
    of_the_mean = lasting + within / sizes[subjects]
    # In independent rows: m over the design effect.
    worth = np.divide(given_group, of_the_mean, out=np.ones(rows), where=of_the_mean > 0)
    odds = np.maximum(worth, 1.0) * mean + person_means(prior, subjects)
    return np.asarray(np.tanh(odds / 2))
