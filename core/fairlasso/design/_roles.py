"""Each column's role in the fit, and the reason for it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._words import counted
from fairlasso.design import _headers as headers
from fairlasso.design._added import added_earlier, source_of
from fairlasso.design._categories import MISSING, POOLED, levels_of
from fairlasso.design._leaks import restating_columns
from fairlasso.design._target import read_target
from fairlasso.settings import Role, Settings
from fairlasso.tables import Table

_SAMPLE = 2_000
_FEWEST_SUBJECTS = 15
_EMAIL = r"[^@ ]+@[^@ ]+\.[A-Za-z]+"
_FULL_NAME = r"[^ 0-9a-z][^ 0-9]*(?: [^ 0-9]+){0,2} [^ 0-9a-z][^ 0-9]*"


@dataclass(frozen=True)
class Column:
    name: str
    role: Role
    reason: str
    kind: Role  # how it is read to describe the groups; "left_out" if it cannot describe them
    personal: bool = False  # its cells identify people, so its levels are numbered and not named
    notes: tuple[str, ...] = ()  # how it was read; each is told once, for all columns that have it


def describe_columns(table: Table, settings: Settings) -> tuple[Column, ...]:
    """Every column but the target: the guessed role, unless `settings` gives another."""
    settings = settings.for_table(table)
    y = read_target(table, settings.target).usable
    earlier = added_earlier(table.values.columns, settings.target)
    columns = [
        _unusable(name, "added by an earlier audit") if name in earlier else _guess(table, name)
        for name in table.values.columns
        if name != settings.target
    ]
    numbers = [column.name for column in columns if column.kind == "number"]
    texts = [column.name for column in columns if column.kind == "category"]
    leaks = restating_columns(table, numbers, texts, y)
    if settings.target in earlier:
        leaks[source_of(settings.target)] = "the target was computed from it"
    return tuple(
        _as_chosen(_unusable(c.name, leaks[c.name]) if c.name in leaks else c, table, settings)
        for c in columns
    )


def subjects(
    table: Table, settings: Settings, columns: tuple[Column, ...], rows: Indices
) -> Indices | None:
    """A code for whom each row is about, if an identifier shows that many have several rows."""
    named = [
        column.name
        for column in columns
        if column.kind == "left_out" and column.personal
        if headers.names_the_rows_subject(headers.words_of(column.name))
    ]
    named = named if settings.person is None else [settings.person]
    codes = [pd.factorize(table.values[name].iloc[rows])[0] for name in named]
    # Namesakes differ in their id, so the finest column decides.
    finest = max(codes, key=np.max, default=None)
    if finest is None:
        return None
    finest = np.where(finest < 0, len(rows) + np.arange(len(rows)), finest)
    most = len(rows) * (0.9 if settings.person is None else 1)
    return finest if len(pd.unique(finest)) < most else None


def likely_target(table: Table) -> str | None:
    """A first guess: the number column that is named like pay, or else the last that varies."""
    earlier = added_earlier(table.values.columns, "")
    numbers = [
        name
        for name, dtype in table.values.dtypes.items()
        if dtype.kind == "f" and isinstance(name, str) and name not in earlier
    ]
    named = [name for name in numbers if headers.names_an_outcome(headers.words_of(name))]
    varied = (
        name
        for name in [*named, *reversed(numbers)]
        if _guess(table, name).role == "number" and table.values[name].nunique() > 2
    )
    return next(varied, numbers[-1] if numbers else None)


def _as_chosen(column: Column, table: Table, settings: Settings) -> Column:
    chosen = settings.roles.get(column.name)
    if chosen is not None and chosen != "left_out":
        column = replace(column, role=chosen, kind=chosen, reason="your choice")
    if column.name in settings.attributes:
        reason = "the known attribute, kept out of the fit"
    elif column.name == settings.probability:
        column, reason = replace(column, kind="number"), "the probability, kept out of the fit"
    elif column.name == settings.person:
        return _unusable(column.name, "says whom each row is about", personal=True)
    elif column.name in settings.exclude or chosen == "left_out":
        reason = "your choice"
    elif settings.missing == "drop" and column.role != "left_out" and _has_gaps(table, column):
        reason = "gaps in the column"
    else:
        return column
    return replace(column, role="left_out", reason=reason)


def _has_gaps(table: Table, column: Column) -> bool:
    return bool(table.values[column.name].isna().any())


def _unusable(name: str, reason: str, *, personal: bool = False) -> Column:
    return Column(name, "left_out", reason, "left_out", personal)


def _guess(table: Table, name: str) -> Column:
    values, words = table.values[name], headers.words_of(name)
    filled = values.dropna() if values.hasnans else values
    if name in table.index_columns:
        return _unusable(name, "a row index")
    if filled.empty:
        return _unusable(name, "empty")
    if values.dtype.kind == "f":
        column = _guess_numbers(name, words, filled.to_numpy())
    elif values.dtype.kind == "M":
        column = Column(name, "date", "dates, counted in years", "date")
    else:
        column = _guess_text(name, words, filled)
    if column.role == "left_out":
        return column
    if _is_constant(filled):
        # A tick box is often left blank for "no".
        if len(filled) < len(values) and (column.role == "category" or filled.iloc[0] == 1):
            return Column(name, "category", "one value or blank, read as yes or no", "category")
        return _unusable(name, "constant")
    if len(filled) < len(values) / 2:
        return replace(column, role="left_out", reason="mostly empty")
    return column


def _is_constant(values: pd.Series) -> bool:
    cells = values.to_numpy() if values.dtype.kind == "f" else values.array
    return all(bool(np.all(part == cells[0])) for part in (cells[:20], cells))


def _guess_numbers(name: str, words: list[str], numbers: Vector) -> Column:
    number = Column(name, "number", "numbers", "number")
    if np.any(numbers[:_SAMPLE] % 1):
        return number
    distinct = len(pd.unique(numbers))
    mostly_distinct = distinct > 0.9 * len(numbers)
    if headers.names_bookkeeping(words):
        return _unusable(name, "bookkeeping, not a trait")
    if headers.names_the_rows_subject(words) and distinct >= _FEWEST_SUBJECTS:
        return _unusable(name, "an identifier", personal=True)
    if headers.names_a_key(words) or headers.names_a_code(words):
        if distinct > max(len(numbers) / 5, 2):
            return _unusable(name, "an identifier", personal=True)
        return Column(name, "category", "codes", "category", headers.mentions_a_person(words))
    if mostly_distinct and (headers.names_a_serial(words) or headers.names_personal_details(words)):
        return _unusable(name, "an identifier", personal=True)
    if distinct == len(numbers) >= 20 and np.ptp(numbers) == distinct - 1:
        return _unusable(name, "a row counter", personal=True)
    return number


def _guess_text(name: str, words: list[str], text: "pd.Series[str]") -> Column:
    sample = text.iloc[:: max(1, len(text) // _SAMPLE)].str.strip()
    distinct = sample.nunique()
    if distinct > 2 and (headers.names_personal_details(words) or _mostly(sample, _EMAIL)):
        return _unusable(name, "names or contact details", personal=True)
    if headers.names_the_rows_subject(words) and distinct >= _FEWEST_SUBJECTS:
        return _unusable(name, "an identifier", personal=True)
    if distinct > 1 and headers.names_a_person(words) and _mostly(sample, _FULL_NAME):
        # Who manages a row may explain the groups, so the column still describes them.
        return Column(name, "left_out", "names of people", "category", personal=True)
    # In a long table, a sample with no repeat settles it without sorting a million names.
    if len(sample) < _SAMPLE or sample.duplicated().any():
        categories = levels_of(text).pool()
        few = categories.distinct <= max(2, len(text) / 2)
        covered = 1 - categories.rows_in(POOLED, MISSING).mean()
        keyed = headers.names_a_key(words) or headers.names_a_serial(words)
        if covered >= (0.5 if keyed else 0.05 if few else 0.2):
            reason = f"text with {counted(categories.distinct, 'level')}"
            return Column(
                name, "category", reason, "category", keyed and headers.mentions_a_person(words)
            )
    wordy = sample.str.count(" ").mean() >= 4
    return _unusable(name, "free text" if wordy else "identifiers or names", personal=True)


def _mostly(sample: "pd.Series[str]", pattern: str) -> bool:
    return bool(sample.str.fullmatch(pattern).mean() > 0.5)
