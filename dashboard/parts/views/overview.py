"""The leading finding, and at a glance the predictors, the clusters and the debiased means."""

import streamlit as st

from fairlasso import Audit
from fairlasso.output import figures, sections, wording
from parts import show

_PREDICTORS = 7
_HEIGHT = 290


def render(audit: Audit) -> None:
    (first, predictors), (clusters, means) = (
        st.columns(2, gap="medium"),
        st.columns(2, gap="medium"),
    )
    with first:
        show.subtitle(wording.first_chart_title(audit))
        show.chart(sections.first_chart(audit)(), "first", _HEIGHT)
    with predictors:
        show.subtitle("Important predictors")
        if audit.predictors:
            show.chart(figures.weight_bars(audit, _PREDICTORS), "weights_at_a_glance", _HEIGHT)
        else:
            show.text(wording.NO_PREDICTORS)
    with clusters:
        by = audit.settings.debias_by
        show.subtitle("The two clusters" if by is None else f"The clusters by “{by}”")
        show.chart(figures.rows_by_level(audit), "rows_by_level", _HEIGHT)
    with means:
        show.subtitle("Means before and after debiasing")
        show.chart(figures.means_before_and_after(audit), "means", _HEIGHT)
    with st.expander("What this result does not show"):
        show.bullets(wording.LIMITS)
