"""Sidebar, step 2: what is audited, the predictors, and what is known of the attribute."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from fairlasso import Settings
from fairlasso.design import (
    MAX_STEPS,
    MISSING,
    Column,
    clear_target,
    describe_columns,
    every_level,
    has_more_values,
    is_amount,
    likely_attributes,
    likely_probability,
)
from fairlasso.tables import Table
from parts import show
from parts.state import Visit, when_changed

_OPTIONAL = ("within", "person", "probability", "debias_by", "per", "truth")
_LISTS, _BY_COLUMN = ("exclude", "fair", "plus"), ("roles", "where", "blanks")
_NOT_FOR_ROLES = ("gamma", "lam", "starts", "seed", "debias", "debias_by", "reference")
_ONLY_FOR_AMOUNTS = {"log": False, "gamma": None, "debias_by": None, "plus": (), "per": None}
_MAX_LEVELS_OFFERED = 200


def render(visit: Visit, table: Table) -> tuple[Column, ...]:
    st.subheader("2. Columns", anchor=False)
    draft, names = visit.draft, list(table.values.columns)
    _forget_absent_columns(visit, table)
    _target(visit, table, names)
    if not draft["target"]:
        return ()
    meaning = (
        "Gender, say. Each is kept out of the predictors, and its levels are compared. That finds "
        "far smaller gaps than the search for hidden groups."
    )
    compare = _several(
        visit, "compare", "Known attributes to compare", names, visit.attributes, meaning
    )
    if compare[:1] != visit.attributes[:1]:
        draft.update(reference=None, probability_of=None)
    if draft["debias_by"] not in compare:
        draft["debias_by"] = None
    draft["compare"] = compare
    meaning = "Keep the columns that may fairly explain the target."
    if draft["predictors"] is None:
        label = "Predictors: all other columns except"
        draft["exclude"] = _several(visit, "exclude", label, names, draft["exclude"], meaning)
        draft["fair"] = tuple(name for name in draft["fair"] if name not in draft["exclude"])
    else:
        label, chosen, none = "Predictors: only these", draft["predictors"], "None: unadjusted"
        draft["predictors"] = _several(visit, "predictors", label, names, chosen, meaning, none)
    in_use = any(draft[name] for name in ("plus", "per", "where", "truth"))
    with st.expander("Parts, hours, rows, truth", expanded=in_use):
        _what_is_audited(visit, table, names)
    with st.expander("Predictors, probability, more", expanded=bool(draft["probability"])):
        _further_choices(visit, table, names)
    settings = Settings(**{name: draft[name] for name in draft if name not in _NOT_FOR_ROLES})
    return visit.remember("columns", settings, lambda: describe_columns(table, settings))


def is_decision(visit: Visit, table: Table) -> bool:
    if not visit.draft["target"]:
        return False
    return visit.draft["positive"] is not None or not _is_amount(visit, table)


def _is_amount(visit: Visit, table: Table) -> bool:
    target = visit.draft["target"]
    return visit.remember("is_amount", (table, target), lambda: is_amount(table, target))


def _target(visit: Visit, table: Table, names: list[str]) -> None:
    draft, key = visit.draft, visit.key("target")

    def take_target(target: str) -> None:
        kept = tuple(name for name in visit.attributes if name != target)
        compare = kept if draft["target"] else likely_attributes(table, target)
        visit.change(target=target, compare=compare, positive=None, adverse=False, fair=())

    st.selectbox(
        "Target",
        names,
        names.index(draft["target"]) if draft["target"] else None,
        key=key,
        on_change=when_changed(key, draft["target"] or None, take_target),
        placeholder="Choose",
        help="An amount such as pay, a decision such as hired, or a model's prediction.",
    )
    if not draft["target"]:
        return
    if not _is_amount(visit, table):
        meaning = "The outcome whose rate is compared. Yes, true and 1 need not be chosen."
        _optional(
            visit, "positive", "Value to count", _values(table, draft["target"]), meaning, "Yes"
        )
    elif draft["positive"] or not has_more_values(table.values[draft["target"]], MAX_STEPS):
        meaning = "If the numbers are codes for outcomes: the one whose rate is compared."
        values = _values(table, draft["target"])
        _optional(visit, "positive", "Value to count", values, meaning, "None: it is an amount")
    if not is_decision(visit, table):
        draft["adverse"] = False
        return
    draft.update(_ONLY_FOR_AMOUNTS)
    draft["adverse"] = st.toggle("It harms the person", draft["adverse"], key=visit.key("adverse"))


def _what_is_audited(visit: Visit, table: Table, names: list[str]) -> None:
    draft = visit.draft
    if not is_decision(visit, table):
        meaning = "Other parts of pay, such as a bonus. A blank counts as zero."
        draft["plus"] = _several(visit, "plus", "Add to the target", names, draft["plus"], meaning)
        meaning = "Hours, or a share of full time as a fraction or in percent."
        _optional(visit, "per", "Divide by", names, meaning)
    meaning = "Such as a status, to leave out those who have left."
    chosen = _several(visit, "where", "Keep only some rows, by", names, [*draft["where"]], meaning)
    where = {}
    for name in chosen:
        show.quiet(f"The rows in which “{name}” is:")
        before = [value or MISSING for value in draft["where"].get(name, ())]
        options = [*dict.fromkeys([*_values(table, name), *before])]
        values = _several(visit, f"where_{name}", "Values to keep", options, before, None, "All")
        where[name] = tuple("" if value == MISSING else value for value in values)
    draft["where"] = {name: values for name, values in where.items() if values}
    meaning = "If the target is a model's prediction: the column with what really happened."
    _optional(visit, "truth", "The truth", names, meaning)


def _values(table: Table, name: str) -> list[str]:
    return [*every_level(table, name).levels[:_MAX_LEVELS_OFFERED]]


def _several(
    visit: Visit,
    name: str,
    label: str,
    options: list[str],
    chosen: Sequence[str],
    meaning: str | None,
    placeholder: str = "None",
) -> tuple[str, ...]:
    key = visit.key(name)
    st.session_state.setdefault(key, [*chosen])
    return tuple(
        st.multiselect(
            label, options, key=key, placeholder=placeholder, select_all=False, help=meaning
        )
    )


def suggested_probability(visit: Visit, table: Table) -> str | None:
    target = visit.draft["target"]
    name = visit.remember("probability", (table, target), lambda: likely_probability(table, target))
    return None if visit.draft["probability"] else name


def _further_choices(visit: Visit, table: Table, names: list[str]) -> None:
    draft, key = visit.draft, visit.key("name_predictors")
    are_named = draft["predictors"] is not None

    def take_naming(wanted: bool) -> None:
        visit.change(predictors=() if wanted else None, exclude=(), fair=())

    st.toggle(
        "Name the predictors",
        are_named,
        key=key,
        on_change=when_changed(key, are_named, take_naming),
        help="Adjust only for the columns that you name. With none, the gaps are unadjusted.",
    )
    draft["curves"] = st.toggle(
        "Let numbers curve",
        draft["curves"],
        key=visit.key("curves"),
        help="Where the data ask for it. Off, each is a straight line, as in a textbook.",
    )
    meaning = "Each row's chance of being in a group, as a fraction or a percentage."
    _optional(visit, "probability", "Probability of being in a group", names, meaning)
    if (name := suggested_probability(visit, table)) is not None:
        show.quiet(f"“{name}” looks like one.")
    if draft["probability"] and visit.attributes:
        levels = _values(table, visit.attributes[0])
        meaning = "That group's level in the first attribute. Rows that state one count as certain."
        _optional(visit, "probability_of", "The group, where rows state it", levels, meaning)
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
        help="As the paper does. Otherwise the column stays, and a blank is unknown or “none”.",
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
    if visit.memory.get("columns_of", (None,))[0] is table:
        return
    visit.memory["columns_of"] = table, None
    kept: dict[str, Any] = {key: draft[key] if draft[key] in names else None for key in _OPTIONAL}
    kept |= {key: tuple(name for name in draft[key] if name in names) for key in _LISTS}
    kept |= {key: {n: v for n, v in draft[key].items() if n in names} for key in _BY_COLUMN}
    kept["compare"] = tuple(name for name in visit.attributes if name in names)
    if draft["predictors"] is not None:
        kept["predictors"] = tuple(name for name in draft["predictors"] if name in names)
    if draft["target"] not in names:
        target = clear_target(table) or ""
        kept |= {
            "target": target,
            "positive": None,
            "fair": (),
            "compare": (target and likely_attributes(table, target)) or (),
        }
    draft.update(kept)
    for name in ("target", *kept):
        st.session_state.pop(visit.key(name), None)
