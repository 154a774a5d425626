"""The levels that are debiased: their rows, and their means before and after."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from fairlasso._words import amount
from fairlasso.findings import Findings
from fairlasso.output.figures._scatter import actual_against_expected, against_expected
from fairlasso.output.figures._style import (
    GROUPS,
    Chart,
    GroupStyle,
    about_repair,
    label,
    level_styles,
    new_figure,
)

_LEVELS_SHOWN = 6


def means_before_and_after(audit: Findings) -> Chart:
    repair, traces = audit.repair, []
    before, after = repair.means(repair.actual), repair.means(audit.debiased)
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
    if shown := [
        mean for code in levels for mean in (before[code], after[code]) if mean is not None
    ]:
        room = (max(shown) - min(shown)) / 5 or 1.0
        figure.update_yaxes(range=[min(shown) - room, max(shown) + room])
    reading = "A gap that remains after debiasing is the part that the predictors explain."
    if audit.settings.debias == "equalize":
        reading = "Equal means need not treat like rows alike, if the groups' predictors differ."
    elif audit.repair.by is None and (audit.hidden.fit.mixture is None or audit.settings.gamma):
        reading = "A gap that remains comes from the predictors, or from a γ that suits no data."
    return Chart(figure.update_layout(showlegend=True), about_repair(audit, reading))


def rows_by_level(audit: Findings) -> Chart:
    """The target against what is expected, for the levels that are debiased."""
    repair = audit.repair
    if repair.by is None:
        return actual_against_expected(audit)
    expected, levels = repair.expected("balance"), _largest_levels(audit)
    usable = np.flatnonzero(~np.isnan(expected) & np.isin(repair.codes, [*levels]))
    groups = [(style, repair.codes[usable] == code) for code, style in levels.items()]
    figure, sampled = against_expected(
        audit, repair.rows[usable], expected[usable], repair.actual[usable], groups
    )
    reading = "A level that lies below the line more than the others gets less than like rows."
    return Chart(figure, reading + sampled)


def _largest_levels(audit: Findings) -> dict[int, GroupStyle]:
    repair = audit.repair
    counts = np.bincount(repair.codes, minlength=len(repair.effects)) * repair.shown
    counts[np.isnan(repair.effects)] = 0
    largest = np.argsort(-counts, kind="stable")[: min(_LEVELS_SHOWN, np.count_nonzero(counts))]
    codes = sorted(largest.tolist(), key=lambda code: -repair.effects[code])
    if repair.by is None:
        return {code: GROUPS[1 - code] for code in codes}
    styles = level_styles([repair.effects[code] for code in codes])
    return {
        code: replace(style, name=label(repair.levels[code], 24))
        for code, style in zip(codes, styles, strict=True)
    }
