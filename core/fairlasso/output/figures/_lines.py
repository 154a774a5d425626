"""Line charts: convergence, sensitivity and the paper's experiments."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from fairlasso._words import listed
from fairlasso.findings import Trial
from fairlasso.output.figures._style import (
    ACCENT,
    GROUPS,
    NEUTRAL,
    Chart,
    label,
    new_figure,
    styled,
)
from fairlasso.solver import Fit

# Not the groups' blue and orange, which mean the groups everywhere.
_SERIES = ((ACCENT, "circle"), ("#A666C4", "square"), (NEUTRAL, "diamond"))
_AXES = {
    "n": "Rows n",
    "beta": "β, where n = 10^β ln d",
    "assumed_gamma": "γ given to the solver",
}
_MEASURES = {
    "jaccard": ("Predictors recovered", "Overlap of the chosen and the true predictors (Jaccard)"),
    "exact_labels": ("Runs with every label right", "One wrong row fails a run"),
    "positive_definite": ("Runs positive definite", "No true predictor is a blend of the others"),
    "incoherent": ("Runs mutually incoherent", "No other predictor can pass for the true ones"),
}
_MORALS = {
    "n": "more rows help, and more predictors need more rows",
    "beta": "curves that line up mean that the rows needed grow with ln d",
    "assumed_gamma": "the true γ is dotted",
}


def objective(fit: Fit) -> Chart:
    path = fit.objective_path
    trace = go.Scatter(x0=1, y=path, mode="lines+markers", line_color=ACCENT, name="")
    figure = new_figure([trace], 230, "Step", "Objective").update_layout(margin_t=8)
    figure.update_xaxes(dtick=1 if len(path) < 10 else None)
    return Chart(figure, "Lower is better. A curve that ends flat has settled.")


def sensitivity(trials: Sequence[Trial], along: Literal["gamma", "lam"]) -> Chart:
    x = [getattr(trial, along) for trial in trials]
    symbol = "γ" if along == "gamma" else "λ"
    titles = ["Groups", "Error of the fit", "Predictors chosen"]
    figure = make_subplots(1, 3, subplot_titles=titles, horizontal_spacing=0.08)
    names = [label(listed(trial.predictors, 4) or "none", 90) for trial in trials]
    series = [
        (1, "In the same group as now", [t.agreement for t in trials], ACCENT, "square", None),
        (
            1,
            "In the higher group",
            [t.share_higher for t in trials],
            GROUPS[0].colour,
            "circle",
            None,
        ),
        (2, "", [t.error for t in trials], NEUTRAL, "diamond", None),
        (3, "", [len(t.predictors) for t in trials], NEUTRAL, "diamond", names),
    ]
    for column, name, y, colour, shape, text in series:
        marker = {"color": colour, "symbol": shape}
        trace = go.Scatter(
            x=x, y=y, name=name, marker=marker, hovertext=text, showlegend=bool(name)
        )
        figure.add_trace(trace, 1, column)
    current = next(getattr(trial, along) for trial in trials if trial.current)
    figure.add_vline(current, line={"color": NEUTRAL, "dash": "dot"}, opacity=1)
    logarithmic = along == "lam" and current > 0
    styled(figure, 280).update_xaxes(
        title=symbol, type="log" if logarithmic else "linear", dtick=1 if logarithmic else None
    )
    figure.update_yaxes(rangemode="tozero").update_annotations(font_size=14)
    figure.update_layout(
        yaxis={"tickformat": ".0%", "range": [0, 1.05]}, margin_t=64, legend_y=1.16
    )
    reading = f"The dotted line is the current {symbol}. A sound finding changes little near it."
    return Chart(figure, reading)


def recovery(results: pd.DataFrame, across: str, measure: str, truth: float | None = None) -> Chart:
    """One measure of `run_experiments` against n, beta or assumed_gamma, with a line for each d."""
    traces = []
    for k, (d, part) in enumerate(results.groupby("d")):
        colour, symbol = _SERIES[k % len(_SERIES)]
        marker = {"color": colour, "symbol": symbol, "size": 7}
        traces.append(
            go.Scatter(
                x=part[across],
                y=part[measure],
                name=f"d = {d}",
                mode="lines+markers",
                marker=marker,
            )
        )
    title, meaning = _MEASURES[measure]
    figure = new_figure(traces, 280, _AXES[across], title).update_layout(showlegend=True)
    figure.update_yaxes(tickformat=".0%", range=[-0.04, 1.04])
    if truth is not None:
        figure.add_vline(truth, line={"color": NEUTRAL, "dash": "dot"}, opacity=1)
    return Chart(figure, f"{meaning}; {_MORALS[across]}.")
