"""Rates by group: of a decision, of a model's errors, and of the truth along a score."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from fairlasso.findings import Comparison
from fairlasso.findings.known import AUC, ERROR_RATES, FOUR_FIFTHS, Rate, level_name
from fairlasso.output.figures._style import (
    ACCENT,
    GROUPS,
    NEUTRAL,
    Chart,
    by_name,
    label,
    level_styles,
    new_figure,
)
from fairlasso.output.wording import metric_name

_SHARES = {"tickformat": ".0%", "rangemode": "tozero"}
_CURVES_SHOWN = 4


def rates(comparison: Comparison, target: str, *, adverse: bool) -> Chart:
    levels = [level for level in comparison.levels if "rate" in level.rates]
    names = [level_name(comparison.column, level.level) for level in levels]
    trace = _points([level.rates["rate"] for level in levels], ACCENT)
    figure = by_name([trace], names, label(f"Rate of {target}")).update_xaxes(**_SHARES)
    reading = "Each group's rate, with its 95% interval."
    for base in (e.selection for e in levels if e.selection and e.selection.is_base):
        top = base.rate.value
        bound = 1 - FOUR_FIFTHS * (1 - top) if adverse else FOUR_FIFTHS * top
        figure.add_vline(bound, line={"color": GROUPS[1].colour, "dash": "dash"})
        side = "right" if adverse else "left"
        reading += f" To the {side} of the dashed line, the impact ratio is under four fifths."
    return Chart(figure, reading)


def error_rates(comparison: Comparison) -> Chart:
    levels = [level for level in comparison.levels if level.rates.keys() & {*ERROR_RATES}]
    traces = []
    for k, (name, style) in enumerate(zip(ERROR_RATES, level_styles([2, 1, 0]), strict=True)):
        points = [level.rates.get(name) for level in levels]
        if any(points):
            trace = _points(points, style.colour)
            trace.update(name=metric_name(name), y0=0.22 * (k - 1), marker_symbol=style.symbol)
            traces.append(trace)
    names = [level_name(comparison.column, level.level) for level in levels]
    figure = by_name(traces, names, "Rate").update_xaxes(**_SHARES)
    figure.update_layout(height=120 + 48 * len(names), margin_t=34, showlegend=True)
    return Chart(
        figure, "Each group's error rates, with 95% intervals. Compare like shapes down the chart."
    )


def aucs(comparison: Comparison) -> Chart:
    levels = [level for level in comparison.levels if AUC in level.rates]
    trace = _points([level.rates[AUC] for level in levels], ACCENT)
    trace.update(hovertemplate="%{x:.3f}<extra></extra>")
    figure = by_name([trace], [level_name(comparison.column, e.level) for e in levels], "AUC")
    lowest = min([0.5, *(level.rates[AUC].low for level in levels)])
    figure.add_vline(0.5, line={"color": NEUTRAL, "dash": "dot"})
    reading = (
        "How well the score ranks people within each group, with the 95% interval. At the "
        "dotted line the score is no better than chance, and at 1 it is perfect."
    )
    return Chart(figure.update_xaxes(range=[lowest - 0.02, 1.01]), reading)


def score_calibration(comparison: Comparison, score: str, event: str) -> Chart:
    """The largest levels, and the two that differ most clearly."""
    gaps = sorted(comparison.tested, key=lambda gap: gap.p_value or 0.0)
    leading = {name for gap in gaps[:1] for name in (gap.level, gap.reference)}
    drawable = [level for level in comparison.levels if level.score_bands and level.stated]
    levels = sorted(drawable, key=lambda e: (e.level not in leading, -e.count))[:_CURVES_SHOWN]
    styles = level_styles([0, -len(levels), *range(-1, 1 - len(levels), -1)][: len(levels)])
    traces = []
    for level, style in zip(levels, styles, strict=True):
        observed = [band.rate for band in level.score_bands]
        traces.append(
            go.Scatter(
                x=[band.score for band in level.score_bands],
                y=[rate.value for rate in observed],
                error_y={**_reach(observed), "thickness": 1, "width": 0},
                customdata=[rate.rows for rate in observed],
                name=label(level_name(comparison.column, level.level), 24),
                mode="lines+markers",
                line={"color": style.colour, "dash": style.dash},
                marker={"symbol": style.symbol, "size": 8},
                hovertemplate="%{customdata:,} rows: %{y:.1%}<extra></extra>",
            )
        )
    figure = new_figure(traces, 360, label(score, 40), label(f"Rate of {event}", 36))
    reading = (
        "Each point is one group's rows of a similar score, with the 95% interval. Where a score "
        "means the same for every group, the lines lie together."
    )
    if len(levels) < len(drawable):
        reading += f" These are {len(levels)} of the {len(drawable)} groups."
    return Chart(figure.update_yaxes(**_SHARES).update_layout(showlegend=True), reading)


def _points(points: Sequence[Rate | None], colour: str) -> Any:
    return go.Scatter(
        x=[rate.value if rate else None for rate in points],
        y0=0,
        error_x=_reach(points),
        mode="markers",
        marker={"color": colour, "size": 10},
        hovertemplate="%{x:.1%}<extra></extra>",
    )


def _reach(points: Sequence[Rate | None]) -> dict[str, Any]:
    return {
        "array": [rate.high - rate.value if rate else None for rate in points],
        "arrayminus": [rate.value - rate.low if rate else None for rate in points],
    }
