"""What a gap rests on; for hidden groups, the sweep, convergence and the paper's conditions."""

from functools import partial

import streamlit as st

from fairlasso.findings import Caution, Sensitivity
from fairlasso.output import figures, sections, tabular, wording
from parts import show
from parts.state import Shown, Visit


def render(visit: Visit, shown: Shown, *, stale: bool) -> None:
    audit = shown.audit
    subject = shown.subject
    if subject is None:
        if audit.hidden is not None:
            if audit.clues is not None:
                show.quiet("These checks are of the search for two humps, and not of the clues.")
            _of_the_search(shown)
        else:
            show.text(wording.NO_ALTERNATIVES)
        return
    st.subheader("What the gap rests on", anchor=False)
    show.blocks(sections.footing(audit, subject), "footing")
    for k, each in enumerate(audit.presented.alternatives.get(subject, ())):
        lead = "This changes the finding." if each.decisive else ""
        text = partial(show.text, wording.alternative(each), lead=lead)
        with show.with_button(text):
            change = Caution("", each.guess.action, each.guess.change)
            show.answer(visit, change, f"alternative_{k}", stale=stale)


def _of_the_search(shown: Shown) -> None:
    audit = shown.audit
    st.subheader("Sensitivity", anchor=False)
    slot = st.empty()
    if shown.sensitivity is None and slot.button("Try other values of γ and λ, and other methods"):
        slot.empty()
        with show.progress("Fitting again…") as progress:
            shown.sensitivity = audit.sensitivity(progress)
    if shown.sensitivity is not None:
        _sensitivity(shown.sensitivity, len(audit.design.y))

    st.subheader("Convergence and the KKT check", anchor=False)
    show.text(f"{wording.fitted(audit)} {wording.convergence(audit)}")
    left, right = st.columns(2)
    with left:
        show.chart(figures.objective(audit.search.fit), "objective")
    with right:
        show.table(tabular.kkt(audit.search.fit.kkt))
        if st.button("Cross-check the group step with SCS"):
            with st.spinner("Solving the semidefinite programme…", show_time=True):
                shown.cross_check = audit.cross_check()
        if shown.cross_check is not None:
            show.text(wording.cross_check(shown.cross_check))

    st.subheader("The paper's two assumptions", anchor=False)
    show.bullets(wording.assumptions(audit.search.assumptions))


def _sensitivity(found: Sensitivity, rows: int) -> None:
    show.chart(figures.sensitivity(found.by_gamma, "gamma"), "by_gamma")
    show.chart(figures.sensitivity(found.by_lambda, "lam"), "by_lambda")
    show.table(tabular.methods(found))
    sampled = f" These fits use {found.rows:,} of the {rows:,} rows." if found.rows < rows else ""
    show.quiet(
        "The typical miss is a root mean square, in the target's units. Any split lowers it, "
        f"even a split of noise, so a small miss is no evidence of groups.{sampled}"
    )
    with st.expander("The predictors chosen at each γ and λ"):
        show.table(tabular.trials(found))
