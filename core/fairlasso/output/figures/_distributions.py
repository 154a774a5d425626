"""Histograms. They count every row, however long the table."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy import stats

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._privacy import inner_range
from fairlasso._words import amount, counted
from fairlasso.findings import Findings
from fairlasso.output.figures._style import (
    GROUPS,
    Chart,
    GroupStyle,
    about_repair,
    label,
    new_figure,
    styled,
)


def residuals(audit: Findings) -> Chart:
    split = audit.search.split
    fit = audit.search.fit
    scale = audit.design.scale
    unit = scale.spread * (100 if scale.log else 1)
    values = split.residual * unit
    gamma = fit.gamma * unit
    sigma = fit.sigma * unit
    subjects = audit.design.subjects
    edges = _edges(values, 70, None if subjects is None else subjects[split.design_rows])
    grid = np.linspace(min(edges[0], -gamma - 2 * sigma), max(edges[-1], gamma + 2 * sigma), 300)
    tail, ratio = (fit.mixture.tail, fit.mixture.spread_ratio) if fit.mixture else (np.inf, 1.0)
    traces = []
    for group in GROUPS:
        rows = group.rows(split.higher)
        size = (split.p_higher if group.sign > 0 else 1 - split.p_higher).sum()
        spread = max(sigma * ratio ** (group.sign / 2), (edges[1] - edges[0]) / 2)
        density = stats.t.pdf(grid, tail, group.sign * gamma, spread)
        line = {"color": group.colour, "dash": group.dash, "width": 2.5}
        curve = density * size * (edges[1] - edges[0])
        traces += [
            _bars(values, rows, edges, group),
            go.Scatter(
                x=grid, y=curve, mode="lines", line=line, showlegend=False, hoverinfo="skip"
            ),
        ]
    axis = f"{label(audit.settings.target)}: actual minus expected"
    figure = new_figure(traces, 340, axis + (" (log points, about %)" if scale.log else ""), "Rows")
    reading = (
        "Bars count rows by how far they lie from what is expected, and curves are the fitted "
        "groups. Real groups show two humps with a valley; one hump cut in two is noise."
    )
    figure.update_layout(barmode="stack", bargap=0.05)
    if audit.verdict != "two_groups":
        reading = f"Descriptive only. {reading}"
    return Chart(figure, reading + _beyond(edges, values))


def before_and_after(audit: Findings) -> Chart:
    """The highest level and the lowest, of those that are debiased."""
    repair = audit.repair
    stages = {"Before": repair.actual, "After": audit.debiased}
    both = np.concatenate([*stages.values()])
    edges = _edges(both, 36, None)
    titles = [
        f"{stage}: means {' and '.join(amount(repair.means(values)[code]) for code in repair.ends)}"
        for stage, values in stages.items()
    ]
    figure = make_subplots(1, 2, shared_yaxes=True, subplot_titles=titles, horizontal_spacing=0.04)
    for column, values in enumerate(stages.values(), start=1):
        for group, code in zip(GROUPS, repair.ends, strict=True):
            bars = _bars(values, repair.codes == code, edges, group)
            mean = repair.means(values)[code]
            if repair.by is not None:
                bars.name = label(repair.levels[code], 24)
            figure.add_trace(bars.update(showlegend=column == 1), 1, column)
            if mean is not None:
                line = {"color": group.colour, "dash": group.dash, "width": 2.5}
                figure.add_vline(mean, row=1, col=column, line=line, opacity=1)
    styled(figure, 340, y="Rows").update_xaxes(title=label(audit.settings.target, 40))
    figure.update_layout(barmode="overlay", bargap=0, margin_t=64, legend_y=1.12)
    reading = "Each group's values, with a line at its mean."
    figure.update_annotations(font_size=14)
    return Chart(figure, about_repair(audit, reading + _beyond(edges, both)))


def _edges(values: Vector, most: int, subjects: Indices | None) -> Vector:
    """Equal bins over all but a far-flung few, which would squeeze the rest into one bar."""
    low, high = np.quantile(values, [0.005, 0.995])
    reach = (high - low) / 3 or 0.5
    count = int(np.clip(1.5 * np.sqrt(len(values)), 10, most))
    least, greatest = inner_range(values, subjects)
    low = max(least, low - reach)
    high = min(greatest, high + reach)
    return np.linspace(low, high if high > low else low + reach, count + 1)


def _beyond(edges: Vector, values: Vector) -> str:
    outside = int(((values < edges[0]) | (values > edges[-1])).sum())
    return f" The end bars include {counted(outside, 'value')} from further out." if outside else ""


def _bars(values: Vector, rows: Mask, edges: Vector, group: GroupStyle) -> Any:
    inside = np.clip(values[rows], edges[0], edges[-1])
    return go.Bar(
        x=(edges[1:] + edges[:-1]) / 2,
        y=np.histogram(inside, edges)[0],
        name=group.name,
        legendgroup=group.name,
        marker=group.bars(),
        hovertemplate="%{y:,} rows near %{x:,.3~r}<extra></extra>",
    )
