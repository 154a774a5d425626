"""The review where no attribute is known: one of three answers for each column, and one button."""

from collections.abc import Sequence

import streamlit as st

from fairlasso import Audit
from fairlasso.findings import ColumnQuestion, with_answers
from fairlasso.output import wording
from fairlasso.settings import ABOUT
from parts import show
from parts.state import Visit

_IN_VIEW = 5


def render(visit: Visit, audit: Audit, *, may_open: bool, stale: bool) -> None:
    """It stands open where nothing was found, since it is then the next thing to do."""
    settings = audit.settings
    if settings.knows_an_attribute:
        return
    if audit.column_questions:
        is_open = may_open and not audit.findings and not audit.split_is_set
        with st.expander(wording.ASK_FOR_CLUES, expanded=is_open):
            _form(visit, audit, stale=stale)
    elif settings.clues or settings.fair:
        with st.expander(wording.review_status(audit)):
            show.bullets(wording.column_choices(audit))
            again = ({"fair": (), "clues": (), "exclude": ()},)
            st.button("Ask again", on_click=visit.change_and_run, args=again, disabled=stale)


def _form(visit: Visit, audit: Audit, *, stale: bool) -> None:
    questions = audit.column_questions
    keys = {
        each.column: visit.key(f"answer_{id(audit.design)}_{k}") for k, each in enumerate(questions)
    }
    options = {
        name: words for name, words in wording.ANSWERS.items() if audit.kind in ABOUT[name].kinds
    }
    largest = max(each.explains for each in questions) or 1.0

    def draw(part: Sequence[ColumnQuestion]) -> None:
        for question in part:
            answer, effect = st.columns([3, 2], vertical_alignment="bottom")
            with answer:
                show.choice(question.column, options, question.now, keys[question.column])
            words = wording.what_it_explains(audit, question)
            if words:
                with effect:
                    show.bar(question.explains / largest, words, question.sign)

    def confirm() -> None:
        answers = {name: st.session_state[key] for name, key in keys.items()}
        visit.follows_findings = True
        visit.change_and_run(with_answers(audit.settings, answers))

    with st.form("clues", border=False), st.container(gap="xsmall"):
        show.text(wording.HOW_TO_NAME_CLUES)
        draw(questions[:_IN_VIEW])
        rest = questions[_IN_VIEW:]
        if rest:
            with st.expander(f"{len(rest):,} more"):
                draw(rest)
        st.form_submit_button(
            "Search with these answers", type="primary", on_click=confirm, disabled=stale
        )
