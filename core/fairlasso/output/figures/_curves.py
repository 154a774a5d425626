"""The predictors whose effect bends, each with its curve."""

import math

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fairlasso.findings import Findings
from fairlasso.output.figures._style import ACCENT, Chart, label, styled

_SHOWN, _ACROSS = 6, 2


def curves(audit: Findings) -> Chart | None:
    """None where every predictor is straight."""
    bent = [each for each in audit.predictors if each.bends]
    if not bent:
        return None
    shown = bent[:_SHOWN]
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
    if len(bent) > _SHOWN:
        reading += f" These are the largest {_SHOWN} of {len(bent):,}."
    return Chart(figure.update_layout(showlegend=False, margin_t=10), reading)
