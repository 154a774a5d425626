"""Plotly figures for the page and the report. Each comes with one line on how to read it."""

from fairlasso.output.figures._distributions import before_and_after, residuals
from fairlasso.output.figures._gaps import (
    alternatives,
    calibration,
    column_strengths,
    every_gap,
    gaps_within,
    known_gaps,
    mean_errors,
    quartiles,
    slice_and_rest,
    unexplained_by_probability,
    waterfall,
)
from fairlasso.output.figures._levels import (
    actual_against_expected,
    clusters,
    means_before_and_after,
    rows_by_level,
)
from fairlasso.output.figures._lines import objective, recovery, sensitivity
from fairlasso.output.figures._predictors import curves, proxy_bars, weight_bars
from fairlasso.output.figures._rates import aucs, error_rates, rates, score_calibration
from fairlasso.output.figures._style import CONFIG, Chart

__all__ = [
    "CONFIG",
    "Chart",
    "actual_against_expected",
    "alternatives",
    "aucs",
    "before_and_after",
    "calibration",
    "clusters",
    "column_strengths",
    "curves",
    "error_rates",
    "every_gap",
    "gaps_within",
    "known_gaps",
    "mean_errors",
    "means_before_and_after",
    "objective",
    "proxy_bars",
    "quartiles",
    "rates",
    "recovery",
    "residuals",
    "rows_by_level",
    "score_calibration",
    "sensitivity",
    "slice_and_rest",
    "unexplained_by_probability",
    "waterfall",
    "weight_bars",
]
