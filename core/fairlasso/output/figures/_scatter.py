"""Scatter plots of the two groups, on a sample where the table is long."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairlasso._arrays import Indices, Vector
from fairlasso.findings import Findings
from fairlasso.output.figures._style import GROUPS, NEUTRAL, Chart, about_groups, label, new_figure

_MAX_POINTS = 1_000
_FEW_VALUES = 15


def clusters(audit: Findings, across: int, up: int) -> Chart:
    """Two columns of X, in their own units."""
    sample, rng = _sample(audit), np.random.default_rng(1)
    axes, titles, spread = [], [], False
    for j in (across, up):
        feature = audit.design.features[j]
        values = (
            audit.design.X[audit.split.design_rows[sample], j] * feature.spread + feature.centre
        )
        if 1 < len(distinct := np.unique(values)) <= _FEW_VALUES:
            values = values + np.diff(distinct).min() * rng.uniform(-0.25, 0.25, len(values))
            spread = True
        axes.append(values)
        titles.append(label(feature.name, 40))
    figure = new_figure(_points(audit, sample, *axes), 380, *titles)
    for update, j in ((figure.update_xaxes, across), (figure.update_yaxes, up)):
        if audit.design.features[j].is_flag:
            update(tickvals=[0, 1], ticktext=["no", "yes"], zeroline=False)
    reading = "If the groups keep to different regions, these predictors go with the split."
    reading += " Equal values are nudged apart." if spread else ""
    return Chart(figure, about_groups(audit, reading + _sampled(audit)))


def actual_against_expected(audit: Findings) -> Chart:
    sample, split = _sample(audit), audit.split
    expected = split.expected[sample]
    ends = [expected.min(), expected.max()]
    line = {"color": NEUTRAL, "width": 1.5}
    diagonal = go.Scatter(
        x=ends, y=ends, mode="lines", line=line, showlegend=False, hoverinfo="skip"
    )
    traces = [*_points(audit, sample, expected, split.actual[sample]), diagonal]
    figure = new_figure(
        traces, 380, "Expected from the predictors", label(audit.settings.target, 40)
    )
    reading = "Real groups form two bands, one on each side of the line, with few rows between."
    return Chart(figure, about_groups(audit, reading + _sampled(audit)))


def _sample(audit: Findings) -> Indices:
    rows = len(audit.split)
    return np.random.default_rng(0).choice(rows, min(rows, _MAX_POINTS), replace=False)


def _sampled(audit: Findings) -> str:
    rows = len(audit.split)
    return f" A random {_MAX_POINTS:,} of {rows:,} rows are drawn." if rows > _MAX_POINTS else ""


def _points(audit: Findings, sample: Indices, x: Vector, y: Vector) -> list[Any]:
    traces = []
    for group in GROUPS:
        rows = group.rows(audit.split.higher[sample])
        traces.append(
            go.Scatter(
                x=x[rows],
                y=y[rows],
                customdata=audit.split.rows[sample][rows] + 1.0,
                mode="markers",
                name=group.name,
                marker={"color": group.colour, "symbol": group.symbol, "size": 6, "opacity": 0.6},
                hovertemplate="Data row %{customdata:,}<extra></extra>",
            )
        )
    return traces
