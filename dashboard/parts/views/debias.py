"""The ways to debias, the labelled table, and the downloads."""

from collections.abc import Callable
from pathlib import PurePath

import pandas as pd
import streamlit as st

from fairlasso import Audit
from fairlasso.output import figures, gap_tables, tabular, wording
from fairlasso.settings import ABOUT, DEBIAS_WAYS, Debias
from fairlasso.tables import writing
from parts import show
from parts.state import Shown, Visit, when_changed

_PREVIEW_ROWS = 500
_MAX_WORKBOOK_CELLS = 5_000_000  # more would keep the visitor waiting for minutes


def render(visit: Visit, shown: Shown, *, stale: bool) -> None:
    audit = shown.audit
    if audit.can_repair and audit.settings.debias_by == shown.subject:
        _ways(visit, shown)
        doubt = wording.repair_warning(audit)
        if doubt is not None:
            show.warning(doubt)
        if audit.settings.debias_anyway or not audit.exports_the_repair:
            _anyway(visit, audit, stale=stale)
        unjudged = wording.unjudged(audit)
        if unjudged is not None:
            show.text(unjudged)
        _downloads(audit, stale)
        show.chart(figures.before_and_after(audit), "before_and_after")
        show.table(gap_tables.remedies(audit))
        show.quiet(wording.REMEDIES)
    else:
        show.text(wording.why_no_repair(audit, shown.subject))
        _downloads(audit, stale)
    st.subheader("The labelled table", anchor=False)
    if audit.settings.debias_by is not None and audit.has_groups and not audit.groups_found:
        show.quiet(wording.LABELS_DESCRIPTIVE)
    parts = [tabular.added_columns(audit, _PREVIEW_ROWS), audit.table.cells.head(_PREVIEW_ROWS)]
    show.cells(pd.concat(parts, axis="columns"), len(audit.table))


def _ways(visit: Visit, shown: Shown) -> None:
    audit = shown.audit
    way_key = visit.key("debias")

    def take_way(way: Debias) -> None:
        visit.draft["debias"] = way
        shown.audit = shown.audit.with_debias(way)

    st.radio(
        ABOUT["debias"].label,
        DEBIAS_WAYS,
        DEBIAS_WAYS.index(audit.settings.debias),
        format_func=wording.DEBIAS_NAMES.__getitem__,
        key=way_key,
        on_change=when_changed(way_key, audit.settings.debias, take_way),
        horizontal=True,
    )


def _anyway(visit: Visit, audit: Audit, *, stale: bool) -> None:
    def take(is_wanted: bool) -> None:
        visit.change_and_run({"debias_anyway": is_wanted})

    key = visit.key("debias_anyway")
    is_on = audit.settings.debias_anyway
    on_change = when_changed(key, is_on, take)
    st.toggle(ABOUT["debias_anyway"].label, is_on, key=key, on_change=on_change, disabled=stale)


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
        offer("Download table (Parquet)", "-labelled.parquet", table_as(".parquet"))
        offer("Download report", "-report.html", audit.report)
        offer("Download settings", "-settings.json", audit.settings.to_json)
