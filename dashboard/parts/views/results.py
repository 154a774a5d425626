"""A result: the headline first, then one subject at a time, in tabs."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from fairlasso import Audit
from fairlasso.datasets import DATASETS
from fairlasso.design import Column
from fairlasso.output import wording
from fairlasso.settings import Kind, with_labels
from parts import show
from parts.state import Shown, Visit, when_changed
from parts.steps import method
from parts.views import (
    checks,
    clue_review,
    data,
    debias,
    groups,
    overview,
    pay,
    predictors,
    review,
    rows,
)


def render(visit: Visit, shown: Shown, columns: tuple[Column, ...], *, stale: bool) -> None:
    audit = shown.audit
    with st.container(gap="xsmall"):
        _head(visit, audit, stale=stale)
        _subject(visit, shown, stale=stale)
    show.key_figures(wording.figures_of(audit, shown.subject))
    views: dict[str, Callable[[], None]] = {
        "Overview": lambda: overview.render(audit, shown.subject),
        "Predictors": lambda: predictors.render(shown),
        "Groups": lambda: groups.render(visit, audit, shown.subject),
        "Pay report": lambda: pay.render(visit, audit, stale=stale),
        "Rows": lambda: rows.render(shown),
        "Checks": lambda: checks.render(visit, shown, stale=stale),
        "Data": lambda: data.render(visit, audit, columns),
        "Debias and download": lambda: debias.render(visit, shown, stale=stale),
    }
    if audit.sex_attribute is None:
        del views["Pay report"]
    if not audit.kind.is_amount:
        del views["Rows"]
        views["Download"] = views.pop("Debias and download")
    if audit.kind is Kind.SCORE:
        del views["Predictors"], views["Checks"]
    tabs = st.tabs(list(views), key="view", on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view()


def _head(visit: Visit, audit: Audit, *, stale: bool) -> None:
    dataset = DATASETS[visit.example] if visit.example else None
    about = dataset.about if dataset else audit.table.name
    show.quiet(f"{about} · {wording.rows_used(audit)} · {wording.audited(audit)}")
    show.headline(*wording.statement(audit, audit.subject))
    review.render(visit, audit, stale=stale)
    show.text(wording.caveat(audit))
    for finding in wording.other_findings(audit):
        show.text(finding, lead="Also found.")
    paper = None if dataset is None else dataset.paper
    # The paper's tables are there for their charts, which an open question would push down.
    clue_review.render(visit, audit, may_open=paper is None, stale=stale)
    for note in audit.origin:
        show.quiet(with_labels(note))
    if paper is not None:
        with show.with_button(partial(show.text, paper)):
            st.button(
                "Reproduce it",
                on_click=method.preset,
                args=(visit, "paper", "drop"),
                disabled=audit.settings.method == "paper",
            )
    for k, caution in enumerate(wording.cautions(audit)):
        if caution.action is None:
            show.warning(caution.text)
            continue
        with show.with_button(partial(show.warning, caution.text)):
            show.answer(visit, caution, f"caution_{k}", stale=stale)
            if caution.other_answer is not None:
                show.answer(visit, caution.other_answer, f"other_answer_{k}", stale=stale)


def _subject(visit: Visit, shown: Shown, *, stale: bool) -> None:
    audit = shown.audit
    key = visit.key(f"subject_{id(shown.audit.design)}_{shown.subject}")
    names = {name or wording.HIDDEN_GROUPS: name for name in audit.subjects}

    def take_subject(name: str) -> None:
        visit.follows_findings = False
        visit.show(audit, names[name])

    with st.container(horizontal=True, vertical_alignment="center"):
        if len(names) > 1:
            show.text("", lead="Show details for", width="content")
            st.selectbox(
                "Show details for",
                [*names],
                audit.subjects.index(shown.subject),
                key=key,
                on_change=when_changed(key, shown.subject or wording.HIDDEN_GROUPS, take_subject),
                label_visibility="collapsed",
                disabled=stale,
                width=260,
            )
        if shown.subject != audit.subject:
            show.text(" ".join(wording.statement(audit, shown.subject)))
        for k, switch in enumerate(wording.outcome_switches(audit)):
            show.answer(visit, switch, f"switch_{k}", stale=stale)
