"""Gaps by what is known of an attribute: their sizes, parts and alternatives."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairlasso._words import amount, listed, percent
from fairlasso.findings import Clues, Comparison, Contrast, Slice
from fairlasso.findings.known import (
    MARKED_PERCENT,
    Alternative,
    Bin,
    Estimate,
    Measure,
    ProbableGap,
    level_name,
)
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
from fairlasso.output.gap_tables import is_marked

_PARTS_SHOWN = 4
_LEVELS_SHOWN = 40
_QUARTERS = ["Top quarter", "Third", "Second", "Lowest quarter"]
_POINTS = {"y0": 0, "mode": "markers", "hovertemplate": "%{x:,.3~r}<extra></extra>"}
_CROSSES_ZERO = "Where a line, the 95% interval, crosses zero, the adjusted gap could be chance."


def known_gaps(comparison: Comparison, target: str) -> Chart:
    gaps = [gap for gap in comparison.gaps if gap.raw is not None] or comparison.gaps
    figure = _raw_and_adjusted(gaps, [g.sides[0] for g in gaps], _against(target, gaps[0].sides[1]))
    return Chart(figure, f"The adjusted gap compares like with like. {_CROSSES_ZERO}")


def every_gap(comparisons: Sequence[Comparison], target: str) -> Chart:
    """A forest plot of each attribute's clearest gap."""
    gaps = [each.clearest for each in comparisons if each.clearest is not None]
    names = [f"{gap.column}: {gap.level} against {gap.reference}" for gap in gaps]
    figure = _raw_and_adjusted(gaps, names, f"Gap in {label(target, 30)}")
    reading = (
        "Each attribute's clearest gap, with its 95% interval. Given how many groups were "
        "compared, every adjusted one could be chance."
    )
    return Chart(figure, reading)


def alternatives(gap: Contrast, tried: Sequence[Alternative], target: str) -> Chart:
    """A forest plot of the gap under each."""
    assert gap.fitted is not None
    names = [
        "As audited",
        *(each.guess.otherwise + ("" if each.comparable else " (withheld)") for each in tried),
    ]
    colours = [ACCENT, *(GROUPS[1].colour if each.decisive else NEUTRAL for each in tried)]
    estimates = [gap.fitted, *(each.comparable for each in tried)]
    figure = _forest(estimates, names, gap.measure, _against(target, gap.sides[1], gap.sides[0]))
    symbols = ["diamond", *("square" if each.decisive else "circle" for each in tried)]
    figure.data[0].marker.update(color=colours, symbol=symbols)
    figure.add_vline(gap.measure.shown(gap.fitted.value), line={"color": ACCENT, "dash": "dot"})
    return Chart(
        figure, f"An orange square marks a choice that changes the finding. {_CROSSES_ZERO}"
    )


def mean_errors(comparison: Comparison, target: str, *, in_percent: bool) -> Chart:
    levels = [level for level in comparison.levels if level.mean_error is not None]
    errors = [level.mean_error for level in levels]
    bars = go.Bar(
        x=errors,
        y0=0,
        orientation="h",
        marker_color=ACCENT,
        text=[*map(Measure(in_percent=in_percent).value, errors)],
        hoverinfo="skip",
    )
    names = [level_name(comparison.column, level.level) for level in levels]
    figure = by_name([bars], names, f"Mean error in {label(target, 30)}")
    figure.add_vline(0, line={"color": NEUTRAL, "width": 1})
    reading = "To the left of zero the model predicts less than the truth, and to the right more."
    return Chart(figure.update_xaxes(ticksuffix="%" if in_percent else ""), reading)


def column_strengths(comparison: Comparison | Clues, most: int) -> Chart:
    names = [*comparison.strengths][:most]
    bars = go.Bar(
        x=[comparison.strengths[n] for n in names], y0=0, orientation="h", marker_color=ACCENT
    )
    figure = by_name(
        [bars.update(hoverinfo="skip")], [listed(each, 3) for each in names], "Standardised effect"
    )
    return Chart(figure, "A column with a longer bar matters more to the outcome.")


