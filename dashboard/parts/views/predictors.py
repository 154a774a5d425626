"""The predictors that matter, and how firmly they were chosen."""

import streamlit as st

from fairlasso import Audit
from fairlasso.output import figures, tabular, wording
from parts import show
from parts.state import Shown

_SHOWN = 12


def bars(audit: Audit, subject: str | None, most: int, key: str, height: int | None = None) -> None:
    """The lasso's; or where there is no search, the columns that the subject is adjusted for."""
    comparison = audit.clues if subject is None else audit.presented.comparison(subject)
    if audit.hidden is not None and audit.hidden.predictors:
        show.chart(figures.weight_bars(audit, most), key, height)
    elif comparison is not None and comparison.strengths:
        show.chart(figures.column_strengths(comparison, most), key, height)
    else:
        show.text(
            wording.NO_PREDICTORS
            if audit.is_adjusted and audit.kind.is_amount
            else wording.NOT_ADJUSTED
        )


def render(shown: Shown) -> None:
    bars(shown.audit, shown.subject, _SHOWN, "weights")
    if shown.audit.hidden is None:
        return
    curves = figures.curves(shown.audit)
    if curves is not None:
        show.chart(curves, "curves")
    slot = st.empty()
    if shown.audit.stability is None and slot.button("How often is each one chosen?"):
        slot.empty()
        with show.progress("Fitting random halves of the rows…") as progress:
            shown.audit = shown.audit.with_stability(progress=progress)
    table = tabular.predictors(shown.audit)
    if len(table):
        show.table(table)
    if shown.audit.stability is not None:
        show.quiet(wording.stability(shown.audit.stability))
