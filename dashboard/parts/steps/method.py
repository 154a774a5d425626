"""Sidebar, step 3: how to fit."""

import streamlit as st

from fairlasso.findings import NO_SEARCH_OF_RATES
from fairlasso.solver import METHODS, PAPER_LAMBDA, SDP_MAX_ROWS
from parts import show
from parts.state import Visit

_METHOD_NAMES = {
    "likelihood": "Likelihood (recommended)",
    "paper": "Paper",
    "sdp": f"SDP (up to {SDP_MAX_ROWS} rows)",
}
_UNSET = {"gamma": None, "lam": None, "standardize": True, "log": False, "starts": 1}


def render(visit: Visit, *, is_decision: bool) -> None:
    st.subheader("3. Method", anchor=False)
    if is_decision:
        show.quiet(NO_SEARCH_OF_RATES)
        return
    draft = visit.draft
    draft["method"] = st.selectbox(
        "Method",
        METHODS,
        METHODS.index(draft["method"]),
        format_func=_METHOD_NAMES.__getitem__,
        key=visit.key("method"),
        label_visibility="collapsed",
    )
    estimates = draft["method"] == "likelihood"
    left, right = st.columns(2)
    with left:
        _optional_number(
            visit,
            "gamma",
            "γ (half gap)",
            "Estimate" if estimates else "Half range",
            "Half the gap between the two groups, in the target's own units. Left empty, the "
            "likelihood method estimates it. The paper takes half the target's range, which is "
            "usually far too large.",
        )
    with right:
        _optional_number(
            visit,
            "lam",
            "λ (penalty)",
            "Choose" if estimates else f"{PAPER_LAMBDA}",
            "How much a predictor must explain to be kept: larger keeps fewer. Left empty, the "
            f"likelihood method chooses it from the data, and the paper takes {PAPER_LAMBDA}.",
        )
    draft["standardize"] = st.toggle(
        "Standardise",
        draft["standardize"],
        key=visit.key("standardize"),
        help="Put every column on the same scale, so that λ treats them alike.",
    )
    draft["log"] = st.toggle(
        "Log scale",
        draft["log"],
        key=visit.key("log"),
        help="For a target such as pay, whose gaps are percentages and not fixed amounts.",
    )
    with st.expander("Starts and seed"):
        draft["starts"] = st.number_input(
            "Starts",
            1,
            value=draft["starts"],
            key=visit.key("starts"),
            help="More starts can find a better fit. The best is kept.",
        )
        meaning = "For the resamples. It has no say in a verdict or a gap."
        draft["seed"] = st.number_input(
            "Seed", 0, value=draft["seed"], key=visit.key("seed"), help=meaning
        )
    with st.container(horizontal=True):
        st.button(
            "Paper's settings", on_click=preset, args=(visit, "paper", "drop"), width="stretch"
        )
        st.button(
            "Defaults", on_click=preset, args=(visit, "likelihood", "impute"), width="stretch"
        )


def _optional_number(visit: Visit, name: str, label: str, placeholder: str, meaning: str) -> None:
    value = visit.draft[name]
    key = visit.key(name)
    st.session_state.setdefault(key, None if value is None else float(value))
    visit.draft[name] = st.number_input(
        label, value=None, format="%g", key=key, placeholder=placeholder, help=meaning
    )


def preset(visit: Visit, method: str, missing: str) -> None:
    """The paper removes the hidden groups' gap. The defaults repair whatever is found."""
    is_default = method == "likelihood"
    visit.follows_findings = is_default
    way = {"debias": "balance" if is_default else "remove", "debias_by": None}
    visit.change_and_run({"method": method, "missing": missing, **way, **_UNSET})
