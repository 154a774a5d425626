"""Readable names for an example's columns and groups, and the way between the two sets of names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from io import BytesIO
from typing import Any, Self

import pandas as pd

from fairlasso.settings import COLUMN_LISTS, COLUMN_MAPS, ONE_COLUMN, Settings
from fairlasso.tables import fold


@dataclass(frozen=True)
class Names:
    """A new name for some columns, and for some of their values. Any other name stays."""

    columns: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by the old column

    def reversed(self) -> Self:
        columns = {new: old for old, new in self.columns.items()}
        values = {}
        for column, renamed in self.values.items():
            values[self.column(column)] = {new: old for old, new in renamed.items()}
        return type(self)(columns, values)

    def column(self, name: str) -> str:
        return _looked_up(name, self.columns)

    def value(self, column: str, value: str) -> str:
        """`column` may have either of its names."""
        for old, renamed in self.values.items():
            if fold(self.column(old)) == fold(self.column(column)):
                return _looked_up(value, renamed)
        return value

    def in_file(self, content: bytes, separator: str) -> bytes:
        cells = pd.read_csv(BytesIO(content), sep=separator, dtype=str, keep_default_na=False)
        for column in cells.columns.intersection([*self.values]):
            cells[column] = cells[column].replace(dict(self.values[column]))
        cells = cells.rename(columns=dict(self.columns))
        return cells.to_csv(index=False, sep=separator, lineterminator="\n").encode()

    def in_settings(self, settings: Settings) -> Settings:
        """The same choices under the new names, whichever names they were made with."""
        changes = self._values_in(settings)
        for key in ("target", "out_of", *ONE_COLUMN):
            name = getattr(settings, key)
            if isinstance(name, str):
                changes[key] = self.column(name)
        for key in ("columns", *COLUMN_LISTS):
            names = getattr(settings, key)
            if names is not None:
                changes[key] = tuple(map(self.column, names))
        for key in COLUMN_MAPS:
            by_column = changes.get(key, getattr(settings, key))
            changes[key] = {self.column(name): choice for name, choice in by_column.items()}
        changes["compare"] = tuple(map(self.column, settings.attributes))
        changes["per"] = tuple(map(self.column, settings.divisors))
        return replace(settings, **changes)

    def _values_in(self, settings: Settings) -> dict[str, Any]:
        def renamed(columns: tuple[str | None, ...], value: str) -> str:
            for column in filter(None, columns):
                if self.value(column, value) != value:
                    return self.value(column, value)
            return value

        changes: dict[str, Any] = {"where": {}}
        for column, values in settings.where.items():
            changes["where"][column] = [self.value(column, value) for value in values]
        outcomes = settings.target, settings.truth
        changes["positive"] = [renamed(outcomes, value) for value in settings.positives] or None
        changes["predicts"] = [renamed(outcomes[1:], v) for v in settings.predicted_values] or None
        first = settings.attributes[:1] or (settings.debias_by,)
        of_columns = {
            "reference": first,
            "probability_of": first,
            "women": settings.attributes,
            "men": settings.attributes,
        }
        for key, columns in of_columns.items():
            if getattr(settings, key) is not None:
                changes[key] = renamed(columns, str(getattr(settings, key)))
        return changes


def _looked_up(name: str, renamed: Mapping[str, str]) -> str:
    """Regardless of case and spaces, as a table finds its columns."""
    return next((new for old, new in renamed.items() if fold(old) == fold(name)), name)
