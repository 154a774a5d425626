"""A result: the verdict first, then the detail in tabs."""

from collections.abc import Callable

import streamlit as st

from fairlasso.design import Column
from fairlasso.findings import Caution
from fairlasso.output import wording
from parts import show
from parts.state import Shown, Visit
from parts.views import (
    checks,
    data,
    debias,
    groups,
    overview,
    predictors,
    rows,
)

_OF_THE_SEARCH = ("Rows", "Checks")


def render(
    visit: Visit, shown: Shown, about: str, columns: tuple[Column, ...], *, stale: bool
) -> None:
    audit = shown.audit
    with st.container(gap="xsmall"):
        show.quiet(f"{about} · {wording.rows_used(audit)}")
        show.headline(wording.headline(audit))
        show.text(wording.caveat(audit))
        for finding in wording.other_findings(audit):
            show.text(finding, lead="Also found.")
        for note in audit.origin:
            show.quiet(note)
        for k, caution in enumerate(wording.cautions(audit)):
            _caution(visit, caution, k, stale=stale)
    show.key_figures(wording.key_figures(audit))
    views: dict[str, Callable[[], None]] = {
        "Overview": lambda: overview.render(audit),
        "Predictors": lambda: predictors.render(shown),
        "Groups": lambda: groups.render(visit, audit),
        "Rows": lambda: rows.render(audit),
        "Checks": lambda: checks.render(shown),
        "Data": lambda: data.render(visit, audit, columns),
        "Debias and download": lambda: debias.render(visit, shown, stale=stale),
    }
    tabs = st.tabs(list(views), key="view", on_change="rerun")
    for tab, (name, view) in zip(tabs, views.items(), strict=True):
        if tab.open:
            with tab:
                if name in _OF_THE_SEARCH and not wording.is_about_hidden_groups(audit):
                    show.quiet("This tab is about the search for hidden groups, not the gap above.")
                view()


def _caution(visit: Visit, caution: Caution, place: int, *, stale: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        show.warning(caution.text)
        if caution.action is not None:
            st.button(
                caution.action,
                key=f"caution_{place}",
                on_click=visit.change_and_run,
                args=(caution.change,),
                disabled=stale,
            )
