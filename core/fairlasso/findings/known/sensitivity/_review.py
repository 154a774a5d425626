"""The review: the columns that carry a gap, for the analyst to call fair or not.

The data cannot say whether a column is a cause of the target or follows from it. The analyst can.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from fairlasso._arrays import Matrix, Vector
from fairlasso._bounds import LEVEL
from fairlasso.design import Column, Design, Guess, NumberTerm, Term, read_term
from fairlasso.findings._multiplicity import holm
from fairlasso.findings.known.measures import Contrast
from fairlasso.findings.known.regression import (
    BEYOND_CHANCE,
    NEGLIGIBLE,
    Estimate,
    Observations,
    Regression,
    indicators_of,
)
from fairlasso.findings.known.sensitivity._adjusted import AdjustedGaps
from fairlasso.findings.known.sensitivity._alternatives import GapFit
from fairlasso.messages import gaps as gap_messages
from fairlasso.messages import guesses as guess_messages
from fairlasso.settings import Settings
from fairlasso.tables import Table

LevelGapKey: TypeAlias = tuple[str, str]  # an attribute and a level
_MANY_ROWS = 0.2  # the share of the rows from which a column's blanks are a reason to ask


@dataclass(frozen=True)
class Question:
    """One column, and what it does to the gap that it moves most. On the fitted scale."""

    column: str
    alone: float  # the unadjusted gap, less the gap adjusted for this column alone
    part: float  # in the breakdown; 0 for a column that is left out
    kept: bool  # it is in the fit now
    sign: str | None  # why it may not belong
    attribute: str
    level: str
    raw: float  # that gap, unadjusted
    raw_error: float  # its standard error

    @property
    def size(self) -> float:
        """The larger of the two figures, in standard errors of the raw gap."""
        return max(abs(self.alone), abs(self.part)) / self.raw_error

    @property
    def narrows_by(self) -> float:
        """The larger of the two figures in the direction of the raw gap."""
        return max(self.alone, self.part) if self.raw > 0 else -min(self.alone, self.part)


@dataclass(frozen=True)
class ExplainedAway:
    """A raw gap that stands out, where the adjusted one does not, for unconfirmed columns."""

    gap: Contrast
    columns: tuple[str, ...]  # those that explain most come first


@dataclass(frozen=True)
class Review:
    questions: tuple[Question, ...] = ()  # those with a sign first, and then the largest
    explained_away: tuple[ExplainedAway, ...] = ()  # the clearest raw gap first


@dataclass(frozen=True, eq=False)
class RawGaps:
    """One attribute's or probability's gaps before any adjustment."""

    sample: Observations  # the rows that state it
    indicators: Matrix
    gaps: Mapping[int, Contrast]  # by their column of `indicators`
    parts: Mapping[str, Vector]  # by column: its part in the breakdown, for each indicator
    rows_lost: Mapping[str, int]  # by column, for being unknown
    # The gaps without the marked columns, beside which others may seem to carry nothing.
    unmarked: Mapping[int, Contrast] = field(default_factory=dict)

    @cached_property
    def regression(self) -> Regression:
        return Regression.of(self.sample.without_predictors(), self.indicators)

    @cached_property
    def estimates(self) -> dict[int, Estimate]:
        found = self.regression.estimates()
        estimates = {}
        for k in self.gaps:
            estimate = found[k]
            if estimate is not None and estimate.used_error:
                estimates[k] = estimate
        return estimates

    def has_a_part(self, name: str, k: int, least: float) -> bool:
        """Whether a column's part is large, or could change the finding.

        Large is `least` standard errors of the unadjusted gap. Where jobs differ widely in pay,
        that standard error dwarfs every adjusted gap, so it cannot be the only measure.
        """
        # What two columns do together is in the part of one of them.
        partners = {c.column for c in self.sample.curves if name in c.columns}
        for each in {name, *partners} & self.parts.keys():
            parts = [(self.parts[each][k], self.gaps[k].fitted)]
            if k in self.unmarked:
                parts.append((self.unmarked[k].part_of(each), self.unmarked[k].fitted))
            for part, adjusted in parts:
                is_decisive = adjusted is not None and abs(part) > adjusted.margin > 0
                if is_decisive or abs(part) > least * self.estimates[k].used_error:
                    return True
        return False

    def explained_by(self, term: Term) -> tuple[Vector, Vector]:
        """For each indicator: what this column explains alone, and the standard error of that."""
        gram = self._gram - self._explained_gram(term)
        scale = np.sqrt(self._gram.diagonal()[1:]) + 1e-150
        # A gap that the column gives away wholly is explained wholly.
        inverse = np.linalg.pinv(gram[1:, 1:] / np.outer(scale, scale) + 1e-9 * np.eye(len(scale)))
        inverse /= np.outer(scale, scale)
        adjusted = inverse @ gram[1:, 0]
        added = inverse.diagonal() - np.linalg.pinv(self._gram[1:, 1:]).diagonal()
        chance = np.sqrt(np.maximum(added, 0.0) * self.regression.variance)
        return self.regression.coefficients - adjusted, chance

    @cached_property
    def _centred(self) -> Matrix:
        """A row for the target, and one for each indicator."""
        values = np.vstack([self.sample.y, self.indicators.T])
        return np.asarray(values - values.mean(axis=1, keepdims=True))

    @cached_property
    def _gram(self) -> Matrix:
        return self._centred @ self._centred.T

    def _explained_gram(self, term: Term) -> Matrix:
        """The sums of squares and products that a line, or the levels, account for."""
        if isinstance(term, NumberTerm):
            if term.unknown is None:
                columns = np.array([term.numbers])
            else:
                columns = np.array([term.numbers, term.unknown])
            columns -= columns.mean(axis=1, keepdims=True)
            columns /= np.linalg.norm(columns, axis=1, keepdims=True) + 1e-150
            products = columns @ self._centred.T
            return np.asarray(products.T @ np.linalg.pinv(columns @ columns.T, 1e-10) @ products)
        codes = term.categories.codes
        counts = term.categories.counts
        sums = np.array([np.bincount(codes, row, len(counts)) for row in self._centred])
        return np.asarray(sums / np.maximum(counts, 1) @ sums.T)


def raw_gaps(measured: AdjustedGaps, unmarked: Mapping[str, GapFit]) -> Iterator[RawGaps]:
    """`unmarked` are the gaps without the columns that show a sign."""
    for study, found in zip(measured.studies, measured.comparisons, strict=True):
        attribute = study.attribute
        others = study.others
        stated = attribute.stated[attribute.categories.codes]
        indicators = indicators_of(attribute.categories.codes[stated], others)
        gaps = {gap.level: gap for gap in found.gaps if not gap.basis.is_a_handful}
        names = [attribute.categories.levels[code] for code in others]
        parts = {n: v[others] - v[attribute.reference] for n, v in study.contributions.items()}
        by_indicator = {k: gaps[name] for k, name in enumerate(names) if name in gaps}
        without_marked = {}
        if found.column in unmarked:
            for k, gap in by_indicator.items():
                same_gap = unmarked[found.column].gap_like(gap)
                if same_gap is not None:
                    without_marked[k] = same_gap
        yield RawGaps(
            sample=study.model.everyone.at(stated),
            indicators=indicators,
            gaps=by_indicator,
            parts=parts,
            rows_lost=study.model.complete.rows_lost,
            unmarked=without_marked,
        )
    probable = measured.probable
    if probable is not None and probable.regression is not None and probable.model is not None:
        fit = probable.regression
        centred = fit.indicators - fit.indicators.mean()
        parts = {name: v @ centred / np.sum(centred**2) for name, v in fit.contributions()}
        yield RawGaps(
            fit.sample, fit.indicators, {0: probable.gap}, parts, probable.model.complete.rows_lost
        )


def review_columns(
    table: Table, design: Design, settings: Settings, subjects: Sequence[RawGaps]
) -> Review:
    """Ask about a column that has a sign, or that moves any gap by half its standard error."""
    usable = [c for c in design.columns if c.role != "left_out" or c.otherwise is not None]
    unanswered = [column for column in usable if not settings.is_answered(column.name)]
    # An answer that leaves columns out shifts every other part a little. That is no reason to ask
    # a second time.
    least_part = 2 * NEGLIGIBLE if settings.fair and settings.exclude else NEGLIGIBLE
    questions: dict[str, Question] = {}
    explaining: dict[LevelGapKey, dict[str, float]] = {}
    for raw in subjects:
        for gap, question in _questions(table, raw, unanswered, least_part):
            name = question.column
            if name not in questions or _precedence(question) < _precedence(questions[name]):
                questions[name] = question
            if question.kept and question.narrows_by > NEGLIGIBLE * question.raw_error:
                explaining.setdefault((gap.column, gap.sides[0]), {})[name] = question.narrows_by
    ordered = sorted(questions.values(), key=_precedence)
    return Review(tuple(ordered), tuple(_explained_away(subjects, explaining)))


def _precedence(question: Question) -> tuple[bool, float, str]:
    return question.sign is None, -round(question.size, 6), question.column


def _questions(
    table: Table, raw: RawGaps, columns: list[Column], least_part: float
) -> Iterator[tuple[Contrast, Question]]:
    """For each gap that a column is worth asking about."""
    if not raw.estimates:
        return
    terms = {term.column.name: term for term in raw.sample.terms}
    for column in columns:
        name = column.name
        kept = column.role != "left_out"
        if kept and name not in raw.parts and not column.signs:
            continue  # there are more columns than rows, and it was not selected
        if kept:
            term = terms[name]
        else:
            as_fitted = replace(column, kind=column.otherwise or column.kind)
            term = read_term(table, as_fitted, raw.sample.rows, raw.sample.clusters.codes)
        alone, chance = raw.explained_by(term)
        parts = raw.parts.get(name, np.zeros(len(alone)))
        lost = raw.rows_lost.get(name, 0)
        lost = lost if lost > _MANY_ROWS * len(raw.sample.y) else 0
        for k, estimate in raw.estimates.items():
            std_error = estimate.used_error
            # Names and remarks have so many values that they move a gap by chance.
            is_real = kept or abs(alone[k]) > BEYOND_CHANCE * chance[k]
            moves_alone = is_real and abs(alone[k]) > NEGLIGIBLE * std_error
            # One that nearly tells the groups apart can hide a gap by widening its interval alone.
            blurs = kept and chance[k] > std_error
            if moves_alone or blurs or lost or column.signs or raw.has_a_part(name, k, least_part):
                gap = raw.gaps[k]
                question = Question(
                    column=name,
                    alone=float(alone[k]),
                    part=float(parts[k]),
                    kept=kept,
                    sign=_why_doubted(column, lost),
                    attribute=gap.column,
                    level=gap.level,
                    raw=estimate.value,
                    raw_error=std_error,
                )
                yield gap, question


def _why_doubted(column: Column, rows_lost: int) -> str | None:
    if column.signs or rows_lost:
        signs = [sign.value for sign in column.signs]
        return gap_messages.doubts_about_column(signs, rows_lost)
    if column.role == "left_out":
        return gap_messages.column_left_out(column.reason)
    return None


def _explained_away(
    subjects: Sequence[RawGaps], explaining: Mapping[LevelGapKey, Mapping[str, float]]
) -> Iterator[ExplainedAway]:
    tests: list[tuple[Contrast, float]] = []
    for raw in subjects:
        tests += [(raw.gaps[k], estimate.p_value) for k, estimate in raw.estimates.items()]
    tests.sort(key=lambda pair: pair[1])
    p_values = holm(np.array([p_value for _, p_value in tests]))
    for (gap, _), raw_p_value in zip(tests, p_values, strict=True):
        shares = explaining.get((gap.column, gap.sides[0]), {})
        vanishes = gap.p_adjusted is not None and raw_p_value < LEVEL <= gap.p_adjusted
        if gap.means is not None and vanishes and shares:
            yield ExplainedAway(gap, tuple(sorted(shares, key=lambda name: -shares[name])))


def marked_the_other_way(columns: Sequence[Column], settings: Settings) -> Iterator[Guess]:
    """The columns that show a sign are turned together, as each can stand in for another."""
    marked = sorted((column for column in columns if column.signs), key=lambda c: c.name)
    kept = tuple(column.name for column in marked if column.role != "left_out")
    left_out = tuple(column.name for column in marked if column.name not in kept)
    if kept:
        change = {"exclude": (*settings.exclude, *kept)}
        yield Guess(
            kept, *guess_messages.unconfirmed_columns_kept(kept), change, "suspect", for_review=True
        )
    if left_out:
        change = {"fair": (*settings.fair, *left_out)}
        yield Guess(
            left_out,
            *guess_messages.unconfirmed_columns_left_out(left_out),
            change,
            for_review=True,
        )


def answers(
    columns: Sequence[Column], settings: Settings, fair: Collection[str], unfair: Collection[str]
) -> dict[str, tuple[str, ...]]:
    """The change of settings that records an answer. A job's code goes with its words."""
    codes = [column.name for column in columns if column.code_of in unfair]
    return {
        "fair": (*(name for name in settings.fair if name not in unfair), *fair),
        "exclude": (*(name for name in settings.exclude if name not in fair), *unfair, *codes),
    }
