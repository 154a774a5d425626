"""Figures with one line for each predictor, column or level."""

from typing import Any

import plotly.graph_objects as go

from fairlasso.findings import Findings
from fairlasso.output.figures._style import (
    ACCENT,
    Chart,
    about_groups,
    by_name,
)

_SHOWN = 12


def weight_bars(audit: Findings, most: int = _SHOWN) -> Chart:
    shown = audit.predictors[:most]
    bars = _bars([each.weight for each in shown], [ACCENT] * len(shown))
    if audit.settings.standardize:
        axis = "Standardised weight"
        reading = "A longer bar matters more. Bars to the right raise the target."
    else:
        axis = "Weight (per unit of the predictor)"
        reading = "These weights are not standardised, so a bar's length depends on its units."
    if len(audit.predictors) > most:
        reading += f" These are the largest {most} of {len(audit.predictors):,}."
    return Chart(by_name([bars], [each.name for each in shown], axis), reading)


def proxy_bars(audit: Findings) -> Chart:
    shown = audit.proxies[:8]
    colours = [ACCENT if each.p_adjusted < 0.05 else "rgba(127,138,147,0.4)" for each in shown]
    names = [each.column for each in shown]
    figure = by_name([_bars([each.effect for each in shown], colours)], names, "Effect size")
    reading = (
        "At 0 a column says nothing about the groups, and at 1 it gives them away. "
        "Pale bars could be chance, given how many columns were tried."
    )
    return Chart(figure.update_xaxes(range=[0, 1]), about_groups(audit, reading))


def _bars(lengths: list[float], colours: list[str]) -> Any:
    hover = "%{x:.3~r}<extra></extra>"
    return go.Bar(x=lengths, y0=0, orientation="h", marker_color=colours, hovertemplate=hover)
