"""The audit page: the sidebar's steps, the run, and whatever there is to show."""

import streamlit as st

from fairlasso import InputError, Settings, run
from fairlasso.datasets import DATASETS
from fairlasso.design import Column
from fairlasso.tables import Table
from parts import show
from parts.state import Shown, Visit, current_visit
from parts.steps import columns as columns_step
from parts.steps import data, method, settings_file
from parts.views import data as data_view
from parts.views import results


def render() -> None:
    visit = current_visit()
    # One slot for all that comes and goes, so that the result below keeps its place and its tab.
    notices = st.container()
    try:
        table, columns = _sidebar(visit)
        if table is None:
            show.headline("Upload a table to audit.")
            show.text("It needs one row for each person or case, and a column of amounts.")
            return
        settings = Settings(**visit.draft)
        if visit.run_wanted:
            earlier, visit.shown = visit.shown.audit if visit.shown else None, None
            with notices, st.spinner("Fitting, and testing for two groups…", show_time=True):
                visit.shown = Shown(run(table, settings, earlier=earlier))
            visit.run_wanted = False
    except InputError as error:
        if visit.run_wanted:
            # The reference is chosen in the result, so a bad one could never be mended.
            visit.draft["reference"], visit.run_wanted = None, False
        with notices:
            show.error(error)
        return

    if visit.shown is None:
        _preview(table, columns, settings.target)
        return
    stale = visit.shown.audit.settings != settings
    if stale:
        notices.container(key="stale").warning(
            "The settings have changed since this result was made. Press Run."
        )
    with st.container(key="result"):
        about = DATASETS[visit.example].about if visit.example else table.name
        results.render(visit, visit.shown, about, stale=stale)


def _sidebar(visit: Visit) -> tuple[Table | None, tuple[Column, ...]]:
    with st.sidebar:
        table = data.render(visit)
        if table is None:
            return None, ()
        columns = columns_step.render(visit, table)
        method.render(visit)
        settings_file.render(visit)
        with st.container(key="run_bar"):
            st.button("Run", key="run", type="primary", width="stretch", on_click=visit.want_run)
    return table, columns


def _preview(table: Table, columns: tuple[Column, ...], target: str) -> None:
    show.quiet(f"{table.name} · {len(table):,} rows · {table.values.shape[1]:,} columns")
    show.headline(f"Ready to audit “{target}”. Check the target, then press Run.")
    if table.notes:
        show.bullets(table.notes)
    show.cells(table.cells.head(100), len(table))
    data_view.roles(columns)
