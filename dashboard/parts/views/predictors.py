"""The predictors that matter, and how firmly they were chosen."""

import streamlit as st

from fairlasso.output import figures, tabular, wording
from parts import show
from parts.state import Shown


def render(shown: Shown) -> None:
    if shown.audit.predictors:
        show.chart(figures.weight_bars(shown.audit), "weights")
        if (curves := figures.curves(shown.audit)) is not None:
            show.chart(curves, "curves")
    else:
        show.text(wording.NO_PREDICTORS)
    slot = st.empty()
    if shown.audit.stability is None and slot.button("How often is each one chosen?"):
        slot.empty()
        with show.progress("Fitting random halves of the rows…") as progress:
            shown.audit = shown.audit.with_stability(progress=progress)
    if len(table := tabular.predictors(shown.audit)):
        show.table(table)
    if shown.audit.stability is not None:
        show.quiet(wording.stability(shown.audit.stability))
