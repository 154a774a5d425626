"""One division of the rows at a time: by an attribute, a probability, or the hidden groups."""

import streamlit as st

from fairlasso import Audit
from fairlasso.findings import Comparison
from fairlasso.output import figures, sections, tabular, wording
from parts import show
from parts.state import Visit


def render(visit: Visit, audit: Audit) -> None:
    known, chosen = sections.known(audit), wording.HIDDEN_GROUPS
    if known:
        leading = [each.column or wording.HIDDEN_GROUPS for each in audit.findings]
        options = [*dict.fromkeys([*leading, *known, wording.HIDDEN_GROUPS])]
        with st.container(horizontal=True):
            chosen = st.selectbox("Groups by", options, width=320)
            for comparison in audit.presented.comparisons[:1]:
                if comparison.column == chosen:
                    _reference(visit, comparison)
    if chosen == wording.HIDDEN_GROUPS:
        _hidden_groups(audit)
    else:
        show.blocks(known[chosen], "known")
    if not known:
        show.quiet(wording.NO_COMPARISON)


def _hidden_groups(audit: Audit) -> None:
    if not wording.is_about_hidden_groups(audit):
        show.text(f"{wording.hidden_verdict(audit)} {wording.hidden_caveat(audit)}")
    if audit.verdict != "two_groups":
        show.warning(wording.DESCRIPTIVE)
    if wording.describes_split(audit) and not (
        audit.findings and wording.is_about_hidden_groups(audit)
    ):
        show.key_figures(wording.hidden_figures(audit))
    if not wording.is_about_hidden_groups(audit):
        show.chart(figures.residuals(audit), "residuals")
    _clusters(audit)
    st.subheader("Who is in the groups", anchor=False)
    show.text(wording.rule(audit.rule))
    if audit.proxies:
        show.chart(figures.proxy_bars(audit), "proxies")
        show.table(tabular.proxies(audit))


def _clusters(audit: Audit) -> None:
    features = audit.design.features
    places = {each.name: j for j, each in enumerate(features) if each.bends is None}
    # The chosen predictors come first, largest first.
    options = list(
        dict.fromkeys([*(p.name for p in audit.predictors if p.name in places), *places])
    )
    first, second = st.columns(2)
    across = first.selectbox("Across", options)
    up = second.selectbox("Up", options, min(1, len(options) - 1))
    left, right = st.columns(2)
    with left:
        show.chart(figures.clusters(audit, places[across], places[up]), "clusters")
    with right:
        show.chart(figures.actual_against_expected(audit), "expected")


def _reference(visit: Visit, comparison: Comparison) -> None:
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
        disabled=visit.attributes[:1] != (comparison.column,),
        width=320,
    )
