"""The pay report, and the question which group is which."""

from pathlib import PurePath

import streamlit as st

from fairlasso import Audit
from fairlasso.findings.known import which_is_which
from fairlasso.output import sections
from fairlasso.settings import ABOUT
from parts import show
from parts.state import Visit


def render(visit: Visit, audit: Audit, *, stale: bool) -> None:
    if audit.sexes is None:
        _ask(visit, audit, stale=stale)
        return
    st.download_button(
        "Download the pay report (Excel)",
        lambda: audit.pay_report_file(".xlsx"),
        f"{PurePath(audit.table.name).stem}-pay-report.xlsx",
        on_click="ignore",
        type="primary",
        disabled=stale,
    )
    show.blocks(sections.pay(audit), "pay")
    if audit.settings.within is None:
        show.quiet(
            "To get these figures for each job or category, choose that column under “More: gap "
            "per job, probability, predictors” in the sidebar."
        )
    if audit.settings.women is not None:
        again = ({"women": None, "men": None},)
        st.button("Ask again which is which", on_click=visit.change_and_run, args=again)


def _ask(visit: Visit, audit: Audit, *, stale: bool) -> None:
    attribute = audit.sex_attribute
    assert attribute is not None
    show.text(which_is_which(attribute))
    levels = attribute.categories.levels
    women = st.selectbox(ABOUT["women"].label, levels, None, key=visit.key("women"), width=320)
    men = st.selectbox(ABOUT["men"].label, levels, None, key=visit.key("men"), width=320)
    st.button(
        "Make the pay report",
        type="primary",
        on_click=visit.change_and_run,
        args=({"women": women, "men": men},),
        disabled=stale or None in (women, men) or women == men,
    )
