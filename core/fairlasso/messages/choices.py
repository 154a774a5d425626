"""Notes on the analyst's settings. Each names a setting between backticks."""

from collections.abc import Sequence

from fairlasso._words import listed, quoted


def columns_new_to_settings(columns: Sequence[str]) -> str:
    guess = "its role is guessed" if len(columns) == 1 else "their roles are guessed"
    return f"The settings were made for a table without {quoted(columns)}, so {guess}."


def ignored_for(name: str, target: str, kind: str) -> str:
    return f"`{name}` has no effect here, because “{target}” is {kind}."


def ignored_without(name: str, needed: str) -> str:
    return f"`{name}` has no effect without `{needed}`."


def nothing_to_set_aside(target: str, kind: str) -> str:
    return f"No zeros or outliers are set aside here, because “{target}” is {kind}."


def kept_for_another_outcome(names: Sequence[str]) -> str:
    settings = listed((f"`{name}`" for name in names), len(names))
    return f"These were chosen for another target or other values, and still apply: {settings}."
