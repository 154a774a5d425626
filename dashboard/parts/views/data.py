"""What was done to the data, and each column's role."""

import streamlit as st

from fairlasso import Audit
from fairlasso.design import Column
from fairlasso.output import tabular, wording
from parts import show


def render(audit: Audit) -> None:
    st.subheader("What was done to the data", anchor=False)
    show.bullets(audit.data_notes or [wording.NO_REPAIRS])
    roles(audit.design.columns)


def roles(columns: tuple[Column, ...]) -> None:
    st.subheader("Each column's role", anchor=False)
    show.quiet("To change one, open “Roles and gaps” in the sidebar.")
    show.table(tabular.roles(columns))