def gaps_within(pieces: Sequence[Slice], target: str) -> Chart:
    """`pieces` are of one attribute, and none is withheld."""
    by_size = sorted(range(len(pieces)), key=lambda k: -(pieces[k].rows or 0))
    shown = [pieces[k] for k in sorted(by_size[:_LEVELS_SHOWN])]
    several = len({piece.level for piece in shown}) > 1
    names = [
        f"{piece.place.value}: {piece.level}" if several else piece.place.value for piece in shown
    ]
    figure = _raw_and_adjusted(
        shown, names, _against(target, shown[0].reference, None if several else shown[0].level)
    )
    marked = [is_marked(piece) for piece in shown]
    figure.data[1].marker.update(
        symbol=["square" if each else "square-open" for each in marked],
        color=[GROUPS[1].colour if each else NEUTRAL for each in marked],
    )
    reading = _CROSSES_ZERO
    if not shown[0].measure.is_rate:
        reading += f" A filled square marks an unadjusted gap of {MARKED_PERCENT:g}% or more."
    if len(shown) < len(pieces):
        reading += f" These are the largest {len(shown)} of {len(pieces):,}."
    return Chart(figure, reading)


def slice_and_rest(piece: Contrast, target: str) -> Chart:
    names = [str(piece.place), "Elsewhere"]
    level, reference = piece.sides
    axis = _against(target, reference, level)
    figure = _forest([piece.fitted, piece.elsewhere], names, piece.measure, axis)
    return Chart(figure, f"The gap here differs from that in the other rows. {_CROSSES_ZERO}")


def waterfall(gap: Contrast, target: str) -> Chart:
    """From the unadjusted gap to the adjusted one, a column at a time."""
    assert gap.fitted is not None
    measure = gap.measure
    steps = [(listed(columns, 3), part) for columns, part in gap.parts]
    if len(steps) > _PARTS_SHOWN + 1:
        rest = steps[_PARTS_SHOWN:]
        steps[_PARTS_SHOWN:] = [(f"{len(rest):,} other columns", sum(part for _, part in rest))]
    # On a log scale each running total becomes a percentage, so that the last is the headline's.
    value = gap.fitted.value
    margin = gap.fitted.margin
    totals = [value + sum(part for _, part in steps[k:]) for k in range(len(steps) + 1)]
    *starts, low, high = map(measure.shown, [*totals, value - margin, value + margin])
    adjusted = starts[-1]
    lengths = [starts[0], *np.diff(starts).tolist(), adjusted]
    bases = [0, *starts[:-1], 0]
    bars = go.Bar(
        x=lengths,
        base=bases,
        y0=0,
        orientation="h",
        marker_color=[NEUTRAL, *["rgba(127,138,147,0.45)"] * len(steps), ACCENT],
        hoverinfo="skip",
    )
    reach = {
        "array": [high - adjusted],
        "arrayminus": [adjusted - low],
        "color": GROUPS[1].colour,
        "thickness": 2,
    }
    interval = go.Scatter(
        x=[adjusted], y=[len(steps) + 1], error_x=reach, mode="lines", hoverinfo="skip"
    )
    names = ["Unadjusted gap", *(name for name, _ in steps), "Adjusted gap"]
    figure = by_name([bars, interval], names, _against(target, gap.sides[1], gap.sides[0]))
    for row, length in enumerate(lengths):
        sign = "+" if length > 0 and 0 < row <= len(steps) else ""
        text = sign + _bar_label(length, measure, max(map(abs, lengths)))
        figure.add_annotation(
            x=1, xref="paper", xanchor="left", y=row, xshift=6, text=text, showarrow=False
        )
    for row, end in enumerate(starts):
        line = {"color": NEUTRAL, "width": 1}
        figure.add_shape(type="line", x0=end, x1=end, y0=row - 0.4, y1=row + 1.4, line=line)
    figure.add_vline(0, line={"color": NEUTRAL, "width": 1})
    reading = (
        "Each pale bar is what one column explains. What remains is the adjusted gap, with its 95% "
        "interval. If a column with a long bar is no fair reason, it hides a bias."
    )
    if measure.log:
        reading += " On a log scale, the top bar compares geometric means and not plain ones."
    return Chart(
        figure.update_layout(margin_r=78).update_xaxes(ticksuffix=_suffix(measure)), reading
    )


