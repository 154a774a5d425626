"""Gaps by a known attribute: their sizes, their parts, and the quarters of the target."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairlasso._words import amount, listed, percent
from fairlasso.findings import Comparison, LevelGap, Slice
from fairlasso.findings.known import MARKED_PERCENT, size_of
from fairlasso.output.figures._style import (
    ACCENT,
    GROUPS,
    NEUTRAL,
    Chart,
    by_name,
    label,
    level_styles,
)
from fairlasso.output.gap_tables import is_marked

_PARTS_SHOWN = 4
_LEVELS_SHOWN = 40
_QUARTERS = ["Top quarter", "Third", "Second", "Lowest quarter"]
_CROSSES_ZERO = "Where a 95% interval crosses zero, chance could explain the adjusted gap."


def known_gaps(comparison: Comparison, target: str) -> Chart:
    gaps = [gap for gap in comparison.gaps if gap.raw is not None] or comparison.gaps
    figure = _forest(gaps, [gap.level for gap in gaps], _against(target, gaps[0].reference))
    return Chart(
        figure, f"The adjusted gap compares rows that are otherwise alike. {_CROSSES_ZERO}"
    )


def gaps_within(pieces: Sequence[Slice], target: str) -> Chart:
    """`pieces` are of one attribute, and none is withheld."""
    largest = {id(piece) for piece in sorted(pieces, key=lambda piece: -piece.rows)[:_LEVELS_SHOWN]}
    shown = [piece for piece in pieces if id(piece) in largest]
    several = len({piece.level for piece in shown}) > 1
    names = [f"{piece.value}: {piece.level}" if several else piece.value for piece in shown]
    figure = _forest(
        shown, names, _against(target, shown[0].reference, None if several else shown[0].level)
    )
    marked = [is_marked(piece) for piece in shown]
    figure.data[0].marker.update(
        symbol=["square" if each else "square-open" for each in marked],
        color=[GROUPS[1].colour if each else NEUTRAL for each in marked],
    )
    reading = f"A filled square marks a raw gap of {MARKED_PERCENT:g}% or more. {_CROSSES_ZERO}"
    if len(shown) < len(pieces):
        reading += f" These are the largest {len(shown)} of {len(pieces):,}."
    return Chart(figure, reading)


def slice_and_rest(piece: Slice, target: str) -> Chart:
    log = piece.percent is not None
    rest = size_of(piece.elsewhere, log=log, base=piece.reference_mean or 0.0)
    elsewhere = LevelGap(piece.level, piece.reference, None, **vars(rest))
    names = [f"{piece.column} is {piece.value}", "Elsewhere"]
    figure = _forest([piece, elsewhere], names, _against(target, piece.reference, piece.level))
    return Chart(figure, f"The gap inside this slice differs from that outside it. {_CROSSES_ZERO}")


def waterfall(gap: LevelGap, target: str) -> Chart:
    """From the raw gap to the adjusted one, a column at a time."""
    assert gap.fitted is not None
    log = gap.percent is not None
    steps = [(listed(columns, 3), part) for columns, part in gap.parts]
    if len(steps) > _PARTS_SHOWN + 1:
        rest = steps[_PARTS_SHOWN:]
        steps[_PARTS_SHOWN:] = [(f"{len(rest):,} other columns", sum(part for _, part in rest))]
    # On a log scale each running total becomes a percentage, so that the last is the headline's.
    value, margin = gap.fitted.value, gap.fitted.margin
    totals = [value + sum(part for _, part in steps[k:]) for k in range(len(steps) + 1)]
    points = np.array([*totals, value - margin, value + margin])
    *starts, low, high = (100 * np.expm1(np.minimum(points, 300)) if log else points).tolist()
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
    names = ["Raw gap", *(name for name, _ in steps), "Adjusted gap"]
    figure = by_name([bars, interval], names, _against(target, gap.reference, gap.level))
    for row, length in enumerate(lengths):
        sign = "+" if length > 0 and 0 < row <= len(steps) else ""
        text = sign + (
            f"{length:.1f}%".replace("-", "−") if log else _rounded(length, max(map(abs, lengths)))
        )
        figure.add_annotation(
            x=1, xref="paper", xanchor="left", y=row, xshift=6, text=text, showarrow=False
        )
    for row, end in enumerate(starts):
        line = {"color": NEUTRAL, "width": 1}
        figure.add_shape(type="line", x0=end, x1=end, y0=row - 0.4, y1=row + 1.4, line=line)
    figure.add_vline(0, line={"color": NEUTRAL, "width": 1})
    reading = (
        "Each pale bar allows for one column. What remains is the adjusted gap, with its 95% "
        "interval. A long bar for a column that should not set the target hides a bias."
    )
    reading += " This raw gap is between geometric means." * log
    return Chart(figure.update_layout(margin_r=78).update_xaxes(ticksuffix="%" * log), reading)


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
    reading = "With no gap and no sorting into jobs, a level would have the same share of each."
    return Chart(figure.update_xaxes(tickformat=".0%", range=[0, 1]), reading)


def _forest(gaps: Sequence[LevelGap | Slice], names: list[str], axis: str) -> Any:
    log = any(gap.percent is not None for gap in gaps)
    rows = [
        (g.raw_percent, g.percent, g.percent_low, g.percent_high)
        if log
        else (g.raw, g.adjusted, g.low, g.high)
        for g in gaps
    ]
    reach = {
        "array": [None if high is None else high - (at or 0) for _, at, _, high in rows],
        "arrayminus": [None if low is None else (at or 0) - low for _, at, low, _ in rows],
    }
    common = {"y0": 0, "mode": "markers", "hovertemplate": "%{x:,.3~r}<extra></extra>"}
    raw = {"color": NEUTRAL, "symbol": "square-open", "size": 10}
    adjusted = {"color": ACCENT, "symbol": "diamond", "size": 11}
    traces = [
        go.Scatter(x=[row[0] for row in rows], name="Raw", marker=raw, **common),
        go.Scatter(
            x=[row[1] for row in rows], error_x=reach, name="Adjusted", marker=adjusted, **common
        ),
    ]
    figure = by_name(traces, names, axis).update_xaxes(ticksuffix="%" * log, rangemode="tozero")
    figure.add_vline(0, line={"color": NEUTRAL, "width": 1})
    return figure.update_layout(height=figure.layout.height + 30, margin_t=34, showlegend=True)


def _against(target: str, reference: str, level: str | None = None) -> str:
    own = "" if level is None else f": {label(level, 20)}"
    return f"Gap in {label(target, 30)}{own} against {label(reference, 20)}"


def _rounded(value: float, largest: float) -> str:
    """To as many decimals as the largest of its neighbours has."""
    decimals = len(amount(largest).partition(".")[2])
    return f"{value:,.{decimals}f}".replace("-", "−")
