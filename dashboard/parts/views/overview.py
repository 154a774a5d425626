"""A subject's first chart, and at a glance the predictors, the clusters and the debiased means."""

import streamlit as st

from fairlasso import Audit
from fairlasso.output import figures, sections, tabular, wording
from fairlasso.settings import Kind
from parts import show
from parts.views import predictors

_PREDICTORS = 7
_HEIGHT = 290


def render(audit: Audit, subject: str | None) -> None:
    first, second = st.columns(2, gap="medium")
    leading = sections.first_chart(audit, subject)
    if leading is not None:
        with first:
            show.subtitle(leading[0])
            show.chart(leading[1](), "first", _HEIGHT)
    comparison = audit.presented.comparison(subject)
    with second:
        if audit.kind is not Kind.SCORE:
            show.subtitle("The columns that matter most")
            predictors.bars(audit, subject, _PREDICTORS, "weights_at_a_glance", _HEIGHT)
        elif comparison is not None:
            show.subtitle("How well the score ranks")
            show.chart(figures.aucs(comparison), "aucs", _HEIGHT)
    if audit.can_repair and audit.settings.debias_by == subject:
        _debiased_levels(audit)
    elif audit.kind.is_decision and comparison is not None and comparison.strengths:
        show.subtitle("The rates")
        show.chart(sections.rates_chart(audit, comparison)(), "rates")
    elif subject is None and audit.clues is not None:
        show.subtitle("The clues")
        show.table(tabular.clues(audit.clues))
    elif subject == audit.settings.probability is not None:
        show.quiet(wording.NO_REPAYING)
    if audit.why_no_search is not None and audit.clues is None:
        show.quiet(audit.why_no_search)
    if subject == audit.subject:
        show.subtitle("What to do next")
        show.bullets(wording.next_steps(audit))
    with st.expander("What this result does not show"):
        show.bullets(wording.LIMITS + (wording.LIMITS_OF_THE_SEARCH if subject is None else ()))


def _debiased_levels(audit: Audit) -> None:
    clusters, means = st.columns(2, gap="medium")
    with clusters:
        by = audit.settings.debias_by
        show.subtitle("The two clusters" if by is None else f"Actual and expected, by “{by}”")
        show.chart(figures.rows_by_level(audit), "rows_by_level", _HEIGHT)
    with means:
        show.subtitle("Means before and after debiasing")
        show.chart(figures.means_before_and_after(audit), "means", _HEIGHT)
