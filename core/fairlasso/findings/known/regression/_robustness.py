"""Omitted variable bias: how strong a missing factor must be (Cinelli and Hazlett, 2020)."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices, Matrix, Vector, row_blocks
from fairlasso._privacy import Basis
from fairlasso.findings.known.regression._regression import TOGETHER, Regression

_MAX_COLUMNS = 20


@dataclass(frozen=True)
class Benchmark:
    """The column that does most to both: its partial R² with the attribute and with the target."""

    column: str
    of_attribute: float
    of_target: float
    # The same for a missing factor that is as strong as that column.
    bound_of_attribute: float
    bound_of_target: float
    basis: Basis  # that of the gap


def robustness_value(regression: Regression, contrast: Vector) -> float:
    """The partial R² with both that would bring the gap to zero."""
    weights = regression.influence(contrast)
    t = abs(contrast @ regression.coefficients) / np.sqrt(regression.variance * weights @ weights)
    return robustness_of(float(t), regression.df)


def robustness_of(t: float, df: int) -> float:
    f = t**2 / max(df, 1)
    return float(2 / (1 + np.sqrt(1 + 4 / f))) if f else 0.0


def benchmark(regression: Regression, contrast: Vector, basis: Basis) -> Benchmark | None:
    """For the gap that `contrast` picks from the regression."""
    indicators = regression.indicators
    of_target = _rough_shares(regression, None, indicators, regression.residual)
    membership = regression.indicator_residuals @ contrast
    of_attribute = _rough_shares(regression, contrast, indicators[:, contrast == 0], membership)
    names = [name for name in of_target if name in of_attribute]
    if not names:
        return None
    strongest = max(names, key=lambda name: of_attribute[name] * of_target[name])
    attribute_share, target_share = _partial_shares(regression, contrast, strongest)
    attribute_bound, target_bound = bounds_of(attribute_share, target_share)
    return Benchmark(strongest, attribute_share, target_share, attribute_bound, target_bound, basis)


def bounds_of(of_attribute: float, of_target: float) -> tuple[float, float]:
    """A column's own shares understate its missing twin's, which distorts them by being missing."""
    if of_attribute >= 0.5:
        return 1.0, 1.0
    bound = of_attribute / (1 - of_attribute)
    stretch = (1 + bound) ** 2 / (1 - bound**2)
    return bound, min(stretch * of_target / max(1 - of_target, 1e-300), 1.0)


def _rough_shares(
    regression: Regression, of_indicators: Vector | None, beside: Matrix, residual: Vector
) -> dict[str, float]:
    """Partial R² without a refit: what each column adds to the fit counts as one regressor."""
    kept: list[tuple[float, str, Vector]] = []
    rounding = 1e-9 * residual.var()
    for name, added in regression.contributions(of_indicators):
        spread = float(added @ added) / len(added)  # each part is centred
        if name != TOGETHER and spread > rounding:
            kept = sorted([*kept, (spread, name, added)], key=lambda each: -each[0])[:_MAX_COLUMNS]
    if not kept:
        return {}
    parts = [added for _, _, added in kept]
    variables = [*parts, *(beside - beside.mean(axis=0)).T, sum(parts) + residual]
    blocks = (
        np.array([each[rows] for each in variables]) for rows in row_blocks(len(residual), 4_096)
    )
    moments = np.sum([block @ block.T for block in blocks], axis=0)
    everything = np.arange(len(moments) - 1)
    left = _variance_left(moments, everything)
    return {
        name: 1 - left / _variance_left(moments, np.delete(everything, place))
        for place, (_, name, _) in enumerate(kept)
    }


def _variance_left(moments: Matrix, given: Indices) -> float:
    """Of the last variable, beside the `given` ones."""
    scale = np.sqrt(moments.diagonal()[given]) + 1e-150
    gram = moments[np.ix_(given, given)] / np.outer(scale, scale)
    covariance = moments[given, -1] / scale
    total = moments[-1, -1]
    weights = np.linalg.lstsq(gram, covariance, rcond=1e-10)[0]
    return float(max(total - weights @ covariance, 1e-12 * total, 1e-300))


def _partial_shares(now: Regression, contrast: Vector, name: str) -> tuple[float, float]:
    """A column's partial R² with the attribute and with the target, by a refit without it."""
    without = Regression.of(now.sample.without([name]), now.indicators)
    # The weights' squares add up to 1 over the attribute's remaining sum of squares.
    own = np.square(now.influence(contrast)).sum() * now.df
    other = np.square(without.influence(contrast)).sum() * without.df
    of_attribute = 1 - other / max(own, 1e-300)
    return max(float(of_attribute), 0.0), max(1 - now.variance / without.variance, 0.0)
