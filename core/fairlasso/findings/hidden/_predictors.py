"""The chosen predictors, for the whole table and for one row."""

from dataclasses import dataclass

import numpy as np

from fairlasso._words import counted
from fairlasso.design import Design
from fairlasso.errors import InputError
from fairlasso.findings.hidden._split import Split
from fairlasso.solver import Fit


@dataclass(frozen=True)
class Predictor:
    name: str
    column: str
    weight: float  # on the fitted scale
    per_unit: float  # for one more unit of it: in the target's units, or percent on a log scale


@dataclass(frozen=True)
class Contribution:
    name: str
    value: float
    effect: float  # against the average row: in the target's units, or percent on a log scale


@dataclass(frozen=True)
class RowAccount:
    actual: float
    expected: float
    p_higher: float
    baseline: float  # what is expected of the average row
    contributions: tuple[Contribution, ...]


def list_predictors(design: Design, fit: Fit) -> tuple[Predictor, ...]:
    """The non-zero ones, largest first."""
    support = np.flatnonzero(fit.weights)
    predictors = []
    for j in support[np.argsort(-np.abs(fit.weights[support]), kind="stable")]:
        feature, weight = design.features[j], float(fit.weights[j])
        per_unit = _effect(design, weight / feature.spread)
        predictors.append(Predictor(feature.name, feature.column, weight, per_unit))
    return tuple(predictors)


def explain_row(design: Design, fit: Fit, split: Split, row: int) -> RowAccount:
    """Why the table's row at this position, counted from 0, is expected to be what it is."""
    place = int(np.searchsorted(split.rows, row))
    if place == len(split) or split.rows[place] != row:
        total = counted(len(design.target.values), "row")
        raise InputError(
            f"That row is not in the fit: it was left out, or lies beyond the {total}."
        )
    x = design.X[split.design_rows[place]]
    contributions = [
        Contribution(
            design.features[j].name,
            float(x[j] * design.features[j].spread + design.features[j].centre),
            _effect(design, float(x[j] * fit.weights[j])),
        )
        for j in np.flatnonzero(fit.weights)
    ]
    return RowAccount(
        actual=float(split.actual[place]),
        expected=float(split.expected[place]),
        p_higher=float(split.p_higher[place]),
        baseline=float(design.scale.to_units(np.array(fit.intercept))),
        contributions=tuple(sorted(contributions, key=lambda each: -abs(each.effect))),
    )


def _effect(design: Design, change: float) -> float:
    in_percent = design.scale.gap_to_percent(change)
    return design.scale.gap_to_units(change) if in_percent is None else in_percent
