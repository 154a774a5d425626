"""Sidebar, step 2: what is audited. A choice is offered only where the target calls for it."""

from typing import Any

import streamlit as st

from fairlasso import Settings
from fairlasso.design import MISSING, is_a_score, is_amount, likely_attributes
from fairlasso.tables import Table
from parts import show
from parts.state import Visit, when_changed
from parts.steps.inputs import has_few_values, optional, several, typed, values_of

# What was said of one target does not hold for the next.
UNSAID: dict[str, Any] = {
    "positive": None,
    "threshold": None,
    "out_of": None,
    "predicts": None,
    "adverse": False,
    "benefit": False,
    "fair": (),
}
_ONLY_FOR_AMOUNTS = {"log": False, "gamma": None, "debias_by": None}
_FURTHER = ("plus", "per", "hours", "threshold", "count", "out_of", "where", "truth")


def choose(visit: Visit, table: Table) -> None:
    draft = visit.draft
    key = visit.key("target")
    names = list(table.values.columns)

    def take_target(target: str) -> None:
        kept = tuple(name for name in visit.attributes if name != target)
        compare = kept if draft["target"] else likely_attributes(table, target)
        visit.answers_aside.pop("fair", None)
        visit.change(target=target, compare=compare, **UNSAID)

    st.selectbox(
        "Target",
        names,
        names.index(draft["target"]) if draft["target"] else None,
        key=key,
        on_change=when_changed(key, draft["target"] or None, take_target),
        placeholder="Choose",
        help="The column to audit: an amount such as pay, a decision, or a model's score.",
    )


def outcome(visit: Visit, table: Table) -> None:
    """What counts as a yes, and whether that harms."""
    draft = visit.draft
    _values_to_count(visit, table)
    if not is_decision(visit, table):
        draft.update(adverse=False, benefit=False)
        return
    draft.update(_ONLY_FOR_AMOUNTS)
    draft["adverse"] = st.toggle(
        "It harms the person",
        draft["adverse"],
        key=visit.key("adverse"),
        help="On for an outcome such as a refusal or a default, and off for one such as a hire.",
    )


def further_choices(visit: Visit, table: Table) -> None:
    in_use = any(visit.draft[name] or visit.draft[name] == 0 for name in _FURTHER)
    with st.expander("More: bonus, hours, rows, counts, model", expanded=in_use):
        _of_an_amount(visit, table)
        _counts(visit, table)
        _rows(visit, table)
        _truth(visit, table)


def is_decision(visit: Visit, table: Table) -> bool:
    """Whether a rate is audited, and no amount."""
    draft = visit.draft
    if not draft["target"]:
        return False
    is_chosen = any(draft[name] is not None for name in ("positive", "threshold", "out_of"))
    return is_chosen or not _is_amount(visit, table) or _is_a_score(visit, table)


def _is_amount(visit: Visit, table: Table) -> bool:
    target = visit.draft["target"]
    return visit.remember("is_amount", (table, target), lambda: is_amount(table, target))


def _is_a_score(visit: Visit, table: Table) -> bool:
    draft = visit.draft
    chosen = {name: draft[name] for name in ("target", "truth", "positive", "predicts")}
    # Which pass mark makes no difference, and one that is mistyped must not hide its own field.
    settings = Settings(**chosen, threshold=None if draft["threshold"] is None else 0)
    return visit.remember("is_a_score", (table, settings), lambda: is_a_score(table, settings))


def _values_to_count(visit: Visit, table: Table) -> None:
    draft = visit.draft
    column = visit.draft["target"]
    chosen = Settings("", positive=draft["positive"]).positives
    label = "Values to count"
    meaning = "The outcomes whose rate is compared."
    is_a_long_number = _is_amount(visit, table) and not has_few_values(table, column)
    may_be_a_score = is_a_long_number and draft["truth"] and has_few_values(table, draft["truth"])
    if _is_a_score(visit, table) or may_be_a_score:
        column = draft["truth"]
        label = "The truth that it predicts"
        placeholder = "Guess"
        meaning = "The values of the truth that a high score foretells."
    elif draft["threshold"] is not None or draft["out_of"] is not None:
        draft["positive"] = None
        return
    elif not _is_amount(visit, table):
        meaning = f"{meaning} Yes, true and 1 need not be chosen."
        placeholder = "Yes, or choose another"
    elif chosen or has_few_values(table, column):
        meaning = "If the numbers are codes: the outcomes whose rate is compared."
        placeholder = "None: it is an amount"
    else:
        return
    options = [*dict.fromkeys([*values_of(table, column), *chosen])]
    picked = several(visit, f"positive_{column}", label, options, chosen, meaning, placeholder)
    draft["positive"] = picked or None


