"""Readable names for an example's columns and groups, and the way between the two sets of names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from io import BytesIO
from typing import Self

import pandas as pd

from fairlasso.settings import Settings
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

    def _value(self, columns: tuple[str, ...], value: str) -> str:
        """The new name of a value of one of these columns, which may have either of their names."""
        for column in columns:
            for old, renamed in self.values.items():
                is_its_column = fold(self.column(old)) == fold(self.column(column))
                if is_its_column and _looked_up(value, renamed) != value:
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
        return settings.with_values(self._value).with_columns(self.column)


def _looked_up(name: str, renamed: Mapping[str, str]) -> str:
    """Regardless of case and spaces, as a table finds its columns."""
    return next((new for old, new in renamed.items() if fold(old) == fold(name)), name)
