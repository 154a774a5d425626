"""A result: the verdict first, then the detail in tabs."""

from collections.abc import Callable

import streamlit as st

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


def render(visit: Visit, shown: Shown, about: str, *, stale: bool) -> None:
    audit = shown.audit
    with st.container(gap="xsmall"):
        show.quiet(f"{about} · {wording.coverage(audit)}")
        show.headline(wording.headline(audit))
        show.text(wording.caveat(audit))
        if audit.comparison is not None:
            show.text(wording.known_gaps(audit.comparison))
        for note in audit.origin:
            show.quiet(note)
        for warning in wording.advice(audit):
            show.warning(warning)
    show.key_figures(wording.key_figures(audit))
    views: dict[str, Callable[[], None]] = {
        "Overview": lambda: overview.render(audit),
        "Predictors": lambda: predictors.render(shown),
        "Groups": lambda: groups.render(visit, audit),
        "Rows": lambda: rows.render(audit),
        "Checks": lambda: checks.render(shown),
        "Data": lambda: data.render(audit),
        "Debias and download": lambda: debias.render(visit, shown, stale=stale),
    }
    tabs = st.tabs(list(views), key="view", on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view()
