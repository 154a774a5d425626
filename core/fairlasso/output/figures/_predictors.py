"""The predictors: their weights and curves, and how far each tells the groups apart."""

import math
from typing import Any

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fairlasso._bounds import LEVEL
from fairlasso.findings import ClueGroup, Findings, HiddenGroups
from fairlasso.output.figures._style import (
    ACCENT,
    Chart,
    about_groups,
    by_name,
    label,
    styled,
)

_SHOWN = 12
_CURVES_SHOWN = 6
_ACROSS = 2


def weight_bars(audit: Findings, most: int = _SHOWN) -> Chart:
    shown = audit.search.predictors[:most]
    bars = _bars([each.weight for each in shown], [ACCENT] * len(shown))
    if audit.settings.standardize:
        axis = "Standardised weight"
        reading = "A longer bar matters more. Bars to the right raise the target."
    else:
        axis = "Weight (per unit of the predictor)"
        reading = "These weights are not standardised, so a bar's length depends on its units."
    if len(audit.search.predictors) > most:
        reading += f" These are the largest {most} of {len(audit.search.predictors):,}."
    return Chart(by_name([bars], [each.name for each in shown], axis), reading)


def proxy_bars(audit: Findings, groups: HiddenGroups | ClueGroup | None = None) -> Chart:
    """For these groups, or else for those that are labelled."""
    shown = (groups or audit.groups).proxies[:8]
    colours = [ACCENT if each.p_adjusted < LEVEL else "rgba(127,138,147,0.4)" for each in shown]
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


def curves(audit: Findings) -> Chart | None:
    """None where every predictor is straight."""
    bent = [each for each in audit.search.predictors if each.bends]
    if not bent:
        return None
    shown = bent[:_CURVES_SHOWN]
    across = min(len(shown), _ACROSS)
    down = math.ceil(len(shown) / across)
    figure = make_subplots(down, across, shared_yaxes="all", vertical_spacing=0.36 / down)
    unit = "%" if audit.settings.log else ""
    for k, predictor in enumerate(shown):
        values, effects = zip(*predictor.curve, strict=True)
        line = go.Scatter(
            x=values,
            y=effects,
            mode="lines+markers",
            line={"color": ACCENT, "width": 2.5},
            hovertemplate=f"%{{x:,.4~r}}: %{{y:+,.3~r}}{unit}<extra></extra>",
        )
        place = {"row": k // across + 1, "col": k % across + 1}
        figure.add_trace(line, **place)
        figure.update_xaxes(title_text=label(predictor.name, 36), **place)
    styled(figure, 40 + 240 * down, label(shown[0].name, 36))
    figure.update_yaxes(title_text=f"Effect on {label(audit.settings.target, 24)}", col=1)
    figure.update_yaxes(ticksuffix=unit).update_xaxes(separatethousands=False)
    reading = (
        "These predictors do not act in a straight line. Each curve shows what a value adds, "
        "against the average row and with the other predictors held still."
    )
    if len(bent) > _CURVES_SHOWN:
        reading += f" These are the largest {_CURVES_SHOWN} of {len(bent):,}."
    return Chart(figure.update_layout(showlegend=False, margin_t=10), reading)
