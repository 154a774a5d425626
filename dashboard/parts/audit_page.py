"""The audit page: the sidebar's steps, the run, and whatever there is to show."""

import streamlit as st

from fairlasso import InputError, run
from fairlasso.design import NO_NUMBERS, Column, likely_target
from fairlasso.errors import NoValueToCountError
from fairlasso.settings import with_labels
from fairlasso.tables import Table
from parts import show
from parts.state import Visit, current_visit
from parts.steps import columns as columns_step
from parts.steps import data, method, settings_file
from parts.views import data as data_view
from parts.views import results


def render() -> None:
    visit = current_visit()
    # One slot for all that comes and goes, so that the result below keeps its place and its tab.
    notices = st.container()
    try:
        table = _sidebar(visit)
        if table is None:
            show.headline("Upload a table to audit.")
            show.text("It needs one row for each person or case, and an amount or a decision.")
            return
        if not visit.draft["target"]:
            visit.run_wanted = False
            _ask_for_target(table)
            return
        columns = columns_step.roles(visit, table)
        if visit.run_wanted:
            with notices:
                _run(visit, table)
        settings = visit.settings().for_table(table)
    except InputError as error:
        if visit.run_wanted:
            # These are chosen in the result, so a bad one could never be mended.
            visit.draft.update(reference=None, debias_by=None, women=None, men=None)
            visit.run_wanted = False
        with notices:
            if isinstance(error, NoValueToCountError):
                _ask_for_values(error)
            else:
                show.error(error)
        return

    if visit.shown is None:
        _preview(visit, table, columns)
        return
    stale = visit.shown.audit.settings != settings
    if stale:
        notices.container(key="stale").warning(
            "The settings have changed since this result was made. Press Run."
        )
    with st.container(key="result"):
        results.render(visit, visit.shown, columns, stale=stale)


def _run(visit: Visit, table: Table) -> None:
    before = visit.shown
    visit.shown = None
    if visit.follows_findings:
        visit.draft["debias_by"] = None
    with show.steps() as progress:
        earlier = before.audit if before else None
        audit = run(table, visit.settings(), earlier=earlier, progress=progress)
    subject = audit.settings.debias_by
    if subject is None and before is not None and before.subject not in audit.repairable:
        subject = before.subject
    if visit.follows_findings or subject not in audit.subjects:
        subject = audit.subject
    visit.show(audit, subject)
    visit.run_wanted = False


def _sidebar(visit: Visit) -> Table | None:
    with st.sidebar:
        table = data.render(visit)
        if table is None:
            return None
        columns_step.render(visit, table)
        method.render(visit)
        settings_file.render(visit)
        with st.container(key="run_bar"):
            st.button("Run", key="run", type="primary", width="stretch", on_click=visit.want_run)
    return table


def _ask_for_target(table: Table) -> None:
    _about(table)
    show.headline("Which column is to be audited? Choose it as the target in the sidebar.")
    show.text("It can be an amount such as pay, a decision such as hired, or a model's prediction.")
    if likely_target(table) is None:
        show.warning(NO_NUMBERS)
    show.cells(table.cells.head(100), len(table))


def _ask_for_values(error: NoValueToCountError) -> None:
    show.headline("Which outcome is to be counted? Choose it under “Values to count”.")
    show.text("For a decision, choose the value whose rate you want to compare, such as hired.")
    show.quiet(with_labels(str(error)))


def _about(table: Table) -> None:
    show.quiet(f"{table.name} · {len(table):,} rows · {table.values.shape[1]:,} columns")


def _preview(visit: Visit, table: Table, columns: tuple[Column, ...]) -> None:
    _about(table)
    show.headline(f"Ready to audit “{visit.draft['target']}”. Check the columns, then press Run.")
    if visit.attributes:
        names = ", ".join(f"“{name}”" for name in visit.attributes)
        show.text(f"Groups will be compared by {names}. You can change that in the sidebar.")
    name = columns_step.suggested_probability(visit, table)
    if name is not None:
        show.text(f"“{name}” looks like each row's probability of being in a group.")
        st.button("Use it as the probability", on_click=visit.change, kwargs={"probability": name})
    if table.notes:
        show.bullets(table.notes)
    show.cells(table.cells.head(100), len(table))
    data_view.roles(visit, columns)
