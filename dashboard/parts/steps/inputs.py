"""The sidebar's kinds of input. Each is for one setting, starts from the draft, and changes it."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import streamlit as st

from fairlasso.design import MAX_STEPS, every_level, has_more_values
from fairlasso.settings import ABOUT, names
from fairlasso.tables import Table
from parts.state import Visit, when_changed

_MAX_LEVELS_OFFERED = 200


def bound(visit: Visit, slot: str, start: object, take: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments of a widget that starts at `start`, and gives `take` each new value."""
    key = visit.key(slot)
    # A select box can be emptied again only if it is given no value of its own.
    drawn = st.session_state.setdefault(key, start)
    return {"key": key, "on_change": when_changed(key, drawn, take)}


def of_setting(visit: Visit, name: str, start: object) -> dict[str, Any]:
    """The label and the other arguments of a widget whose value is this setting's."""
    return {"label": ABOUT[name].label, **bound(visit, name, start, partial(visit.choose, name))}


def several(
    visit: Visit,
    name: str,
    options: Sequence[str],
    meaning: str,
    placeholder: str = "None",
    **extra: Any,
) -> None:
    chosen = names(visit.draft[name])
    st.multiselect(
        options=[*dict.fromkeys([*options, *chosen])],
        placeholder=placeholder,
        select_all=False,
        help=meaning,
        **of_setting(visit, name, [*chosen]) | extra,
    )


def optional(
    visit: Visit,
    name: str,
    options: Sequence[str],
    meaning: str,
    placeholder: str = "None",
    **extra: Any,
) -> None:
    chosen = names(visit.draft[name])
    st.selectbox(
        options=[*dict.fromkeys([*options, *chosen])],
        index=None,
        placeholder=placeholder,
        help=meaning,
        **of_setting(visit, name, next(iter(chosen), None)) | extra,
    )


def switch(visit: Visit, name: str, meaning: str) -> None:
    st.toggle(help=meaning, **of_setting(visit, name, visit.draft[name]))


def typed(visit: Visit, name: str, meaning: str, placeholder: str) -> None:
    def take(text: str) -> None:
        visit.choose(name, text.strip() or None)

    st.text_input(
        ABOUT[name].label,
        placeholder=placeholder,
        help=meaning,
        **bound(visit, name, as_text(visit.draft[name]), take),
    )


def more(visit: Visit, about: str, *, is_in_use: bool) -> AbstractContextManager[object]:
    """Further fields, which start open if one is in use, and do not close as it is emptied."""
    return st.expander(f"More: {about}", st.session_state.setdefault(visit.key(about), is_in_use))


def as_text(numbers: object) -> str:
    """One number or several, as somebody would type them."""
    return " ".join(each.removesuffix(".0") for each in names(numbers))


def values_of(table: Table, name: str) -> list[str]:
    return [*every_level(table, name).levels[:_MAX_LEVELS_OFFERED]]


def has_few_values(table: Table, name: str) -> bool:
    return not has_more_values(table.values[name], MAX_STEPS)
