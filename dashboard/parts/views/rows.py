"""Who is furthest below expectation, and what one row's expectation is made of."""

from pathlib import PurePath

import pandas as pd
import streamlit as st

from fairlasso import Audit
from fairlasso.findings import identifier, of_lower_levels
from fairlasso.output import gap_tables, tabular, wording
from fairlasso.tables import read_table, writing
from parts import show
from parts.state import Shown

_LISTED = 200


def render(shown: Shown) -> None:
    audit = shown.audit
    if not audit.can_repair or audit.settings.debias_by != shown.subject:
        show.text(wording.why_no_repair(audit, shown.subject))
        return
    if shown.subject is None and not audit.groups_found:
        show.warning(wording.DESCRIPTIVE)
    if shown.shortfalls is None:
        shown.shortfalls = audit.shortfalls_under(audit.repair)
    st.subheader("Furthest below expectation", anchor=False)
    found = shown.shortfalls
    if not st.toggle("Include the best-placed group"):
        found = of_lower_levels(found, audit.repair)
    show.text(wording.shortfalls_in_all(found))
    show.table(gap_tables.shortfalls(found.head(_LISTED), identifier(audit.design)))
    show.quiet(wording.SHORTFALLS)
    st.download_button(
        "Download the list (CSV)",
        lambda: _as_csv(found),
        f"{PurePath(audit.table.name).stem}-shortfalls.csv",
        on_click="ignore",
        disabled=found.empty,
    )
    if len(found):
        _one_row(audit, shown.shortfalls, int(found["row"].iloc[0]) + 1)
    if shown.subject is None and audit.clue_group is None:
        st.subheader("The least certain rows", anchor=False)
        show.table(tabular.least_certain(audit))


def _one_row(audit: Audit, found: pd.DataFrame, first: int) -> None:
    st.subheader("What the expectation is made of", anchor=False)
    meaning = "Counted from 1, below the header."
    row = st.number_input("Data row", 1, len(audit.table), first, help=meaning, width=220) - 1
    person = audit.people.first_copies[row]
    if person not in audit.repair.rows or person not in audit.design.rows:
        show.text("That row was left out of the audit.")
        return
    if (found["row"] == row).any():
        show.key_figures(wording.shortfall_figures(found, row))
    else:
        show.text("That row is at or above its expectation.")
    if audit.settings.debias_by is not None:
        show.table(gap_tables.expectation(audit, row))
        return
    if audit.clue_group is not None:
        return  # its expectation is not the lasso's
    account = audit.explain(row)
    if account.contributions:
        show.table(tabular.contributions(audit, account))


def _as_csv(found: pd.DataFrame) -> bytes:
    """By the table's own writer, so that a spreadsheet takes no identifier for a formula."""
    listed = found.assign(row=found["row"] + 1).rename(columns={"row": "data_row"})
    return writing.export_bytes(read_table(listed), pd.DataFrame(), ".csv")
