"""The leading finding, and at a glance the predictors, the clusters and the debiased means."""

import streamlit as st

from fairlasso import Audit
from fairlasso.output import figures, sections, wording
from parts import show

_PREDICTORS = 7
_HEIGHT = 290


def render(audit: Audit) -> None:
    first, predictors = st.columns(2, gap="medium")
    with first:
        show.subtitle(wording.first_chart_title(audit))
        show.chart(sections.first_chart(audit)(), "first", _HEIGHT)
    with predictors:
        show.subtitle("Important predictors")
        if audit.predictors:
            show.chart(figures.weight_bars(audit, _PREDICTORS), "weights_at_a_glance", _HEIGHT)
        else:
            show.text(wording.NO_PREDICTORS)
    if (
        audit.settings.debias_by
        or audit.verdict == "two_groups"
        or wording.is_about_hidden_groups(audit)
    ):
        _debiased_levels(audit)
    else:
        repaying = [wording.NO_REPAYING] * (audit.settings.probability is not None)
        show.quiet(" ".join([wording.hidden_verdict(audit), *repaying]))
    with st.expander("What this result does not show"):
        show.bullets(wording.LIMITS)


def _debiased_levels(audit: Audit) -> None:
    clusters, means = st.columns(2, gap="medium")
    with clusters:
        by = audit.settings.debias_by
        show.subtitle("The two clusters" if by is None else f"The clusters by “{by}”")
        show.chart(figures.rows_by_level(audit), "rows_by_level", _HEIGHT)
    with means:
        show.subtitle("Means before and after debiasing")
        show.chart(figures.means_before_and_after(audit), "means", _HEIGHT)
