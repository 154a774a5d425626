"""The sidebar's kinds of input. Each starts from the draft, and keeps its value between runs."""

from collections.abc import Sequence

import streamlit as st

from fairlasso.design import MAX_STEPS, every_level, has_more_values
from fairlasso.tables import Table
from parts.state import Visit

_MAX_LEVELS_OFFERED = 200


def several(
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


def optional(
    visit: Visit,
    name: str,
    label: str,
    options: list[str],
    meaning: str,
    placeholder: str = "None",
    *,
    takes_text: bool = False,
) -> None:
    """Sets the draft's entry of this name."""
    value = visit.draft[name]
    key = visit.key(name)
    value = None if value is None else str(value)
    options = options if value is None or value in options else [*options, value]
    # A select box can be emptied again only if it starts empty.
    st.session_state.setdefault(key, value)
    visit.draft[name] = st.selectbox(
        label,
        options,
        None,
        key=key,
        placeholder=placeholder,
        help=meaning,
        accept_new_options=takes_text,
    )


def typed(
    visit: Visit, name: str, label: str, before: Sequence[object], meaning: str, placeholder: str
) -> str:
    """A line of text, which starts as the numbers or words `before`."""
    key = visit.key(name)
    st.session_state.setdefault(key, " ".join(str(each).removesuffix(".0") for each in before))
    return (st.text_input(label, key=key, placeholder=placeholder, help=meaning) or "").strip()


def values_of(table: Table, name: str) -> list[str]:
    return [*every_level(table, name).levels[:_MAX_LEVELS_OFFERED]]


def has_few_values(table: Table, name: str) -> bool:
    return not has_more_values(table.values[name], MAX_STEPS)
