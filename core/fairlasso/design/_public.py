"""The analyst's choices as others may read them: each value of the table under its label."""

from dataclasses import replace
from typing import Any

from fairlasso._privacy import Confidential
from fairlasso.design._design import Design
from fairlasso.design.encoding import every_level, find_value, is_numbered, labelled
from fairlasso.settings import Settings
from fairlasso.tables import Table


def public_settings(table: Table, design: Design, settings: Settings) -> Settings:
    """They give the same audit of the same table."""

    def labels(name: str, values: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(with_label(table, design, name, value).public for value in values)

    changes: dict[str, Any] = {}
    changes["where"] = {name: labels(name, values) for name, values in settings.where.items()}
    if settings.positives:
        counted = settings.target if design.target.score is None else str(settings.truth)
        changes["positive"] = labels(counted, settings.positives)
    if settings.predicted_values:
        changes["predicts"] = labels(str(settings.truth), settings.predicted_values)
    for choice in ("reference", "probability_of", "women", "men"):
        value = getattr(settings, choice)
        if value is None:
            continue
        for name in settings.attributes:
            if find_value(table, name, str(value)) is not None:
                changes[choice] = with_label(table, design, name, str(value)).public
                break
    return replace(settings, **changes)


def with_label(table: Table, design: Design, name: str, value: str) -> Confidential:
    """A value of this column as the analyst spelled it, and its label for everyone else."""
    code = find_value(table, name, value)
    if code is None:
        return Confidential(value, value)
    are_names = any(column.name == name and column.personal for column in design.columns)
    shown = labelled(every_level(table, name), design.rows, design.subjects, are_names=are_names)
    label = shown.levels[code]
    return Confidential(value, label if is_numbered(label) else value)
