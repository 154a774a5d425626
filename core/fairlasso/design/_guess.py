"""A column's role, as far as its own heading and cells tell."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._words import counted
from fairlasso.design import _headers as headers
from fairlasso.design._categories import Categories, every_level
from fairlasso.design._column import MOSTLY_EMPTY, Column, unusable
from fairlasso.design._names import have_given_names, is_stand_in, look_like_names
from fairlasso.tables import Table

_GLANCE = 2_000
_FEWEST_SUBJECTS = 15  # an "ID" with fewer values numbers sites or teams
_FEWEST_UNIQUE = 20  # fewer values can all differ by chance
# Shares of the rows whose text recurs. Names and remarks recur only now and then, mostly in pairs.
_MOST_SHARED = 0.5
_SOME_SHARED = 0.2
_EMAIL = r"[^@ ]+@[^@ ]+\.[A-Za-z]+"
_FULL_NAME = r"[^ 0-9a-z][^ 0-9]*(?: [^ 0-9]+){0,2} [^ 0-9a-z][^ 0-9]*"
_MASKED = "the levels may be people's names, so they are numbered and not named"
_MERGED = "an initial or another word for a level, such as F for Female, joined the usual one"


def guess(table: Table, name: str, rows: Indices | slice) -> Column:
    """Judged on `rows`, which are those that have a target."""
    if name in table.index_columns:
        return unusable(name, "a row index")
    values, words = table.values[name], headers.words_of(name)
    present = pd.notna(values.array)[rows]
    if not (count := int(present.sum())):
        return unusable(name, "empty")
    blanks = len(present) - count
    if values.dtype.kind in "fM":
        filled = values.to_numpy()[rows][present]
        column = Column(name, "date", "dates, counted in years", "date")
        if values.dtype.kind == "f":
            column = _guess_numbers(name, words, filled)
        constant = not (filled != filled[0]).any()
    else:
        column = _guess_text(table, name, words, np.arange(len(table))[rows][present])
        constant = column.role == "category" and every_level(table, name).at(rows).distinct <= 1
    if column.role == "left_out":
        return column
    if constant:
        # A tick box is left blank for "no", and a share of full time for "all of it".
        reason = "one value or blank, read as yes or no"
        return (
            Column(name, "category", reason, "category") if blanks else unusable(name, "constant")
        )
    return replace(column, role="left_out", reason=MOSTLY_EMPTY) if blanks > count else column


def _guess_numbers(name: str, words: list[str], numbers: Vector) -> Column:
    number = Column(name, "number", "numbers", "number")
    if (numbers[:_GLANCE] % 1).any():
        return number
    distinct = len(pd.unique(numbers))
    mostly_distinct = distinct > 0.9 * len(numbers)
    if headers.names_bookkeeping(words):
        return unusable(name, "bookkeeping, not a trait")
    if headers.names_the_rows_subject(words) and distinct >= _FEWEST_SUBJECTS:
        return unusable(name, "an identifier", personal=True, identifies=True)
    if headers.names_a_key(words) or headers.names_a_code(words):
        fewest_rows = 2 if headers.names_a_job(words) else 5  # for each value, on average
        if distinct > max(len(numbers) / fewest_rows, 2):
            return unusable(name, "an identifier", personal=True)
        return Column(name, "category", "codes", "category", headers.mentions_a_person(words))
    if mostly_distinct and (headers.names_a_serial(words) or headers.names_personal_details(words)):
        return unusable(name, "an identifier", personal=True)
    if distinct == len(numbers) >= _FEWEST_UNIQUE and np.ptp(numbers) == distinct - 1:
        return unusable(name, "a row counter", personal=True)
    return number


def _guess_text(table: Table, name: str, words: list[str], rows: Indices) -> Column:
    """`rows` all have text."""
    glance = table.values[name].iloc[rows[:: max(1, len(rows) // _GLANCE)]].str.strip()
    distinct = glance.nunique()
    identifies = headers.names_the_rows_subject(words) and distinct >= _FEWEST_SUBJECTS
    if distinct > 2 and (headers.names_personal_details(words) or _mostly(glance, _EMAIL)):
        return unusable(name, "names or contact details", personal=True, identifies=identifies)
    if identifies:
        return unusable(name, "an identifier", personal=True, identifies=True)
    if distinct > 1 and headers.names_a_person(words) and _mostly(glance, _FULL_NAME):
        # Who manages a row may explain the groups, so the column still describes them.
        return Column(name, "left_out", "names of people", "category", personal=True)
    # In a long table, a glance with no repeat settles it without sorting a million names.
    if distinct < _GLANCE or distinct < len(glance):
        categories = every_level(table, name).at(rows if len(rows) < len(table) else slice(None))
        levels = categories.levels[: categories.distinct]
        named = have_given_names(levels) or (
            not headers.names_things(words)
            and look_like_names(levels, single_words=headers.names_a_person(words))
        )
        if _are_levels(categories, words, named=named):
            notes = (_MASKED,) if named else (_MERGED,) if categories.aliases else ()
            personal = named or (_is_keyed(words) and headers.mentions_a_person(words))
            reason = f"text with {counted(categories.distinct, 'level')}"
            return Column(name, "category", reason, "category", personal, notes)
    wordy = glance.str.count(" ").mean() >= 4
    return unusable(name, "free text" if wordy else "identifiers or names", personal=True)


def _are_levels(categories: Categories, words: list[str], *, named: bool) -> bool:
    """Whether enough rows share their text with others for it to explain anything."""
    sizes = categories.counts[: categories.distinct]
    if len(sizes) <= 1:
        return True
    rows, commonest = int(sizes.sum()), int(sizes.argmax())
    one_each = np.count_nonzero(sizes == 1) >= max(_FEWEST_UNIQUE, 0.9 * len(sizes))
    if one_each and (named or is_stand_in(categories.levels[commonest])):
        sizes = np.delete(sizes, commonest)
    in_pairs, in_threes = (sizes[sizes >= fewest].sum() / rows for fewest in (2, 3))
    if headers.names_a_job(words):
        return bool(in_pairs >= _SOME_SHARED)
    if _is_keyed(words):  # a pair under "case id" is one case twice
        return bool(in_threes >= _MOST_SHARED)
    return bool(in_pairs >= _MOST_SHARED or in_threes >= _SOME_SHARED)


def _is_keyed(words: list[str]) -> bool:
    return headers.names_a_key(words) or headers.names_a_serial(words)


def _mostly(glance: "pd.Series[str]", pattern: str) -> bool:
    return bool(glance.str.fullmatch(pattern).mean() > 0.5)
