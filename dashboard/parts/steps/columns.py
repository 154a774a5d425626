"""Sidebar, step 2: the target, the predictors, and what is known of the attribute."""

from functools import partial

import streamlit as st

from fairlasso.design import (
    Column,
    clear_target,
    describe_columns,
    likely_attributes,
    likely_probability,
)
from fairlasso.settings import ABOUT, Stage, after_change, without_columns
from fairlasso.tables import Table
from parts import show
from parts.state import Visit
from parts.steps import target
from parts.steps.inputs import (
    as_text,
    bound,
    has_few_values,
    more,
    optional,
    several,
    switch,
    values_of,
)


def render(visit: Visit, table: Table) -> None:
    st.subheader("2. Columns", anchor=False)
    names = list(table.values.columns)
    _forget_absent_columns(visit, table)
    target.choose(visit, table)
    if not visit.draft["target"]:
        return

    visit.kind = target.kind(visit, table)
    # Fields come and go here. An expander below would close if its place changed.
    with st.container():
        target.outcome(visit, table)
        _uses(visit, table, names)
    target.further_choices(visit, table)
    with more(
        visit, "gap per job, probability, predictors", is_in_use=bool(visit.draft["probability"])
    ):
        _further_choices(visit, table, names)


def _uses(visit: Visit, table: Table, names: list[str]) -> None:
    meaning = (
        "The columns that say who is in which group, such as gender. Comparing those groups finds "
        "far smaller gaps than the search for hidden groups."
    )
    several(visit, "compare", names, meaning)
    _cuts(visit, table)
    meaning = "The gap is adjusted for the predictors. Keep those that are fair reasons for it."
    if visit.offers("predictors") and visit.draft["predictors"] is not None:
        several(visit, "predictors", names, meaning, "None: unadjusted")
    else:
        several(visit, "exclude", names, meaning)
    meaning = (
        "Columns such as district or first name. They are kept out of the fit, and searched for a "
        "group that gets less."
    )
    is_implied = visit.draft["truth"] and not visit.attributes and not visit.draft["probability"]
    several(visit, "clues", names, meaning, "Every column" if is_implied else "None")


def roles(visit: Visit, table: Table) -> tuple[Column, ...]:
    """Each column's role under the sidebar's settings, before they are run."""
    settings = visit.settings(apart_from=(Stage.REFERENCE, Stage.SEARCH, Stage.OUTPUT))
    return visit.remember("columns", settings, lambda: describe_columns(table, settings))


def _cuts(visit: Visit, table: Table) -> None:
    """Offered for each number that is compared."""

    def take(name: str, text: str) -> None:
        cuts = {**visit.draft["cuts"], name: tuple(text.replace(", ", " ").split())}
        visit.choose("cuts", {column: ends for column, ends in cuts.items() if ends})

    for name in visit.attributes:
        is_a_number = table.values[name].dtype.kind == "f" and not has_few_values(table, name)
        if name in visit.draft["cuts"] or is_a_number:
            show.quiet(f"“{name}” is compared in bands:")
            before = as_text(visit.draft["cuts"].get(name))
            st.text_input(
                ABOUT["cuts"].label,
                placeholder="Its quarters",
                help="Where each band begins, such as 40, or 30 40 50.",
                **bound(visit, f"cuts_{name}", before, partial(take, name)),
            )


def suggested_probability(visit: Visit, table: Table) -> str | None:
    inputs = table, visit.draft["target"]
    name = visit.remember("probability", inputs, lambda: likely_probability(*inputs))
    return None if visit.draft["probability"] else name


def _further_choices(visit: Visit, table: Table, names: list[str]) -> None:
    def take_missing(drops: bool) -> None:
        visit.choose("missing", "drop" if drops else "impute")

    draft = visit.draft
    if visit.offers("predictors"):
        st.toggle(
            "Name the predictors",
            help="Adjust only for the columns that you name. With none, the gaps are unadjusted.",
            **bound(
                visit, "name_predictors", draft["predictors"] is not None, visit.name_predictors
            ),
        )
    meaning = "Where the data ask for it. Off, each is a straight line, as in a textbook."
    switch(visit, "curves", meaning)
    meaning = "Each row's chance of being in a group, as a fraction or a percentage."
    optional(visit, "probability", names, meaning)
    name = suggested_probability(visit, table)
    if name is not None:
        show.quiet(f"“{name}” looks like one.")
    if visit.offers("probability_of") and visit.attributes:
        meaning = "That group's value in the first attribute. Rows that state one count as certain."
        optional(visit, "probability_of", values_of(table, visit.attributes[0]), meaning)
    if visit.offers("within"):
        optional(visit, "within", names, "A column such as the job, or the category of workers.")
    meaning = "Where people have several rows. Left empty, an identifier is looked for."
    optional(visit, "person", names, meaning, placeholder="Guess")
    if visit.offers("missing"):
        st.toggle(
            ABOUT["missing"].label,
            help="As the paper does. Otherwise the column stays, and a blank is unknown or “none”.",
            **bound(visit, "missing", draft["missing"] == "drop", take_missing),
        )


def _forget_absent_columns(visit: Visit, table: Table) -> None:
    """A new file, sheet or header row brings other columns, and new guesses."""
    if visit.memory.get("columns_of", (None,))[0] is table:
        return
    visit.memory["columns_of"] = table, None
    names = set(table.values.columns)
    total = str(visit.draft["out_of"])

    def is_gone(name: str) -> bool:
        return name not in names and not (name == total and total.isdecimal())

    visit.answers_aside = without_columns(visit.answers_aside, is_gone, visit.answers_aside)
    draft = visit.draft
    if draft["target"] not in names:
        guessed = clear_target(table) or ""
        attributes = likely_attributes(table, guessed) if guessed else ()
        draft = after_change(draft, {"target": guessed, "compare": attributes})
    kept = without_columns(draft, is_gone, ABOUT.keys() - {"target"})
    draft = after_change(draft, {name: kept[name] for name in kept if kept[name] != draft[name]})
    if draft != visit.draft:
        visit.change(**draft)
        st.rerun()  # the widgets above have been drawn under their old keys
