"""Three ways to take the gap out of the target."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Vector
from fairlasso.design import Scale
from fairlasso.findings.hidden import Split
from fairlasso.settings import DEBIAS_WAYS, Debias


@dataclass(frozen=True)
class Remedy:
    """What one way of debiasing does, in the target's units."""

    way: Debias
    higher_mean: float | None
    lower_mean: float | None
    gap: float | None  # between those two means
    unexplained_gap: float | None  # the part of it that the predictors do not explain
    cost: float  # the change in the target's total


def debias(split: Split, gamma: float, scale: Scale, way: Debias) -> Vector:
    """The debiased target. `gamma` is on the fitted scale."""
    if way == "remove":
        return scale.shift(split.actual, np.where(split.higher, -gamma, gamma))
    if way == "raise":
        return scale.shift(split.actual, np.where(split.higher, 0.0, 2 * gamma))
    if way == "balance":
        raised = debias(split, gamma, scale, "raise")
        total = split.actual.mean()
        return raised * (total / raised.mean()) if scale.log else raised + total - raised.mean()
    high, low = split.means(split.actual)
    if high is None or low is None:
        return split.actual
    own, overall = np.where(split.higher, high, low), split.actual.mean()
    return np.asarray(split.actual * (overall / own) if scale.log else split.actual + overall - own)


def weigh_remedies(split: Split, gamma: float, scale: Scale) -> dict[Debias, Remedy]:
    remedies = {}
    for way in DEBIAS_WAYS:
        values = debias(split, gamma, scale, way)
        remedies[way] = Remedy(
            way,
            *split.means(values),
            gap=split.difference(values),
            unexplained_gap=split.difference(values - split.expected),
            cost=float((values - split.actual).sum()),
        )
    return remedies
