"""A column's role, as far as its own heading and cells tell."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._words import counted
from fairlasso.design import _headings as headings
from fairlasso.design._choices import MOSTLY_EMPTY, Column, unusable
from fairlasso.design.encoding import every_level
from fairlasso.design.roles._names import have_given_names, look_like_names, some_of
from fairlasso.settings import Role
from fairlasso.tables import Table

IDENTIFIER = "an identifier"
MOSTLY_DISTINCT = 0.9  # values for each row, beyond which a repeat is a slip or a namesake
_FEWEST_SUBJECTS = 15  # fewer values number sites or teams, or all differ by chance
_NORMALISED = 0.02  # how far from 1 the mean of scaled weights strays when rows are dropped
_BODY_SPREAD = 0.35  # adults' weights vary by about a fifth of their mean
_EMAIL = r"[^@ ]+@[^@ ]+\.[A-Za-z]+"
_FULL_NAME = r"[^ 0-9a-z][^ 0-9]*(?: [^ 0-9]+){0,2} [^ 0-9a-z][^ 0-9]*"
_MASKED = "the levels may be people's names, so they are numbered and not named"
_MERGED = "an initial or another word for a level, such as F for Female, joined the usual one"
_NOT_WEIGHTED = (
    "the rows are not weighted by it, so the figures describe this table and not a population"
)


def guess(table: Table, name: str, rows: Indices | slice, target: str = "") -> Column:
    """Judged on `rows`, which are those that have a target."""
    if name in table.index_columns:
        return unusable(name, "a row index")
    values = table.values[name]
    words = headings.words_of(name)
    present = pd.notna(values.array)[rows]
    count = int(present.sum())
    if not (count):
        return unusable(name, "empty")
    blanks = len(present) - count
    if values.dtype.kind in "fM":
        filled = values.to_numpy()[rows][present]
        column = Column(name, "date", "dates, counted in years", "date")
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
        reason = "one value or blank, read as yes or no"
        return (
            Column(name, "category", reason, "category") if blanks else unusable(name, "constant")
        )
    if blanks > count:
        return replace(column, role="left_out", reason=MOSTLY_EMPTY, otherwise=column.kind)
    return column


def _guess_numbers(name: str, words: list[str], numbers: Vector, target: str) -> Column:
    number = Column(name, "number", "numbers", "number")
    if _is_survey_weight(words, numbers, target):
        weight = unusable(name, "a survey weight", otherwise="number")
        return replace(weight, notes=(_NOT_WEIGHTED,))
    if any((part != part.round()).any() for part in (numbers[:1_000], numbers)):
        return number
    distinct = len(pd.unique(numbers))
    # A unique key explains nothing. Under such a heading, anything else may still be a count.
    count: Role | None = "number" if distinct < len(numbers) else None
    if headings.names_bookkeeping(words):
        return unusable(name, "bookkeeping, not a trait", otherwise=count)
    if headings.names_the_rows_subject(words) and distinct >= _FEWEST_SUBJECTS:
        return unusable(name, IDENTIFIER, personal=True, identifies=True, otherwise=count)
    coded = headings.names_a_key(words) or headings.names_a_code(words)
    keyed = coded or headings.names_a_serial(words) or headings.names_personal_details(words)
    # In "Staff number (ID, badge, etc.)", the brackets only explain.
    keyed = keyed or headings.names_a_serial(headings.words_of(name.partition("(")[0]))
    if keyed and distinct > max(MOSTLY_DISTINCT * len(numbers), 2):
        return unusable(name, IDENTIFIER, personal=True, otherwise=count)
    if coded:
        return Column(name, "category", "codes", "category", headings.mentions_a_person(words))
    if distinct == len(numbers) >= _FEWEST_SUBJECTS and np.ptp(numbers) == distinct - 1:
        return unusable(name, "a row counter", personal=True)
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
    return headings.names_an_outcome(headings.words_of(target)) and not bodies


def _guess_text(
    table: Table, name: str, words: list[str], rows: Indices | slice, filled: int
) -> Column:
    texts = pd.Series(table.values[name].iloc[rows].unique()).dropna()
    distinct = len(texts)
    identifies = headings.names_the_rows_subject(words) and distinct >= _FEWEST_SUBJECTS
    if distinct > max(MOSTLY_DISTINCT * filled, 2):
        return unusable(name, _what_text_is(texts), personal=True, identifies=identifies)
    categories = every_level(table, name).at(rows)
    levels = some_of(categories.levels[: categories.distinct])
    some = pd.Series(levels, dtype="str")
    if distinct > 2 and (headings.names_personal_details(words) or _mostly(some, _EMAIL)):
        reason = "names or contact details"
        return unusable(name, reason, personal=True, identifies=identifies, otherwise="category")
    if identifies:
        return unusable(name, IDENTIFIER, personal=True, identifies=True)
    if distinct > 1 and headings.names_a_person(words) and _mostly(some, _FULL_NAME):
        # Who manages a row may explain the groups, so the column still describes them.
        return Column(name, "left_out", "names of people", "category", True, otherwise="category")
    named = have_given_names(levels) or (
        not headings.names_things(words)
        and look_like_names(levels, single_words=headings.names_a_person(words))
    )
    keyed = headings.names_a_key(words) or headings.names_a_serial(words)
    notes = (_MASKED,) if named else (_MERGED,) if categories.aliases else ()
    personal = named or (keyed and headings.mentions_a_person(words))
    reason = f"text with {counted(categories.distinct, 'level')}"
    return Column(name, "category", reason, "category", personal, notes)


def _what_text_is(texts: "pd.Series[str]") -> str:
    """For text that hardly recurs."""
    if _mostly(texts, _EMAIL):
        return "names or contact details"
    return "free text" if texts.str.count(" ").mean() >= 4 else "identifiers or names"


def _mostly(texts: "pd.Series[str]", pattern: str) -> bool:
    return bool(texts.str.fullmatch(pattern).mean() > 0.5)
