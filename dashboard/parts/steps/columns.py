"""Sidebar, step 2: the target, the predictors, and what is known of the attribute."""

from typing import Any

import streamlit as st

from fairlasso import Settings
from fairlasso.design import (
    Column,
    clear_target,
    describe_columns,
    likely_attributes,
    likely_probability,
)
from fairlasso.tables import Table
from parts import show
from parts.state import Visit, when_changed
from parts.steps import target
from parts.steps.inputs import has_few_values, optional, several, typed, values_of

_OPTIONAL = ("within", "person", "probability", "debias_by", "hours", "truth", "count", "out_of")
_LISTS = ("exclude", "fair", "plus")
_BY_COLUMN = ("roles", "where", "blanks", "cuts")
_NOT_FOR_ROLES = ("gamma", "lam", "starts", "seed", "debias", "debias_by", "reference")


def render(visit: Visit, table: Table) -> tuple[Column, ...]:
    st.subheader("2. Columns", anchor=False)
    draft = visit.draft
    names = list(table.values.columns)
    _forget_absent_columns(visit, table)
    target.choose(visit, table)
    if not draft["target"]:
        return ()
    # These stand under the target, but depend on choices further down.
    under_the_target = st.container()
    meaning = (
        "The columns that say who is in which group, such as gender. Comparing those groups finds "
        "far smaller gaps than the search for hidden groups."
    )
    compare = several(
        visit, "compare", "Known attributes to compare", names, visit.attributes, meaning
    )
    if compare[:1] != visit.attributes[:1]:
        draft.update(reference=None, probability_of=None)
    if compare != visit.attributes:
        draft.update(women=None, men=None)
    if draft["debias_by"] not in compare:
        draft["debias_by"] = None
    draft["compare"] = compare
    _cuts(visit, table)
    meaning = "The gap is adjusted for the predictors. Keep those that are fair reasons for it."
    if draft["predictors"] is None:
        label = "Predictors: all other columns except"
        draft["exclude"] = several(visit, "exclude", label, names, draft["exclude"], meaning)
        draft["fair"] = tuple(name for name in draft["fair"] if name not in draft["exclude"])
    else:
        label = "Predictors: only these"
        chosen = draft["predictors"]
        none = "None: unadjusted"
        draft["predictors"] = several(visit, "predictors", label, names, chosen, meaning, none)
    target.further_choices(visit, table)
    with under_the_target:
        target.outcome(visit, table)
    with st.expander(
        "More: gap per job, probability, predictors", expanded=bool(draft["probability"])
    ):
        _further_choices(visit, table, names)
    settings = Settings(**{name: draft[name] for name in draft if name not in _NOT_FOR_ROLES})
    return visit.remember("columns", settings, lambda: describe_columns(table, settings))


def _cuts(visit: Visit, table: Table) -> None:
    """Offered for each number that is compared."""
    draft = visit.draft
    # A settings file may cut the column of `within` too.
    cuts = {name: values for name, values in draft["cuts"].items() if name == draft["within"]}
    for name in visit.attributes:
        is_a_number = table.values[name].dtype.kind == "f" and not has_few_values(table, name)
        if name in draft["cuts"] or is_a_number:
            show.quiet(f"“{name}” is compared in bands:")
            meaning = "Where each band begins, such as 40, or 30 40 50."
            before = draft["cuts"].get(name, ())
            text = typed(visit, f"cuts_{name}", "Cut at", before, meaning, "Its quarters")
            cuts[name] = tuple(text.replace(", ", " ").split())
    draft["cuts"] = {name: values for name, values in cuts.items() if values}


def suggested_probability(visit: Visit, table: Table) -> str | None:
    inputs = table, visit.draft["target"]
    name = visit.remember("probability", inputs, lambda: likely_probability(*inputs))
    return None if visit.draft["probability"] else name


def _further_choices(visit: Visit, table: Table, names: list[str]) -> None:
    draft = visit.draft
    key = visit.key("name_predictors")
    are_named = draft["predictors"] is not None

    st.toggle(
        "Name the predictors",
        are_named,
        key=key,
        on_change=when_changed(key, are_named, visit.name_predictors),
        help="Adjust only for the columns that you name. With none, the gaps are unadjusted.",
    )
    draft["curves"] = st.toggle(
        "Let numbers curve",
        draft["curves"],
        key=visit.key("curves"),
        help="Where the data ask for it. Off, each is a straight line, as in a textbook.",
    )
    meaning = "Each row's chance of being in a group, as a fraction or a percentage."
    optional(visit, "probability", "Probability of being in a group", names, meaning)
    name = suggested_probability(visit, table)
    if name is not None:
        show.quiet(f"“{name}” looks like one.")
    if draft["probability"] and visit.attributes:
        levels = values_of(table, visit.attributes[0])
        meaning = "That group's value in the first attribute. Rows that state one count as certain."
        optional(visit, "probability_of", "The group, where rows state it", levels, meaning)
        if draft["probability_of"] and draft["debias_by"] == visit.attributes[0]:
            draft["debias_by"] = None
    else:
        draft["probability_of"] = None
    if visit.attributes:
        meaning = "A column such as the job, or the category of workers."
        optional(visit, "within", "List the gap within each", names, meaning)
    else:
        draft["within"] = None
    meaning = "Where people have several rows. Left empty, an identifier is looked for."
    optional(visit, "person", "Whom a row is about", names, meaning, placeholder="Guess")
    drop = st.toggle(
        "Drop columns that have blanks",
        draft["missing"] == "drop",
        key=visit.key("missing"),
        help="As the paper does. Otherwise the column stays, and a blank is unknown or “none”.",
    )
    draft["missing"] = "drop" if drop else "impute"


def _forget_absent_columns(visit: Visit, table: Table) -> None:
    """A new file, sheet or header row brings other columns, and new guesses."""
    draft = visit.draft
    names = set(table.values.columns)
    if visit.memory.get("columns_of", (None,))[0] is table:
        return
    visit.memory["columns_of"] = table, None
    kept: dict[str, Any] = {key: draft[key] if draft[key] in names else None for key in _OPTIONAL}
    if str(draft["out_of"]).isdecimal():
        kept["out_of"] = draft["out_of"]
    kept |= {key: tuple(name for name in draft[key] if name in names) for key in _LISTS}
    for key, aside in visit.answers_aside.items():
        visit.answers_aside[key] = tuple(name for name in aside if name in names)
    kept |= {key: {n: v for n, v in draft[key].items() if n in names} for key in _BY_COLUMN}
    kept["per"] = tuple(n for n in Settings("", per=draft["per"]).divisors if n in names) or None
    kept["compare"] = tuple(name for name in visit.attributes if name in names)
    if draft["predictors"] is not None:
        kept["predictors"] = tuple(name for name in draft["predictors"] if name in names)
    if draft["target"] not in names:
        guessed = clear_target(table) or ""
        kept |= {
            "target": guessed,
            **target.UNSAID,
            "compare": likely_attributes(table, guessed) if guessed else (),
        }
    draft.update(kept)
    for name in ("target", *kept):
        st.session_state.pop(visit.key(name), None)
