"""The effects of the chosen predictors, for the whole table and for one row."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Vector
from fairlasso._privacy import WHOLE_TABLE, Basis, inner_range
from fairlasso._words import counted
from fairlasso.design import Design, hinges
from fairlasso.errors import InputError
from fairlasso.findings.hidden._groups import Split
from fairlasso.solver import Fit


@dataclass(frozen=True)
class Predictor:
    name: str
    column: str
    weight: float  # on the fitted scale
    per_unit: float  # for one more unit of it: in the target's units, or percent on a log scale
    # Where it bends: the corners of its curve, as (value, effect against the average row).
    # `per_unit` is then its average slope, and `weight` measures the whole curve.
    curve: tuple[tuple[float, float], ...] = ()
    # For a long category: how many values have an effect. `per_unit` is then their deviation.
    levels: int = 0
    basis: Basis = WHOLE_TABLE

    @property
    def bends(self) -> bool:
        return bool(self.curve)


@dataclass(frozen=True)
class Contribution:
    name: str
    value: float
    effect: float  # against the average row: in the target's units, or percent on a log scale
    is_flag: bool = False  # then `value` is 1 for yes and 0 for no


@dataclass(frozen=True)
class RowAccount:
    actual: float
    expected: float
    p_higher: float
    baseline: float  # what is expected of the average row
    contributions: tuple[Contribution, ...]


def list_predictors(design: Design, fit: Fit) -> tuple[Predictor, ...]:
    """The non-zero ones, largest first."""
    predictors = []
    for j, columns in _grouped(design, fit.weights).items():
        feature = design.features[j]
        weight = float(fit.weights[j])
        if len(columns) > 1:
            predictors.append(_bent(design, fit, columns))
        elif j in fit.levels:
            deviation = _effect(design, weight * float(design.X[:, j].std()))
            count = len(fit.levels[j])
            predictors.append(
                Predictor(feature.name, feature.column, weight, deviation, levels=count)
            )
        else:
            per_unit = _effect(design, weight / feature.spread)
            predictors.append(
                Predictor(feature.name, feature.column, weight, per_unit, basis=feature.basis)
            )
    return tuple(sorted(predictors, key=lambda each: -abs(each.weight)))


def predictor_names(design: Design, weights: Vector) -> tuple[str, ...]:
    """Those that `list_predictors` would name and that may be shown, in about its order."""
    sizes = {j: np.abs(weights[each]).max() for j, each in _grouped(design, weights).items()}
    features = (design.features[j] for j in sorted(sizes, key=lambda j: -sizes[j]))
    return tuple(feature.name for feature in features if not feature.basis.is_private)


def explain_row(design: Design, fit: Fit, split: Split, row: int) -> RowAccount:
    """Why the table's row at this position, counted from 0, is expected to be what it is."""
    place = int(np.searchsorted(split.rows, row))
    if place == len(split) or split.rows[place] != row:
        total = counted(len(design.target.values), "row")
        raise InputError(
            f"That row is not in the fit: it was left out, or lies beyond the {total}."
        )
    x = design.X[split.design_rows[place]]
    personal = {column.name for column in design.columns if column.personal}
    contributions = []
    for j, columns in _grouped(design, fit.weights).items():
        feature = design.features[j]
        change = float(x[columns] @ fit.weights[columns])
        name = feature.name
        value = float(x[j] * feature.spread + feature.centre)
        if j in fit.levels:
            categories = design.levels[j]
            code = categories.codes[split.design_rows[place]]
            # This is about one row anyway, so only names stay numbered.
            levels = categories.levels if feature.column in personal else categories.written
            name = f"{feature.column} = {levels[code]}"
            value = 1.0
            change = float(fit.levels[j][code])
        is_flag = feature.is_flag or j in fit.levels
        contributions.append(Contribution(name, value, _effect(design, change), is_flag))
    return RowAccount(
        actual=float(split.actual[place]),
        expected=float(split.expected[place]),
        p_higher=float(split.p_higher[place]),
        baseline=float(design.scale.to_units(np.array(fit.intercept))),
        contributions=tuple(sorted(contributions, key=lambda each: -abs(each.effect))),
    )


def _grouped(design: Design, weights: Vector) -> dict[int, list[int]]:
    """By predictor, its columns of X that have a weight: its own, then its hinges."""
    groups: dict[int, list[int]] = {}
    for j in np.flatnonzero(weights).tolist():
        own = design.hints.bends.get(j, j)
        columns = groups.setdefault(own, [own])
        if j != own:
            columns.append(j)
    return groups


def _bent(design: Design, fit: Fit, columns: list[int]) -> Predictor:
    features = [design.features[j] for j in columns]
    number, *bends = features
    x = design.X[:, columns[0]]
    effect = design.X[:, columns] @ fit.weights[columns]
    slope = float(x @ effect / (x @ x))
    knots = [bend.knot or 0.0 for bend in bends]
    low, high = np.array(inner_range(x, design.subjects)) * number.spread + number.centre
    corners = np.unique([min(low, *knots), *knots, max(high, *knots)])
    values = np.column_stack([corners, hinges(corners, np.array(knots))])
    rows = (values - [each.centre for each in features]) / [each.spread for each in features]
    effects = (_effect(design, float(change)) for change in rows @ fit.weights[columns])
    rounded_corners = (float(f"{corner:.12g}") for corner in corners)
    return Predictor(
        name=number.name,
        column=number.column,
        weight=float(np.copysign(effect.std() / x.std(), slope)),
        per_unit=_effect(design, slope / number.spread),
        curve=tuple(zip(rounded_corners, effects, strict=True)),
    )


def _effect(design: Design, change: float) -> float:
    in_percent = design.scale.gap_to_percent(change)
    return design.scale.gap_to_units(change) if in_percent is None else in_percent
