"""The analyst's choices as others may read them: each value of the table under its label."""

from fairlasso._privacy import Confidential
from fairlasso.design._design import Design
from fairlasso.design.encoding import every_level, find_value, is_numbered, labelled
from fairlasso.settings import Settings
from fairlasso.tables import Table


def public_settings(table: Table, design: Design, settings: Settings) -> Settings:
    """The settings with each value under its label. They give the same audit of the same table."""

    def label(columns: tuple[str, ...], value: str) -> str:
        holders = (name for name in columns if find_value(table, name, value) is not None)
        return next((with_label(table, design, name, value).public for name in holders), value)

    return settings.with_values(label, design.target.kind)


def with_label(table: Table, design: Design, name: str, value: str) -> Confidential:
    """A value of this column as the analyst spelled it, and its label for everyone else."""
    code = find_value(table, name, value)
    if code is None:
        return Confidential(value, value)
    are_names = any(column.name == name and column.personal for column in design.columns)
    shown = labelled(every_level(table, name), design.rows, design.subjects, are_names=are_names)
    label = shown.levels[code]
    return Confidential(value, label if is_numbered(label) else value)
