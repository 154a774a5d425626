"""Sidebar, step 2: what is audited. A choice is offered only where the target calls for it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from fairlasso import InputError, Settings
from fairlasso.design import MISSING, kind_of, likely_attributes
from fairlasso.settings import ABOUT, Kind, Stage, settings_of
from fairlasso.tables import Table
from parts import show
from parts.state import Visit
from parts.steps.inputs import (
    bound,
    has_few_values,
    more,
    optional,
    several,
    switch,
    typed,
    values_of,
)


def choose(visit: Visit, table: Table) -> None:
    def take_target(target: str) -> None:
        before = visit.draft["target"]
        # Attributes that were only guessed are guessed again.
        if not before or visit.attributes == likely_attributes(table, before):
            visit.choose("compare", likely_attributes(table, target))
        visit.choose("target", target)
        visit.follows_findings = True

    names = list(table.values.columns)
    before = visit.draft["target"] or None
    widget = bound(visit, "target", before, take_target)
    st.selectbox(
        ABOUT["target"].label,
        names,
        0 if before else None,
        placeholder="Choose",
        help="The column to audit: an amount such as pay, a decision, or a model's score.",
        **widget,
    )


def kind(visit: Visit, table: Table) -> Kind:
    """As the library sees the draft. A mistake in it must not hide the field that would mend it."""
    chosen = {name: visit.draft[name] for name in settings_of(Stage.ROWS, Stage.KIND)}
    if chosen["threshold"] is not None:
        chosen["threshold"] = 0
    settings = Settings(**chosen)

    def ask() -> Kind:
        with suppress(InputError):
            return kind_of(table, settings)
        return kind_of(table, replace(settings, where={}))

    return visit.remember("kind", (table, settings), ask)


def outcome(visit: Visit, table: Table) -> None:
    """What counts as a yes, and whether that harms."""
    _values_to_count(visit, table)
    if visit.offers("adverse"):
        meaning = (
            "On for an outcome such as a refusal or a default, and off for one such as a hire."
        )
        switch(visit, "adverse", meaning)


def further_choices(visit: Visit, table: Table) -> None:
    draft = visit.draft
    is_in_use = draft["threshold"] is not None
    is_in_use |= any(draft[name] for name, about in ABOUT.items() if about.in_target)
    with more(visit, "bonus, hours, rows, counts, model", is_in_use=is_in_use):
        if visit.offers("plus"):
            _of_a_number(visit, list(table.values.columns))
        _counts(visit, table)
        _rows(visit, table)
        meaning = "If the target is a model's prediction or score: what really happened."
        optional(visit, "truth", list(table.values.columns), meaning)


def _values_to_count(visit: Visit, table: Table) -> None:
    draft = visit.draft
    column = draft["target"]
    truth = draft["truth"]
    is_short = has_few_values(table, column)
    # A long number beside a few classes is a score, once one of the classes is named.
    may_be_a_score = (
        visit.kind is Kind.PREDICTED_AMOUNT and not is_short and has_few_values(table, truth)
    )
    if visit.kind.has_score or may_be_a_score:
        meaning = "The values of the truth that a high score foretells."
        label = ABOUT["predicts"].label
        several(visit, "positive", values_of(table, truth), meaning, "Guess", label=label)
    elif visit.kind is Kind.PASS_MARK or draft["out_of"] is not None:
        return
    elif visit.kind.is_decision or table.values[column].dtype.kind != "f":
        meaning = "The outcomes whose rate is compared. Yes, true and 1 need not be chosen."
        several(visit, "positive", values_of(table, column), meaning, "Yes, or choose another")
    elif is_short:
        meaning = "If the numbers are codes: the outcomes whose rate is compared."
        several(visit, "positive", values_of(table, column), meaning, "None: it is an amount")


def _of_a_number(visit: Visit, names: list[str]) -> None:
    draft = visit.draft
    several(visit, "plus", names, "Other parts of pay, such as a bonus. A blank counts as zero.")
    meaning = "Hours, months worked, or a share of full time as a fraction or in percent."
    several(visit, "per", names, meaning)
    if draft["per"] or draft["hours"]:
        meaning = "For the hourly paid, whose share of full time is blank or zero."
        optional(visit, "hours", names, meaning)
    if draft["hours"]:
        meaning = "In the same period as those hours, such as 174 in a month."
        typed(visit, "full_time", meaning, "Needed")
    meaning = "The target is a yes from this value up. Type median for those above the median."
    typed(visit, "threshold", meaning, "None")


def _counts(visit: Visit, table: Table) -> None:
    draft = visit.draft
    numbers = [name for name in table.values.columns if table.values[name].dtype.kind == "f"]
    others = [name for name in numbers if name != draft["target"]]
    if draft["count"] is not None or (others and draft["out_of"] is None):
        meaning = "If the rows are counts: the column with the number of people in each."
        optional(visit, "count", others, meaning)
    is_read_otherwise = any(draft[name] for name in ("count", *settings_of(Stage.KIND)))
    if draft["out_of"] is not None or (draft["target"] in numbers and not is_read_otherwise):
        meaning = "If the target is a number of yeses: the column with the total, or type a number."
        optional(visit, "out_of", others, meaning, accept_new_options=True)


def _rows(visit: Visit, table: Table) -> None:
    def take_columns(columns: list[str]) -> None:
        visit.choose("where", {n: kept for n, kept in visit.draft["where"].items() if n in columns})

    def take_values(name: str, values: list[str]) -> None:
        kept = tuple("" if value == MISSING else value for value in values)
        where = {**visit.draft["where"], name: kept}
        visit.choose("where", {column: values for column, values in where.items() if values})

    where = visit.draft["where"]
    columns = st.multiselect(
        ABOUT["where"].label,
        list(table.values.columns),
        placeholder="By which column?",
        select_all=False,
        help="Such as a status, to leave out those who have left.",
        **bound(visit, "where", [*where], take_columns),
    )
    for name in columns:
        show.quiet(f"The rows in which “{name}” is:")
        before = [value or MISSING for value in where.get(name, ())]
        st.multiselect(
            "Values to keep",
            [*dict.fromkeys([*values_of(table, name), *before])],
            placeholder="All",
            select_all=False,
            **bound(visit, f"where_{name}", before, partial(take_values, name)),
        )
