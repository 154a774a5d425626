"""One look for every figure, legible on a light page and a dark one."""

import html
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from fairlasso._arrays import Mask
from fairlasso.findings import Findings

NEUTRAL = "#7F8A93"
ACCENT = "#2E8F89"
# No toolbar: it overlaps the legend, and offers to send the chart to Plotly's cloud.
CONFIG = {"displayModeBar": False, "responsive": True}


@dataclass(frozen=True)
class Chart:
    figure: Any
    reading: str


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


def about_groups(audit: Findings, reading: str) -> str:
    """The line under a chart of the groups, marked where they are not known to exist."""
    return reading if audit.verdict == "two_groups" else f"Descriptive only. {reading}"