def _of_an_amount(visit: Visit, table: Table) -> None:
    draft = visit.draft
    names = list(table.values.columns)
    counts_codes = draft["positive"] is not None and not _is_a_score(visit, table)
    if not _is_amount(visit, table) or draft["out_of"] is not None or counts_codes:
        draft.update(plus=(), per=None, hours=None, full_time=None)
    elif draft["plus"] or draft["per"] or draft["hours"] or not _is_a_score(visit, table):
        meaning = "Other parts of pay, such as a bonus. A blank counts as zero."
        draft["plus"] = several(visit, "plus", "Add to the target", names, draft["plus"], meaning)
        _working_time(visit, names)
    if draft["threshold"] is not None or (_is_amount(visit, table) and draft["out_of"] is None):
        meaning = "The target is a yes from this value up. Type median for those above the median."
        before = [] if draft["threshold"] is None else [draft["threshold"]]
        draft["threshold"] = typed(visit, "threshold", "Pass mark", before, meaning, "None") or None


def _working_time(visit: Visit, names: list[str]) -> None:
    draft = visit.draft
    meaning = "Hours, months worked, or a share of full time as a fraction or in percent."
    before = Settings("", per=draft["per"]).divisors
    draft["per"] = several(visit, "per", "Divide by", names, before, meaning) or None
    if draft["per"] or draft["hours"]:
        meaning = "For the hourly paid, whose share of full time is blank or zero."
        optional(visit, "hours", "Or by these hours", names, meaning)
    if draft["hours"] is None:
        draft["full_time"] = None
        return
    meaning = "In the same period as those hours, such as 174 in a month."
    before_hours = [] if draft["full_time"] is None else [draft["full_time"]]
    text = typed(visit, "full_time", "Hours of full time", before_hours, meaning, "Needed")
    draft["full_time"] = text or None


def _counts(visit: Visit, table: Table) -> None:
    draft = visit.draft
    numbers = [name for name in table.values.columns if table.values[name].dtype.kind == "f"]
    others = [name for name in numbers if name != draft["target"]]
    if draft["count"] is not None or (others and draft["out_of"] is None):
        meaning = "If the rows are counts: the column with the number of people in each."
        optional(visit, "count", "People in each row", others, meaning)
    is_read_otherwise = any(draft[name] for name in ("count", "threshold", "truth"))
    if draft["out_of"] is not None or (draft["target"] in numbers and not is_read_otherwise):
        meaning = "If the target is a number of yeses: the column with the total, or type a number."
        optional(visit, "out_of", "Out of", others, meaning, takes_text=True)


def _rows(visit: Visit, table: Table) -> None:
    draft = visit.draft
    names = list(table.values.columns)
    meaning = "Such as a status, to leave out those who have left."
    chosen = several(visit, "where", "Keep only some rows, by", names, [*draft["where"]], meaning)
    where = {}
    for name in chosen:
        show.quiet(f"The rows in which “{name}” is:")
        before = [value or MISSING for value in draft["where"].get(name, ())]
        options = [*dict.fromkeys([*values_of(table, name), *before])]
        values = several(visit, f"where_{name}", "Values to keep", options, before, None, "All")
        where[name] = tuple("" if value == MISSING else value for value in values)
    draft["where"] = {name: values for name, values in where.items() if values}


def _truth(visit: Visit, table: Table) -> None:
    draft = visit.draft
    before = draft["truth"]
    was_a_score = _is_a_score(visit, table)
    meaning = "If the target is a model's prediction or score: what really happened."
    optional(visit, "truth", "The truth", list(table.values.columns), meaning)
    if draft["truth"] != before:  # these named values of the earlier truth
        draft.update(predicts=None, positive=None if was_a_score else draft["positive"])
