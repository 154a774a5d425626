"""The review where no attribute is known: the columns that matter, for one of three answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fairlasso._arrays import Indices, band_ends
from fairlasso._bounds import MOST_COLUMNS
from fairlasso.design import Design, LevelTerm, Term, possible_clues, read_term, within_share
from fairlasso.findings.clues._search import Clues
from fairlasso.messages import gaps as messages
from fairlasso.settings import Settings
from fairlasso.tables import Table

# A fair reason, should not matter, or follows from the target: each by the setting that holds it.
Answer: TypeAlias = Literal["fair", "clues", "exclude"]
_BINS = 10


@dataclass(frozen=True)
class ColumnQuestion:
    column: str
    explains: float  # by itself, as a share of the target's variance
    now: Answer  # how it is used until the analyst answers
    sign: str | None  # why it may follow from the target


def ask_about_columns(
    table: Table, design: Design, settings: Settings, clues: Clues | None
) -> tuple[ColumnQuestion, ...]:
    """Those that matter most come first.

    A weak one is listed too. If only those that already stand out could become clues, their test
    would find a gap too often.
    """
    if settings.knows_an_attribute or settings.predictors is not None:
        return ()
    terms = {term.column.name: term for term in design.terms}
    searched = [each.column for each in clues.test.columns] if clues else []
    signs = {column.name: column.signs for column in design.columns}
    questions = []
    for column in possible_clues(table, design.rows, design.columns, settings):
        name = column.name
        term = terms.get(name) or read_term(table, column, design.rows, design.subjects)
        explains = round(max(1 - within_share(_levels(term), design.y), 0.0), 6)
        now: Answer = "clues" if name in searched else "fair"
        if now == "fair" and (name not in terms or settings.truth is not None):
            now = "exclude"
        doubts = [sign.value for sign in signs[name]]
        sign = messages.doubts_about_column(doubts, 0) if doubts else None
        questions.append(ColumnQuestion(name, explains, now, sign))

    def precedence(each: ColumnQuestion) -> tuple[int, bool, float, str]:
        place = searched.index(each.column) if each.now == "clues" else len(searched)
        return place, each.sign is None, -each.explains, each.column

    # The analyst is asked once, so an answer makes no room for further columns.
    answered = len({*settings.fair, *settings.clues, *settings.exclude})
    return tuple(sorted(questions, key=precedence)[: max(MOST_COLUMNS - answered, 0)])


def _levels(term: Term) -> Indices:
    if isinstance(term, LevelTerm):
        return term.categories.codes
    return np.searchsorted(band_ends(term.numbers, _BINS), term.numbers)


def with_answers(settings: Settings, answers: Mapping[str, Answer]) -> dict[str, tuple[str, ...]]:
    """The change of settings that records an answer for each of these columns."""
    return {
        name: (*getattr(settings, name), *(c for c, answer in answers.items() if answer == name))
        for name in ("fair", "clues", "exclude")
    }