def quartiles(comparison: Comparison, target: str) -> Chart:
    effects = {gap.level: gap.adjusted for gap in comparison.gaps}
    levels = [level for level in comparison.levels if level.quartiles is not None]
    styles = level_styles(
        [effects.get(level.level, 0.0) if level.stated else None for level in levels]
    )
    traces = []
    for level, style in zip(levels, styles, strict=True):
        shares = [*reversed(level.quartiles or ())]
        traces.append(
            go.Bar(
                x=shares,
                y0=0,
                orientation="h",
                name=label(level.level, 24),
                marker=style.bars(),
                text=[percent(share) if share > 0.06 else "" for share in shares],
                textposition="inside",
                textfont_color="#14181C",
                insidetextanchor="middle",
                hovertemplate="%{x:.0%}",
            )
        )
    figure = by_name(traces, _QUARTERS, f"Share of each quarter of {label(target, 40)}")
    figure.update_layout(
        barmode="stack", showlegend=True, height=250 + 20 * (len(levels) // 4), margin_t=34
    )
    reading = "If the groups were spread alike, each would have the same share of every quarter."
    return Chart(figure.update_xaxes(tickformat=".0%", range=[0, 1]), reading)


def _raw_and_adjusted(gaps: Sequence[Contrast], names: list[str], axis: str) -> Any:
    measure = gaps[0].measure
    figure = _forest([gap.fitted for gap in gaps], names, measure, axis)
    raw = [_unadjusted(gap) for gap in gaps]
    marker = {"color": NEUTRAL, "symbol": "square-open", "size": 10}
    figure.add_trace(go.Scatter(x=raw, name="Unadjusted", marker=marker, **_POINTS))
    return figure.update_layout(height=figure.layout.height + 30, margin_t=34, showlegend=True)


def _unadjusted(gap: Contrast) -> float | None:
    if gap.raw is None:
        return None
    return gap.raw_percent if gap.measure.log else gap.measure.shown(gap.raw)


def _forest(gaps: Sequence[Estimate | None], names: list[str], measure: Measure, axis: str) -> Any:
    at = np.array([measure.shown(gap.value) if gap else np.nan for gap in gaps])
    low = np.array([measure.shown(gap.value - gap.margin) if gap else np.nan for gap in gaps])
    high = np.array([measure.shown(gap.value + gap.margin) if gap else np.nan for gap in gaps])
    reach = {"array": (high - at).tolist(), "arrayminus": (at - low).tolist(), "color": NEUTRAL}
    marker = {"color": ACCENT, "symbol": "diamond", "size": 11}
    trace = go.Scatter(x=at.tolist(), error_x=reach, name="Adjusted", marker=marker, **_POINTS)
    figure = by_name([trace], names, axis)
    figure.add_vline(0, line={"color": NEUTRAL, "width": 1})
    return figure.update_xaxes(ticksuffix=_suffix(measure), rangemode="tozero")


def _suffix(measure: Measure) -> str:
    if measure.log:
        return "%"
    return " pts" if measure.is_rate else ""


def _against(target: str, reference: str, level: str | None = None) -> str:
    own = "" if level is None else f": {label(level, 20)}"
    return f"Gap in {label(target, 30)}{own} against {label(reference, 20)}"


def _bar_label(value: float, measure: Measure, largest: float) -> str:
    """An amount gets as many decimals as the largest of its neighbours has."""
    if measure.log:
        text = f"{value:.1f}%"
    elif measure.is_rate:
        text = f"{value:.1f}"
    else:
        decimals = len(amount(largest).partition(".")[2])
        text = f"{value:,.{decimals}f}"
    return text.replace("-", "−")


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
    figure = _binned(gap, gap.calibration, 1, f"Share who state {label(gap.level, 24)}")
    figure.add_shape(type="line", x0=0, y0=0, x1=1, y1=1, line={"color": NEUTRAL, "width": 1})
    reading = "Among the rows that state their group, a sound probability follows the line."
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
