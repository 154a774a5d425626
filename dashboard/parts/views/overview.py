"""The picture behind the verdict, and what the verdict does not show."""

import streamlit as st

from fairlasso import Audit
from fairlasso.output import figures, wording
from parts import show

_NOTES = 5


def render(audit: Audit) -> None:
    show.chart(figures.residuals(audit), "residuals")
    if audit.verdict == "two_groups":
        st.subheader("Who is in the lower group", anchor=False)
        show.text(wording.rule(audit.rule))
    if audit.data_notes:
        st.subheader("What was done to the data", anchor=False)
        show.bullets(audit.data_notes[:_NOTES])
        if len(audit.data_notes) > _NOTES:
            show.quiet(f"The Data tab has {len(audit.data_notes) - _NOTES} more.")
    st.subheader("What this result does not show", anchor=False)
    show.bullets(wording.LIMITS)
