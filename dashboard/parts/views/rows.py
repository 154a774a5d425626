"""One row, and the rows whose group is least certain."""

import streamlit as st

from fairlasso import Audit, InputError
from fairlasso.output import tabular, wording
from parts import show


def render(audit: Audit) -> None:
    if audit.verdict != "two_groups":
        show.warning(wording.DESCRIPTIVE)
    doubtful = tabular.least_certain(audit)
    row = st.number_input(
        "Look at data row",
        1,
        len(audit.table),
        int(audit.split.rows[0]) + 1,
        help="Counted from 1, below the header.",
        width=220,
    )
    try:
        account = audit.explain(row - 1)
    except InputError as error:
        show.warning(str(error))
    else:
        show.key_figures(wording.row_figures(audit, account))
        if account.contributions:
            show.table(tabular.contributions(audit, account))
    st.subheader("The least certain rows", anchor=False)
    show.table(doubtful)
