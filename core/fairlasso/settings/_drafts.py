"""Choices while somebody is making them: a plain mapping, which need not be valid settings yet."""

from collections.abc import Callable, Iterable
from typing import Any

from fairlasso.settings._about import Choices, named_by, with_each
from fairlasso.settings._kinds import Kind
from fairlasso.settings._settings import ABOUT, DEFAULTS, Settings

ANSWERS = {"fair", "clues", "exclude"}  # a column has one of these at most


def after_change(draft: Choices, changes: Choices, kind: Kind | None = None) -> dict[str, Any]:
    """The draft with these changes, and without whatever was said of the choices they replace.

    `kind` is that of the audit before the change.
    """
    new = {**draft, **changes}
    if new["target"] != draft["target"]:
        # The new target gives up its other uses, but may still choose the rows.
        others = ABOUT.keys() - {"target", "where"}
        new |= without_columns(new, lambda column: column == new["target"], others)
        new |= without_columns(new, lambda column: column == draft["target"], ["where"])

    # A band or a repair would bring back an attribute that is no longer compared.
    gone = {*named_by(draft, "compare")} - {*named_by(new, "compare"), new["within"]}
    new |= without_columns(new, lambda column: column in gone, ["cuts", "debias_by"])
    answered = {column for name in ANSWERS & changes.keys() for column in new[name]}
    new |= without_columns(new, lambda column: column in answered, ANSWERS - changes.keys())

    def has_changed(source: str) -> bool:
        return named_by(new, source, kind) != named_by(draft, source, kind)

    undecided = ABOUT.keys() - changes.keys()
    while dropped := {name for name in undecided if any(map(has_changed, ABOUT[name].depends_on))}:
        new |= {name: DEFAULTS[name] for name in dropped}
        undecided -= dropped
    return new


def without_columns(
    draft: Choices, is_gone: Callable[[str], bool], among: Iterable[str] = ABOUT
) -> dict[str, Any]:
    """Each of these settings that names columns, without the columns that are gone."""
    return {
        name: with_each(draft[name], lambda column: None if is_gone(column) else column)
        for name in among
        if ABOUT[name].names.are_columns
    }


def settings_in_effect(draft: Choices, kind: Kind) -> Settings:
    """With only the choices that have an effect on this kind of audit."""
    return Settings(**{n: value for n, value in draft.items() if ABOUT[n].has_effect(draft, kind)})
