"""Sidebar, step 3: how to fit."""

import streamlit as st

from fairlasso.findings import NO_SEARCH_OF_RATES
from fairlasso.settings import DEFAULTS, Stage, settings_of
from fairlasso.solver import METHODS, PAPER_LAMBDA, SDP_MAX_ROWS
from parts import show
from parts.state import Visit
from parts.steps.inputs import of_setting, switch

_METHOD_NAMES = {
    "likelihood": "Likelihood (recommended)",
    "paper": "Paper",
    "sdp": f"SDP (up to {SDP_MAX_ROWS} rows)",
}


def render(visit: Visit) -> None:
    st.subheader("3. Method", anchor=False)
    draft = visit.draft
    if draft["target"] and not visit.offers("method"):
        show.quiet(NO_SEARCH_OF_RATES)
        return
    st.selectbox(
        options=METHODS,
        format_func=_METHOD_NAMES.__getitem__,
        label_visibility="collapsed",
        **of_setting(visit, "method", draft["method"]),
    )
    estimates = draft["method"] == "likelihood"
    left, right = st.columns(2)
    with left:
        _optional_number(
            visit,
            "gamma",
            "Estimate" if estimates else "Half range",
            "Half the gap between the two groups, in the target's own units. Left empty, the "
            "likelihood method estimates it. The paper takes half the target's range, which is "
            "usually far too large.",
        )
    with right:
        _optional_number(
            visit,
            "lam",
            "Choose" if estimates else f"{PAPER_LAMBDA}",
            "How much a predictor must explain to be kept: larger keeps fewer. Left empty, the "
            f"likelihood method chooses it from the data, and the paper takes {PAPER_LAMBDA}.",
        )
    switch(visit, "standardize", "Put every column on the same scale, so that λ treats them alike.")
    meaning = "For a target such as pay, whose gaps are percentages and not fixed amounts."
    switch(visit, "log", meaning)
    with st.expander("Starts and seed"):
        meaning = "More starts can find a better fit. The best is kept."
        st.number_input(min_value=1, help=meaning, **of_setting(visit, "starts", draft["starts"]))
        meaning = "For the resamples. It has no say in a verdict or a gap."
        st.number_input(min_value=0, help=meaning, **of_setting(visit, "seed", draft["seed"]))
    with st.container(horizontal=True):
        st.button(
            "Paper's settings", on_click=preset, args=(visit, "paper", "drop"), width="stretch"
        )
        st.button(
            "Defaults", on_click=preset, args=(visit, "likelihood", "impute"), width="stretch"
        )


def _optional_number(visit: Visit, name: str, placeholder: str, meaning: str) -> None:
    value = visit.draft[name]
    widget = of_setting(visit, name, None if value is None else float(value))
    st.number_input(value=None, format="%g", placeholder=placeholder, help=meaning, **widget)


def preset(visit: Visit, method: str, missing: str) -> None:
    """The paper removes the hidden groups' gap. The defaults repair whatever is found."""
    is_default = method == "likelihood"
    visit.follows_findings = is_default
    way = {"debias": "balance" if is_default else "remove", "debias_by": None}
    unset = {name: DEFAULTS[name] for name in (*settings_of(Stage.SEARCH), "standardize", "log")}
    visit.change_and_run({"method": method, "missing": missing, **way, **unset})
