"""A probability against the target, and against the rows that state their level."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from fairlasso.findings import ProbableGap
from fairlasso.findings.known import Bin
from fairlasso.output.figures._style import ACCENT, NEUTRAL, Chart, label, new_figure


def unexplained_by_probability(gap: ProbableGap, target: str, log: bool) -> Chart:
    axis = "Unexplained, in log points (about %)" if log else f"Unexplained {label(target, 30)}"
    figure = _binned(gap, gap.trend, 100 if log else 1, axis)
    figure.add_hline(0, line={"color": NEUTRAL, "width": 1})
    reading = (
        "Each point is the mean of rows with a similar probability, less what the predictors "
        "explain, with its 95% interval. A gap shows as a steady slope."
    )
    return Chart(figure, reading)


def calibration(gap: ProbableGap) -> Chart:
    figure = _binned(gap, gap.calibration, 1, f"Share who state {label(gap.group, 24)}")
    figure.add_shape(type="line", x0=0, y0=0, x1=1, y1=1, line={"color": NEUTRAL, "width": 1})
    reading = "Among the rows that state their level, a calibrated probability follows the line."
    return Chart(figure.update_yaxes(tickformat=".0%"), reading)


def _binned(gap: ProbableGap, bins: Sequence[Bin], unit: float, axis: str) -> Any:
    trace = go.Scatter(
        x=[each.probability for each in bins],
        y=[unit * each.mean for each in bins],
        error_y={"array": [unit * each.margin for each in bins], "thickness": 1.5},
        customdata=[each.rows for each in bins],
        mode="markers",
        marker={"color": ACCENT, "size": 9},
        hovertemplate="%{customdata:,} rows: %{y:,.3~r}<extra></extra>",
    )
    figure = new_figure([trace], 300, label(gap.column, 40), axis).update_layout(margin_t=8)
    return figure.update_xaxes(tickformat=".0%", range=[-0.03, 1.03])
