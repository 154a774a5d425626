"""Whether the target's logarithm suits the model better than the target."""

import numpy as np

from fairlasso.design import Design
from fairlasso.solver import PlainFit, Predictors, fit_plain, spread_sample

_ROWS = 5_000


def log_fits_better(design: Design, plain: PlainFit) -> bool:
    """Compare the two one-group likelihoods, both as densities of the target in its own units."""
    rows = spread_sample(design.X, design.y, _ROWS)
    rows = rows[~plain.outliers[rows]]
    values = design.target.values[design.rows]
    if design.scale.log or values.min() <= 0:
        return False
    sample, logs = Predictors(design.X[rows], bends=design.hints.bends), np.log(values[rows])
    on_logs = fit_plain(sample.X, logs, sample).residual.std() * np.exp(logs.mean())
    as_it_is = plain.residual[rows].std() * design.scale.spread
    return bool(as_it_is > on_logs * np.exp(max(0.01, 5 / len(rows))))
