"""The ways to debias, the labelled table, and the downloads."""

from collections.abc import Callable
from pathlib import PurePath

import pandas as pd
import streamlit as st

from fairlasso import Audit
from fairlasso.output import figures, tabular, wording
from fairlasso.settings import DEBIAS_WAYS
from fairlasso.tables import writing
from parts import show
from parts.state import Shown, Visit

_PREVIEW_ROWS = 500
_MAX_WORKBOOK_CELLS = 5_000_000  # more would keep the visitor waiting for minutes


def render(visit: Visit, shown: Shown, *, stale: bool) -> None:
    def take_way() -> None:
        visit.draft["debias"] = way = st.session_state[visit.key("debias")]
        shown.audit = shown.audit.with_debias(way)

    audit = shown.audit
    st.radio(
        "How to debias",
        DEBIAS_WAYS,
        DEBIAS_WAYS.index(audit.settings.debias),
        format_func=wording.DEBIAS_NAMES.__getitem__,
        key=visit.key("debias"),
        on_change=take_way,
        horizontal=True,
    )
    if audit.verdict != "two_groups":
        show.warning(wording.DESCRIPTIVE)
    _downloads(audit, stale)
    show.chart(figures.before_and_after(audit), "before_and_after")
    show.table(tabular.remedies(audit))
    show.quiet(wording.REMEDIES)
    st.subheader("The labelled table", anchor=False)
    parts = [tabular.added_columns(audit, _PREVIEW_ROWS), audit.table.cells.head(_PREVIEW_ROWS)]
    show.cells(pd.concat(parts, axis="columns"), len(audit.table))


def _downloads(audit: Audit, stale: bool) -> None:
    def offer(
        label: str, ending: str, content: Callable[[], bytes | str], off: bool = False
    ) -> None:
        st.download_button(
            label,
            content,
            PurePath(audit.table.name).stem + ending,
            on_click="ignore",
            type="primary" if ending.endswith(".csv") else "secondary",
            disabled=stale or off,
            help="This table is too large for a workbook. Download the CSV." if off else None,
        )

    def table_as(suffix: str) -> Callable[[], bytes]:
        return lambda: writing.export_bytes(audit.table, audit.added, suffix)

    too_large = audit.table.cells.size + audit.added.size > _MAX_WORKBOOK_CELLS
    with st.container(horizontal=True):
        offer("Download table (CSV)", "-labelled.csv", table_as(".csv"))
        offer("Download table (Excel)", "-labelled.xlsx", table_as(".xlsx"), too_large)
        offer("Download report", "-report.html", audit.report)
        offer("Download settings", "-settings.json", audit.settings.to_json)
