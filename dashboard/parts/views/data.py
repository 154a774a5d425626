"""What was done to the data, and each column's role."""

from typing import Any

import streamlit as st

from fairlasso import Audit
from fairlasso.design import Column
from fairlasso.output import tabular, wording
from fairlasso.settings import ROLES, with_labels
from parts import show
from parts.state import Visit, when_changed

_ROLES = {role.replace("_", " "): role for role in ROLES}
_ROWS_IN_VIEW = 14


def render(visit: Visit, audit: Audit, columns: tuple[Column, ...]) -> None:
    st.subheader("What was done to the data", anchor=False)
    show.bullets(map(with_labels, audit.data_notes or [wording.NO_REPAIRS]))
    rare = tabular.rare_values(audit)
    if len(rare):
        st.subheader("Rare values", anchor=False)
        show.quiet(wording.RARE_VALUES)
        show.table(rare)
    roles(visit, columns)


def roles(visit: Visit, columns: tuple[Column, ...]) -> None:
    """`columns` are as the sidebar's settings have them, so that a change shows at once."""
    frame = tabular.roles(columns)
    key = visit.key("roles")

    def take_roles(edits: dict[str, Any]) -> None:
        for row, cells in edits["edited_rows"].items():
            visit.give_role(frame["Column"].iloc[int(row)], _ROLES[cells["Role"]])

    st.subheader("Each column's role", anchor=False)
    show.quiet("Double-click a role to change it, then press Run.")
    st.data_editor(
        frame,
        key=key,
        on_change=when_changed(key, None, take_roles),
        hide_index=True,
        disabled=["Column", "Reason"],
        height="content" if len(frame) <= _ROWS_IN_VIEW else 480,
        column_config={"Role": st.column_config.SelectboxColumn(options=[*_ROLES], required=True)},
    )
