"""The paper's experiments, live."""

import pandas as pd
import streamlit as st

from fairlasso import InputError, simulate
from fairlasso.output import figures
from parts import show

_QUICK_RUNS = 3
_STEPS = 8


def render() -> None:
    show.headline("The paper's experiments, on tables whose truth is known")
    show.text(
        "Each run draws a table with two equal groups, fits it by the paper's method, and checks "
        "whether the true predictors and every row's group come back."
    )
    try:
        experiment, runs = _sidebar()
    except InputError as error:
        show.error(error)
        return
    if runs is None and "simulation" not in st.session_state:
        runs = _QUICK_RUNS
    if runs is not None:
        st.session_state["simulation"] = experiment, runs, *_run(experiment, runs)
    simulated, runs, growing, wrong = st.session_state["simulation"]
    if simulated != experiment:
        st.warning("The settings have changed since these charts were made. Run them again.")
    show.quiet(f"Simulated data. Each point is the mean of {runs} runs.")
    sections = {
        "Recovery against the number of rows": (growing, "n", "jaccard", "exact_labels"),
        "Recovery against β": (growing, "beta", "jaccard", "exact_labels"),
        "Recovery under a wrong γ": (wrong, "assumed_gamma", "jaccard", "exact_labels"),
        "How often the two assumptions hold": (growing, "n", "positive_definite", "incoherent"),
    }
    for title, (results, across, *measures) in sections.items():
        st.subheader(title, anchor=False)
        truth = simulated.gamma if results is wrong else None
        for column, measure in zip(st.columns(2), measures, strict=True):
            with column:
                show.chart(figures.recovery(results, across, measure, truth), across + measure)


def _sidebar() -> tuple[simulate.Experiment, int | None]:
    """The experiment, and the number of runs if a button asks for some."""
    with st.sidebar:
        st.subheader("Experiment", anchor=False)
        n = _whole(
            "n (rows)", 20, 5_000, 460, "The largest table for d; smaller ones are tried too."
        )
        d = _whole("d (predictors)", 3, 400, 100, "Twice and five times as many are tried too.")
        s = _whole("s (true predictors)", 1, 50, 10, "How many predictors really matter.")
        gamma = _real("γ (half gap)", 2.0, 0.25, "Half the true gap between the groups.")
        noise = _real("Noise k", 0.15, 0.05, "The noise has a standard deviation of k / √ln n.")
        quick = st.button(f"Quick: {_QUICK_RUNS} runs", type="primary", width="stretch")
        full = st.button(f"Full: {simulate.PAPER_RUNS} runs", width="stretch")
    runs = _QUICK_RUNS if quick else simulate.PAPER_RUNS if full else None
    return simulate.Experiment(n, d, s, gamma, noise), runs


def _whole(label: str, low: int, high: int, value: int, meaning: str) -> int:
    return st.number_input(
        label, low, high, value, key=label, help=meaning, persist_state="session"
    )


def _real(label: str, value: float, step: float, meaning: str) -> float:
    return st.number_input(
        label, 0.01, 100.0, value, step, key=label, help=meaning, persist_state="session"
    )


def _run(experiment: simulate.Experiment, runs: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    growing = simulate.growing_tables(experiment, [k * experiment.d for k in (1, 2, 5)], _STEPS)
    with show.progress("Simulating…") as progress:
        results = simulate.run_experiments(
            growing + simulate.wrong_gammas(experiment), runs, progress=progress
        )
    return results.iloc[: len(growing)], results.iloc[len(growing) :]
