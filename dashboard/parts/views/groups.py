"""The clusters, who is in them, and the known attribute."""

import streamlit as st

from fairlasso import Audit
from fairlasso.findings import Comparison
from fairlasso.output import figures, tabular, wording
from parts import show
from parts.state import Visit


def render(visit: Visit, audit: Audit) -> None:
    if audit.verdict != "two_groups":
        show.warning(wording.DESCRIPTIVE)
    _clusters(audit)
    st.subheader("Who is in the groups", anchor=False)
    show.text(wording.rule(audit.rule))
    if audit.proxies:
        show.chart(figures.proxy_bars(audit), "proxies")
        show.table(tabular.proxies(audit))
    st.subheader("Known attribute", anchor=False)
    if audit.comparison is None:
        show.text(wording.NO_COMPARISON)
    else:
        _comparison(visit, audit, audit.comparison)


def _clusters(audit: Audit) -> None:
    names = [feature.name for feature in audit.design.features]
    # The chosen predictors come first, largest first.
    options = list(dict.fromkeys([*(each.name for each in audit.predictors), *names]))
    first, second = st.columns(2)
    across = first.selectbox("Across", options)
    up = second.selectbox("Up", options, min(1, len(options) - 1))
    left, right = st.columns(2)
    with left:
        show.chart(figures.clusters(audit, names.index(across), names.index(up)), "clusters")
    with right:
        show.chart(figures.actual_against_expected(audit), "expected")


def _comparison(visit: Visit, audit: Audit, comparison: Comparison) -> None:
    show.text(f"{wording.known_gaps(comparison)} {wording.alignment(comparison)}")
    show.chart(figures.known_gaps(comparison, audit.settings.target), "known_gaps")
    show.table(tabular.comparison(comparison))
    levels, reference = [level.level for level in comparison.levels], comparison.gaps[0].reference
    key = f"reference_{comparison.column}_{reference}"

    def compare_again() -> None:
        visit.draft["reference"] = st.session_state[key]
        visit.want_run()

    st.selectbox(
        "Reference level (runs the audit again)",
        levels,
        levels.index(reference),
        key=key,
        on_change=compare_again,
        disabled=visit.draft["compare"] != comparison.column,
        width=320,
    )
