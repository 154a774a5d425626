"""One look for every figure, legible on a light page and a dark one."""

import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from fairlasso._arrays import Mask
from fairlasso.findings import Findings

NEUTRAL = "#7F8A93"
ACCENT = "#2E8F89"
_LINES_AT_A_GLANCE = 5
# No toolbar: it overlaps the legend, and offers to send the chart to Plotly's cloud.
CONFIG = {"displayModeBar": False, "responsive": True}


@dataclass(frozen=True)
class Chart:
    figure: Any
    reading: str

    def at_height(self, height: int) -> "Chart":
        """A chart with a line for each name gets room below them, and not thicker bars."""
        axis = self.figure.layout.yaxis
        if axis.ticktext is not None and axis.range is not None and axis.range[0] > axis.range[1]:
            axis.range = max(axis.range[0], _LINES_AT_A_GLANCE - 0.5), axis.range[1]
        self.figure.update_layout(height=height)
        return self


@dataclass(frozen=True)
class GroupStyle:
    """Blue and orange stay apart for colour-blind eyes, and each has a shape of its own too."""

    name: str
    sign: int
    colour: str
    symbol: str
    dash: str
    pattern: str

    def rows(self, higher: Mask) -> Mask:
        return higher if self.sign > 0 else ~higher

    def bars(self) -> dict[str, Any]:
        hatching = {"shape": self.pattern, "fillmode": "overlay", "fgcolor": "white", "size": 6}
        return {"color": self.colour, "opacity": 0.65, "pattern": hatching, "line": {"width": 0}}


GROUPS = (
    GroupStyle("Higher group", 1, "#2B83C6", "circle", "solid", ""),
    GroupStyle("Lower group", -1, "#E08214", "triangle-down", "dash", "/"),
)


_BETWEEN = (
    GroupStyle("", 0, ACCENT, "square", "dot", "."),
    GroupStyle("", 0, "#A666C4", "diamond", "dashdot", "x"),
    GroupStyle("", 0, "#B5A122", "cross", "longdash", "-"),
    GroupStyle("", 0, "#C2566B", "x", "dot", "|"),
)
_UNPLACED = GroupStyle("", 0, NEUTRAL, "circle-open", "dot", "")


def level_styles(effects: Sequence[float | None]) -> list[GroupStyle]:
    """The highest level looks like the higher group, and the lowest like the lower."""
    placed = sorted((-effect, k) for k, effect in enumerate(effects) if effect is not None)
    styles = {k: _BETWEEN[rank % len(_BETWEEN)] for rank, (_, k) in enumerate(placed[1:-1])}
    if placed:
        styles[placed[-1][1]] = GROUPS[1]
        styles[placed[0][1]] = GROUPS[0]
    return [styles.get(k, _UNPLACED) for k in range(len(effects))]


def label(text: str, width: int = 48) -> str:
    """A user's text as Plotly must get it: escaped, and short enough to fit."""
    return html.escape(shortened(text, width), quote=False)


def shortened(text: str, width: int) -> str:
    """Cut in the middle, because a category's level stands at the end."""
    tail = width // 3
    return text if len(text) <= width else f"{text[: width - tail - 1]}…{text[-tail:]}"


def styled(figure: Any, height: int, x: str | None = None, y: str | None = None) -> Any:
    figure.update_layout(
        height=height,
        margin={"l": 10, "r": 16, "t": 34, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        xaxis_title=x,
        yaxis_title=y,
    )
    axes = {"automargin": True, "separatethousands": True, "exponentformat": "none"}
    return figure.update_xaxes(**axes).update_yaxes(**axes)


def new_figure(traces: list[Any], height: int, x: str | None = None, y: str | None = None) -> Any:
    return styled(go.Figure(traces), height, x, y)


def by_name(traces: list[Any], names: list[str], axis: str) -> Any:
    """Rows are placed by number, so that two names cut to the same text stay apart."""
    ticks = [textwrap.wrap(shortened(name, 100), 44) or [""] for name in names]
    figure = new_figure(traces, 90 + (12 + 15 * max(map(len, ticks), default=1)) * len(names), axis)
    figure.update_yaxes(
        tickvals=list(range(len(names))),
        ticktext=["<br>".join(label(line) + " " for line in lines) for lines in ticks],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )
    return figure.update_xaxes(showgrid=True).update_layout(margin_t=6, showlegend=False)


def about_groups(audit: Findings, reading: str) -> str:
    """The line under a chart of the groups, marked where they are not known to exist."""
    return reading if audit.groups_found else f"Descriptive only. {reading}"


def about_repair(audit: Findings, reading: str) -> str:
    """Likewise for a chart of the levels that are debiased."""
    if not audit.exports_the_repair:
        return f"Descriptive only: what a repair would do. The export is not changed. {reading}"
    return reading if audit.repair_is_grounded else f"Descriptive only. {reading}"
