"""The subject's levels: an attribute's, a probability's, or the hidden groups."""

import streamlit as st

from fairlasso import Audit
from fairlasso.findings import Comparison
from fairlasso.output import figures, sections, tabular, wording
from fairlasso.settings import ABOUT
from parts import show
from parts.state import Visit, when_changed


def render(visit: Visit, audit: Audit, subject: str | None) -> None:
    if subject is not None:
        for comparison in audit.presented.comparisons[:1]:
            if comparison.column == subject:
                _reference(visit, comparison)
        show.blocks(sections.known(audit)[subject], "known")
        return
    if audit.leading_clues is not None:
        if audit.clue_group is not None and audit.hidden is not None:
            _clusters(audit)
        st.subheader("The clues", anchor=False)
        show.blocks(sections.clues(audit, audit.leading_clues, leads=True), "clues")
    if audit.hidden is not None and audit.clue_group is None:
        _hidden_groups(audit)
    if audit.clues is not None and audit.leading_clues is None:
        st.subheader("The clues", anchor=False)
        show.blocks(sections.clues(audit, audit.clues, leads=False), "clues")
    if len(audit.subjects) < 2:
        show.quiet(wording.NO_COMPARISON)


def _hidden_groups(audit: Audit) -> None:
    if not audit.groups_found:
        show.warning(wording.DESCRIPTIVE)
    _clusters(audit)
    st.subheader("Who is in the groups", anchor=False)
    show.text(wording.rule(audit.search.rule))
    if audit.search.proxies:
        show.chart(figures.proxy_bars(audit), "proxies")
        show.table(tabular.proxies(audit.search.proxies))


def _clusters(audit: Audit) -> None:
    features = audit.design.features
    places = {each.name: j for j, each in enumerate(features) if each.bends is None}
    # The chosen predictors come first, largest first.
    options = list(
        dict.fromkeys([*(p.name for p in audit.search.predictors if p.name in places), *places])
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
    levels = [level.level for level in comparison.levels]
    reference = comparison.gaps[0].reference
    key = f"reference_{comparison.column}_{reference}"

    def compare_again(level: str) -> None:
        visit.draft["reference"] = level
        visit.want_run()

    st.selectbox(
        f"{ABOUT['reference'].label} (runs the audit again)",
        levels,
        levels.index(reference),
        key=key,
        on_change=when_changed(key, reference, compare_again),
        disabled=visit.attributes[:1] != (comparison.column,),
        width=320,
    )
