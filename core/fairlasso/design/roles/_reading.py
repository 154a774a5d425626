"""A column's role, as far as its own heading and cells tell."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Cause, Column, unusable
from fairlasso.design.encoding import every_level
from fairlasso.design.roles._names import have_given_names, look_like_names, some_of
from fairlasso.messages import columns as messages
from fairlasso.settings import Role
from fairlasso.tables import Table

MOSTLY_DISTINCT = 0.9  # values for each row, beyond which a repeat is a mistake or a namesake
_FEWEST_SUBJECTS = 15  # fewer values number sites or teams, or all differ by chance
_NORMALISED = 0.02  # how far from 1 the mean of scaled weights strays when rows are dropped
_BODY_SPREAD = 0.35  # adults' weights vary by about a fifth of their mean
_EMAIL = r"[^@ ]+@[^@ ]+\.[A-Za-z]+"
_FULL_NAME = r"[^ 0-9a-z][^ 0-9]*(?: [^ 0-9]+){0,2} [^ 0-9a-z][^ 0-9]*"


def guess(table: Table, name: str, rows: Indices | slice, target: str = "") -> Column:
    """Judged on `rows`, which are those that have a target."""
    if name in table.index_columns:
        return unusable(name, messages.ROW_INDEX)
    values = table.values[name]
    words = words_of(name)
    present = pd.notna(values.array)[rows]
    count = int(present.sum())
    if not count:
        return unusable(name, messages.EMPTY)
    blanks = len(present) - count
    if values.dtype.kind in "fM":
        filled = values.to_numpy()[rows][present]
        column = Column(name, "date", messages.DATES, "date")
        if values.dtype.kind == "f":
            column = _guess_numbers(name, words, filled, target)
        constant = not (filled != filled[0]).any()
    else:
        column = _guess_text(table, name, words, rows, count)
        constant = column.role == "category" and every_level(table, name).at(rows).distinct <= 1
    if column.role == "left_out":
        return column
    if constant:
        # A tick box is left blank for "no", and a share of full time for "all of it".
        if blanks:
            return Column(name, "category", messages.TICK_BOX, "category")
        return unusable(name, messages.CONSTANT)
    if blanks > count:
        left_out = column.with_role("left_out", messages.MOSTLY_EMPTY, Cause.MOSTLY_EMPTY)
        return replace(left_out, otherwise=column.kind)
    return column


def _guess_numbers(name: str, words: list[str], numbers: Vector, target: str) -> Column:
    number = Column(name, "number", messages.NUMBERS, "number")
    if _is_survey_weight(words, numbers, target):
        weight = unusable(name, messages.SURVEY_WEIGHT, otherwise="number")
        return replace(weight, notes=(messages.NOT_WEIGHTED,))
    if any((part != part.round()).any() for part in (numbers[:1_000], numbers)):
        return number
    distinct = len(pd.unique(numbers))
    # A unique key explains nothing. Under such a heading, anything else may still be a count.
    count: Role | None = "number" if distinct < len(numbers) else None
    if headings.names_bookkeeping(words):
        return unusable(name, messages.BOOKKEEPING, otherwise=count)
    if headings.names_the_rows_subject(words) and distinct >= _FEWEST_SUBJECTS:
        return unusable(
            name,
            messages.IDENTIFIER,
            Cause.IDENTIFIER,
            personal=True,
            identifies=True,
            otherwise=count,
        )
    coded = headings.names_a_key(words) or headings.names_a_code(words)
    keyed = coded or headings.names_a_serial(words) or headings.names_personal_details(words)
    # In "Staff number (ID, badge, etc.)", the brackets only explain.
    keyed = keyed or headings.names_a_serial(words_of(name.partition("(")[0]))
    if keyed and distinct > max(MOSTLY_DISTINCT * len(numbers), 2):
        return unusable(name, messages.IDENTIFIER, Cause.IDENTIFIER, personal=True, otherwise=count)
    if coded:
        return Column(
            name, "category", messages.CODES, "category", headings.mentions_a_person(words)
        )
    if distinct == len(numbers) >= _FEWEST_SUBJECTS and np.ptp(numbers) == distinct - 1:
        return unusable(name, messages.ROW_COUNTER, personal=True)
    return number


def _is_survey_weight(words: list[str], values: Vector, target: str) -> bool:
    """The audit counts every row once, and a weight explains nobody's pay."""
    certain = headings.names_a_survey_weight(words)
    if not (certain or headings.names_a_weight(words)) or values.min() < 0:
        return False
    if certain or abs(values.mean() - 1) < _NORMALISED:
        return True
    # Beside pay the rows are people, so a plain "weight" is their bodies' or the survey's.
    bodies = values.std() < _BODY_SPREAD * values.mean()
    return headings.names_an_outcome(words_of(target)) and not bodies


def _guess_text(
    table: Table, name: str, words: list[str], rows: Indices | slice, filled: int
) -> Column:
    texts = pd.Series(table.values[name].iloc[rows].unique()).dropna()
    distinct = len(texts)
    identifies = headings.names_the_rows_subject(words) and distinct >= _FEWEST_SUBJECTS
    if distinct > max(MOSTLY_DISTINCT * filled, 2):
        reason, cause = _what_text_is(texts)
        return unusable(name, reason, cause, personal=True, identifies=identifies)
    categories = every_level(table, name).at(rows)
    levels = some_of(categories.levels[: categories.distinct])
    some = pd.Series(levels, dtype="str")
    if distinct > 2 and (headings.names_personal_details(words) or _mostly(some, _EMAIL)):
        reason = messages.CONTACT_DETAILS
        return unusable(name, reason, personal=True, identifies=identifies, otherwise="category")
    if identifies:
        return unusable(name, messages.IDENTIFIER, Cause.IDENTIFIER, personal=True, identifies=True)
    if distinct > 1 and headings.names_a_person(words) and _mostly(some, _FULL_NAME):
        # Who manages a row may explain the groups, so the column still describes them.
        return Column(
            name,
            "left_out",
            messages.NAMES_OF_PEOPLE,
            "category",
            personal=True,
            otherwise="category",
        )
    named = have_given_names(levels) or (
        not headings.names_things(words)
        and look_like_names(levels, single_words=headings.names_a_person(words))
    )
    keyed = headings.names_a_key(words) or headings.names_a_serial(words)
    notes: tuple[str, ...] = ()
    if named:
        notes = (messages.NAMES_NUMBERED,)
    elif categories.aliases:
        notes = (messages.SYNONYMS_JOINED,)
    personal = named or (keyed and headings.mentions_a_person(words))
    reason = messages.text_with_values(categories.distinct)
    return Column(name, "category", reason, "category", personal, notes)


def _what_text_is(texts: "pd.Series[str]") -> tuple[str, Cause]:
    """The reason to leave out text that hardly recurs."""
    if _mostly(texts, _EMAIL):
        return messages.CONTACT_DETAILS, Cause.OTHER
    if texts.str.count(" ").mean() >= 4:
        return messages.FREE_TEXT, Cause.OTHER
    return messages.IDENTIFIERS_OR_NAMES, Cause.UNIQUE_TEXT


def _mostly(texts: "pd.Series[str]", pattern: str) -> bool:
    return bool(texts.str.fullmatch(pattern).mean() > 0.5)
