"""Scatter plots of the two groups, on a sample where the table is long."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.findings import Findings
from fairlasso.output.figures._style import (
    GROUPS,
    NEUTRAL,
    Chart,
    GroupStyle,
    about_groups,
    label,
    new_figure,
)

_MAX_POINTS = 1_000
_FEW_VALUES = 15
Groups = list[tuple[GroupStyle, Mask]]


def clusters(audit: Findings, across: int, up: int) -> Chart:
    """Two columns of X, in their own units."""
    split = audit.hidden.split
    sample, rng = _sample(len(split)), np.random.default_rng(1)
    axes, titles, spread = [], [], False
    for j in (across, up):
        feature = audit.design.features[j]
        values = audit.design.X[split.design_rows[sample], j] * feature.spread + feature.centre
        if 1 < len(distinct := np.unique(values)) <= _FEW_VALUES:
            values = values + np.diff(distinct).min() * rng.uniform(-0.25, 0.25, len(values))
            spread = True
        axes.append(values)
        titles.append(label(feature.name, 40))
    figure = new_figure(
        _points(split.rows[sample], axes[0], axes[1], _groups(split.higher[sample])), 380, *titles
    )
    for update, j in ((figure.update_xaxes, across), (figure.update_yaxes, up)):
        if audit.design.features[j].is_flag:
            update(tickvals=[0, 1], ticktext=["no", "yes"], zeroline=False)
    reading = "If the groups keep to different regions, these predictors go with the split."
    reading += " Equal values are nudged apart." if spread else ""
    return Chart(figure, about_groups(audit, reading + _sampled(len(split))))


def actual_against_expected(audit: Findings) -> Chart:
    split = audit.hidden.split
    figure, sampled = against_expected(
        audit, split.rows, split.expected, split.actual, _groups(split.higher)
    )
    reading = "Real groups form two bands, one on each side of the line, with few rows between."
    return Chart(figure, about_groups(audit, reading + sampled))


def against_expected(
    audit: Findings, rows: Indices, expected: Vector, actual: Vector, groups: Groups
) -> tuple[Any, str]:
    """The figure, and a sentence if it shows only a sample."""
    sample = _sample(len(rows))
    ends = [expected[sample].min(), expected[sample].max()]
    line = {"color": NEUTRAL, "width": 1.5}
    diagonal = go.Scatter(
        x=ends, y=ends, mode="lines", line=line, showlegend=False, hoverinfo="skip"
    )
    drawn = [(style, members[sample]) for style, members in groups]
    traces = [*_points(rows[sample], expected[sample], actual[sample], drawn), diagonal]
    figure = new_figure(
        traces, 380, "Expected from the predictors", label(audit.settings.target, 30)
    )
    return figure, _sampled(len(rows))


def _groups(higher: Mask) -> Groups:
    return [(group, group.rows(higher)) for group in GROUPS]


def _sample(rows: int) -> Indices:
    return np.random.default_rng(0).choice(rows, min(rows, _MAX_POINTS), replace=False)


def _sampled(rows: int) -> str:
    return f" A random {_MAX_POINTS:,} of {rows:,} rows are drawn." if rows > _MAX_POINTS else ""


def _points(rows: Indices, x: Vector, y: Vector, groups: Groups) -> list[Any]:
    return [
        go.Scatter(
            x=x[members],
            y=y[members],
            customdata=rows[members] + 1.0,
            mode="markers",
            name=style.name,
            marker={"color": style.colour, "symbol": style.symbol, "size": 6, "opacity": 0.6},
            hovertemplate="Data row %{customdata:,}<extra></extra>",
        )
        for style, members in groups
    ]
