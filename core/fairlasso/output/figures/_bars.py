"""Figures with one line for each predictor, column or level."""

import textwrap
from typing import Any

import plotly.graph_objects as go

from fairlasso.findings import Comparison, Findings
from fairlasso.output.figures._style import (
    ACCENT,
    NEUTRAL,
    Chart,
    about_groups,
    label,
    new_figure,
    shortened,
)

_SHOWN = 12


def weight_bars(audit: Findings) -> Chart:
    shown = audit.predictors[:_SHOWN]
    bars = _bars([each.weight for each in shown], [ACCENT] * len(shown))
    if audit.settings.standardize:
        axis = "Standardised weight"
        reading = "A longer bar matters more. Bars to the right raise the target."
    else:
        axis = "Weight (per unit of the predictor)"
        reading = "These weights are not standardised, so a bar's length depends on its units."
    if len(audit.predictors) > _SHOWN:
        reading += f" These are the largest {_SHOWN} of {len(audit.predictors):,}."
    return Chart(_by_name([bars], [each.name for each in shown], axis), reading)


def proxy_bars(audit: Findings) -> Chart:
    shown = audit.proxies[:8]
    colours = [ACCENT if each.p_adjusted < 0.05 else "rgba(127,138,147,0.4)" for each in shown]
    names = [each.column for each in shown]
    figure = _by_name([_bars([each.effect for each in shown], colours)], names, "Effect size")
    reading = (
        "At 0 a column says nothing about the groups, and at 1 it gives them away. "
        "Pale bars could be chance, given how many columns were tried."
    )
    return Chart(figure.update_xaxes(range=[0, 1]), about_groups(audit, reading))


def known_gaps(comparison: Comparison, target: str) -> Chart:
    gaps = comparison.gaps
    reach = {
        "array": [None if g.high is None else g.high - (g.adjusted or 0) for g in gaps],
        "arrayminus": [None if g.low is None else (g.adjusted or 0) - g.low for g in gaps],
    }
    common = {"y0": 0, "mode": "markers", "hovertemplate": "%{x:,.3~r}<extra></extra>"}
    traces = [
        go.Scatter(
            x=[g.raw for g in gaps],
            name="Raw",
            marker={"color": NEUTRAL, "symbol": "square-open", "size": 10},
            **common,
        ),
        go.Scatter(
            x=[g.adjusted for g in gaps],
            error_x=reach,
            name="Adjusted",
            marker={"color": ACCENT, "symbol": "diamond", "size": 11},
            **common,
        ),
    ]
    axis = f"Gap in {label(target, 36)} against {label(gaps[0].reference, 24)}"
    figure = _by_name(traces, [gap.level for gap in gaps], axis)
    figure.add_vline(0, line={"color": NEUTRAL, "width": 1})
    figure.update_layout(height=figure.layout.height + 30, margin_t=34, showlegend=True)
    reading = (
        "The adjusted gap compares rows that are alike in all the predictors. Where its 95% "
        "interval crosses zero, chance could explain it."
    )
    return Chart(figure, reading)


def _bars(lengths: list[float], colours: list[str]) -> Any:
    hover = "%{x:.3~r}<extra></extra>"
    return go.Bar(x=lengths, y0=0, orientation="h", marker_color=colours, hovertemplate=hover)


def _by_name(traces: list[Any], names: list[str], axis: str) -> Any:
    """Rows are placed by number, so that two names cut to the same text stay apart."""
    ticks = [textwrap.wrap(shortened(name, 100), 44) or [""] for name in names]
    figure = new_figure(traces, 90 + (12 + 15 * max(map(len, ticks))) * len(names), axis)
    figure.update_yaxes(
        tickvals=list(range(len(names))),
        ticktext=["<br>".join(label(line) + " " for line in lines) for lines in ticks],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )
    return figure.update_xaxes(showgrid=True).update_layout(margin_t=6, showlegend=False)
