"""Plotly figures for the page and the report. Each comes with one line on how to read it."""

from fairlasso.output.figures._bars import known_gaps, proxy_bars, weight_bars
from fairlasso.output.figures._distributions import before_and_after, residuals
from fairlasso.output.figures._lines import objective, recovery, sensitivity
from fairlasso.output.figures._scatter import actual_against_expected, clusters
from fairlasso.output.figures._style import CONFIG, Chart

__all__ = [
    "CONFIG",
    "Chart",
    "actual_against_expected",
    "before_and_after",
    "clusters",
    "known_gaps",
    "objective",
    "proxy_bars",
    "recovery",
    "residuals",
    "sensitivity",
    "weight_bars",
]
