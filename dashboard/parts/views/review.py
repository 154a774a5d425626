"""The review, right under the headline: a tick and a bar for each column, and one button."""

from collections.abc import Sequence

import streamlit as st

from fairlasso import Audit
from fairlasso.findings import Question, answers
from fairlasso.output import wording
from fairlasso.settings import Kind
from parts import show
from parts.state import Visit

_IN_VIEW = 5


def render(visit: Visit, audit: Audit, *, stale: bool) -> None:
    if not audit.settings.knows_an_attribute or audit.kind is Kind.SCORE:
        return
    questions = audit.known.review.questions
    if not questions:
        _answered(visit, audit, stale=stale)
        return
    keys = {
        each.column: visit.key(f"fair_{id(audit.design)}_{k}") for k, each in enumerate(questions)
    }
    largest = max(each.size for each in questions)

    def draw(part: Sequence[Question]) -> None:
        for question in part:
            tick, effect = st.columns([1, 3], vertical_alignment="center")
            with tick:
                show.tick(question.column, question.kept, keys[question.column])
            with effect:
                share = question.size / largest if largest else 0.0
                show.bar(share, wording.what_it_moves(audit, question), question.sign)

    def confirm() -> None:
        fair = [name for name, key in keys.items() if st.session_state[key]]
        unfair = [name for name in keys if name not in fair]
        visit.change_and_run(answers(audit.design.columns, audit.settings, fair, unfair))

    with st.form("review"), st.container(gap="xsmall"):
        show.text(wording.unconfirmed(audit) or "")
        show.text(wording.HOW_TO_ANSWER, lead=wording.ASK)
        draw(questions[:_IN_VIEW])
        rest = questions[_IN_VIEW:]
        if rest:
            with st.expander(f"{len(rest):,} more"):
                draw(rest)
        st.form_submit_button(
            "Confirm the ticked, and leave out the rest",
            type="primary",
            on_click=confirm,
            disabled=stale,
        )


def _answered(visit: Visit, audit: Audit, *, stale: bool) -> None:
    with st.expander(wording.review_status(audit)):
        show.bullets(wording.column_choices(audit))
        if audit.settings.fair:
            again = ({"fair": ()},)
            st.button("Ask again", on_click=visit.change_and_run, args=again, disabled=stale)
