"""Sidebar, step 2: the target, the predictors and what is known of the attribute."""

from typing import Any

import streamlit as st

from fairlasso import InputError, Settings
from fairlasso.design import (
    NO_NUMBERS,
    Column,
    describe_columns,
    every_level,
    likely_attributes,
    likely_probability,
    likely_target,
)
from fairlasso.tables import Table
from parts import show
from parts.state import Visit

_OPTIONAL = ("within", "person", "probability", "debias_by")
_NOT_FOR_ROLES = ("gamma", "lam", "starts", "seed", "debias", "debias_by", "reference")
_MAX_LEVELS_OFFERED = 100


def render(visit: Visit, table: Table) -> tuple[Column, ...]:
    st.subheader("2. Columns", anchor=False)
    draft, names = visit.draft, list(table.values.columns)
    _forget_absent_columns(visit, table)
    draft["target"] = st.selectbox(
        "Target",
        names,
        names.index(draft["target"]),
        key=visit.key("target"),
        help="The amount to audit, such as pay, a grade or a rate.",
    )
    compare = st.multiselect(
        "Known attributes to compare",
        names,
        visit.attributes,
        key=visit.key("compare"),
        placeholder="None",
        select_all=False,
        help="Gender, say. Each is kept out of the predictors, and its levels are compared. That "
        "finds far smaller gaps than the search for hidden groups.",
    )
    if compare[:1] != list(visit.attributes[:1]):
        draft.update(reference=None, probability_of=None)
    if draft["debias_by"] not in compare:
        draft["debias_by"] = None
    draft["compare"] = tuple(compare)
    exclude = st.multiselect(
        "Predictors: all other columns except",
        names,
        draft["exclude"],
        key=visit.key("exclude"),
        placeholder="None",
        select_all=False,
        help="Keep the columns that may fairly explain the target. "
        "Those that you leave out still describe the groups.",
    )
    draft["exclude"] = tuple(exclude)
    with st.expander("Probability and more", expanded=bool(draft["probability"])):
        _further_choices(visit, table, names)
    settings = Settings(**{name: draft[name] for name in draft if name not in _NOT_FOR_ROLES})
    return visit.remember("columns", settings, lambda: describe_columns(table, settings))


def suggested_probability(visit: Visit, table: Table) -> str | None:
    target = visit.draft["target"]
    name = visit.remember("probability", (table, target), lambda: likely_probability(table, target))
    return None if visit.draft["probability"] else name


def _further_choices(visit: Visit, table: Table, names: list[str]) -> None:
    draft = visit.draft
    meaning = "Each row's chance of being in a group, as a fraction or a percentage."
    _optional(visit, "probability", "Probability of being in a group", names, meaning)
    if (name := suggested_probability(visit, table)) is not None:
        show.quiet(f"“{name}” looks like one.")
    if draft["probability"] and visit.attributes:
        levels = every_level(table, visit.attributes[0]).levels[:_MAX_LEVELS_OFFERED]
        meaning = "That group's level in the first attribute. Rows that state one count as certain."
        _optional(visit, "probability_of", "The group, where rows state it", [*levels], meaning)
        if draft["probability_of"] and draft["debias_by"] == visit.attributes[0]:
            draft["debias_by"] = None
    else:
        draft["probability_of"] = None
    if visit.attributes:
        meaning = "Such as each category of workers."
        _optional(visit, "within", "List the gap within each level of", names, meaning)
    else:
        draft["within"] = None
    meaning = "Where people have several rows. Left empty, an identifier is looked for."
    _optional(visit, "person", "Whom a row is about", names, meaning, placeholder="Guess")
    drop = st.toggle(
        "Drop columns with gaps",
        draft["missing"] == "drop",
        key=visit.key("missing"),
        help="As the paper does. Otherwise a gap is filled in, and costs no row.",
    )
    draft["missing"] = "drop" if drop else "impute"


def _optional(
    visit: Visit, name: str, label: str, options: list[str], meaning: str, placeholder: str = "None"
) -> None:
    value, key = visit.draft[name], visit.key(name)
    options = options if value is None or value in options else [*options, value]
    # A select box can be emptied again only if it starts empty.
    st.session_state.setdefault(key, value)
    visit.draft[name] = st.selectbox(
        label, options, None, key=key, placeholder=placeholder, help=meaning
    )


def _forget_absent_columns(visit: Visit, table: Table) -> None:
    """A new file, sheet or header row brings other columns, and new guesses."""
    draft, names = visit.draft, set(table.values.columns)
    single = {name: draft[name] for name in ("target", *_OPTIONAL)}
    if {*single.values(), *draft["exclude"], *draft["roles"], *visit.attributes} - {None} <= names:
        return
    kept: dict[str, Any] = {key: name if name in names else None for key, name in single.items()}
    compare = tuple(name for name in visit.attributes if name in names)
    if kept["target"] is None:
        if (target := likely_target(table)) is None:
            raise InputError(NO_NUMBERS)
        kept["target"], compare = target, likely_attributes(table, target)
    draft.update(
        kept,
        compare=compare,
        exclude=tuple(name for name in draft["exclude"] if name in names),
        roles={name: role for name, role in draft["roles"].items() if name in names},
    )
    for name in (*single, "exclude", "compare"):
        st.session_state.pop(visit.key(name), None)
