"""The levels and groups: their rows, on a sample of a long table, and their means."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._words import amount
from fairlasso.findings import Findings
from fairlasso.output.figures._style import (
    GROUPS,
    NEUTRAL,
    Chart,
    GroupStyle,
    about_groups,
    about_repair,
    label,
    level_styles,
    new_figure,
)

_MAX_POINTS = 1_000
_FEW_VALUES = 15
Groups = list[tuple[GroupStyle, Mask]]
_LEVELS_SHOWN = 6


def clusters(audit: Findings, across: int, up: int) -> Chart:
    """Two columns of X, in their own units."""
    split = audit.groups.split
    sample = _sample(len(split))
    rng = np.random.default_rng(1)
    axes = []
    titles = []
    spread = False
    for j in (across, up):
        feature = audit.design.features[j]
        values = audit.design.X[split.design_rows[sample], j] * feature.spread + feature.centre
        distinct = np.unique(values)
        if 1 < len(distinct) <= _FEW_VALUES:
            values = values + np.diff(distinct).min() * rng.uniform(-0.25, 0.25, len(values))
            spread = True
        axes.append(values)
        titles.append(label(feature.name, 40))
    figure = new_figure(
        _points(
            audit.people.in_file(split.rows[sample]),
            axes[0],
            axes[1],
            _groups(split.higher[sample]),
        ),
        380,
        *titles,
    )
    for update, j in ((figure.update_xaxes, across), (figure.update_yaxes, up)):
        if audit.design.features[j].is_flag:
            update(tickvals=[0, 1], ticktext=["no", "yes"], zeroline=False)
    reading = "If the groups keep to different regions, these predictors go with the split."
    reading += " Equal values are nudged apart." if spread else ""
    return Chart(figure, about_groups(audit, reading + _sampled(len(split))))


def actual_against_expected(audit: Findings) -> Chart:
    split = audit.groups.split
    figure, sampled = against_expected(
        audit, split.rows, split.expected, split.actual, _groups(split.higher)
    )
    reading = "Real groups form two bands, one on each side of the line, with few rows between."
    if audit.clue_group is not None:
        reading = "The groups overlap, but more of the lower one lies below the line."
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
    in_file = audit.people.in_file(rows[sample])
    traces = [*_points(in_file, expected[sample], actual[sample], drawn), diagonal]
    figure = new_figure(
        traces, 380, "Expected from the other columns", label(audit.settings.target, 30)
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


def means_before_and_after(audit: Findings) -> Chart:
    repair = audit.repair
    traces = []
    before = repair.means(repair.actual)
    after = repair.means(audit.debiased)
    levels = _largest_levels(audit)
    tops = [
        max(levels, key=lambda code: each[code] or 0.0, default=None) for each in (before, after)
    ]
    for code, style in levels.items():
        means = [before[code], after[code]]
        traces.append(
            go.Scatter(
                x=[0, 1],
                y=means,
                name=style.name,
                mode="lines+markers+text" if len(levels) < 3 else "lines+markers",
                text=[amount(mean) for mean in means],
                textposition=["top center" if code == top else "bottom center" for top in tops],
                cliponaxis=False,
                line={"color": style.colour, "dash": style.dash},
                marker={"symbol": style.symbol, "size": 11},
                hovertemplate="%{text}<extra></extra>",
            )
        )
    figure = new_figure(traces, 300, None, f"Mean {label(audit.settings.target, 30)}")
    figure.update_xaxes(
        tickvals=[0, 1], ticktext=["Before", "After"], range=[-0.35, 1.35], zeroline=False
    )
    shown = [mean for code in levels for mean in (before[code], after[code]) if mean is not None]
    if shown:
        room = (max(shown) - min(shown)) / 5 or 1.0
        figure.update_yaxes(range=[min(shown) - room, max(shown) + room])
    reading = "A gap that remains after debiasing is the part that the other columns explain."
    if audit.settings.debias == "equalize":
        reading = "Equal means can treat like people unequally, if the groups differ in other ways."
    elif audit.repair.by is None and audit.split_is_set and audit.clue_group is None:
        reading = "A gap that remains comes from the predictors, or from a γ that suits no data."
    return Chart(figure.update_layout(showlegend=True), about_repair(audit, reading))


def rows_by_level(audit: Findings) -> Chart:
    """The target against what is expected, for the levels that are debiased."""
    repair = audit.repair
    if repair.by is None:
        return actual_against_expected(audit)
    expected = repair.expected("balance")
    levels = _largest_levels(audit)
    usable = np.flatnonzero(~np.isnan(expected) & np.isin(repair.codes, [*levels]))
    groups = [(style, repair.codes[usable] == code) for code, style in levels.items()]
    figure, sampled = against_expected(
        audit, repair.rows[usable], expected[usable], repair.actual[usable], groups
    )
    reading = "Each point is a row. Those below the line get less than comparable rows do."
    return Chart(figure, reading + sampled)


def _largest_levels(audit: Findings) -> dict[int, GroupStyle]:
    repair = audit.repair
    counts = np.bincount(repair.codes, minlength=len(repair.effects))
    counts[~repair.shown | np.isnan(repair.effects)] = 0
    largest = np.argsort(-counts, kind="stable")[: min(_LEVELS_SHOWN, np.count_nonzero(counts))]
    codes = sorted(largest.tolist(), key=lambda code: -repair.effects[code])
    if repair.by is None:
        return {code: GROUPS[1 - code] for code in codes}
    styles = level_styles([repair.effects[code] for code in codes])
    return {
        code: replace(style, name=label(repair.levels[code], 24))
        for code, style in zip(codes, styles, strict=True)
    }
