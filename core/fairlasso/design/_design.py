"""Assemble the design: the audited rows, their terms, and X and y for the search."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import FEWEST_ROWS
from fairlasso._privacy import FEWEST_PEOPLE, Basis
from fairlasso._words import exact, quoted
from fairlasso.design._choices import Column
from fairlasso.design.encoding import (
    MAX_STEPS,
    MISSING,
    POOLED,
    Categories,
    Encoding,
    Feature,
    LevelTerm,
    NumberTerm,
    Term,
    encode,
    encode_as_the_paper,
    every_level,
    has_more_values,
    labelled,
    read_term,
)
from fairlasso.design.roles import assign_roles, roles_after, subjects
from fairlasso.design.target import Outcome, Scale, Target, read_target
from fairlasso.errors import InputError
from fairlasso.messages import columns as messages
from fairlasso.settings import Kind, Settings, Stage
from fairlasso.solver import Hints, canonical_order
from fairlasso.tables import Table


@dataclass(frozen=True, eq=False)
class Design:
    X: Matrix  # centred, and scaled if the settings say so
    y: Vector
    rows: Indices  # the table's rows that X and y hold
    target: Target
    scale: Scale
    columns: tuple[Column, ...]
    features: tuple[Feature, ...]
    uncertain: dict[str, Mask]  # by column: the rows whose value was filled in or pooled
    subjects: Indices | None  # whom each row is about, where many have several rows
    notes: tuple[str, ...]
    terms: tuple[Term, ...] = ()  # the predictors before encoding, at `rows`
    # The long categories, by their column of X. It holds their one-group effects.
    levels: dict[int, Categories] = field(default_factory=dict)
    as_the_paper: bool = False  # then X has no hinges and no long categories

    @cached_property
    def hints(self) -> Hints:
        """What the likelihood method needs to know about the columns of X."""
        bends = {j: each.bends for j, each in enumerate(self.features) if each.bends is not None}
        codes = {j: categories.codes for j, categories in self.levels.items()}
        return Hints(bends, codes, may_fan=True)

    @cached_property
    def order(self) -> Indices:
        """The rows of X in `canonical_order`."""
        return canonical_order(self.X, self.y)

    def fitted_alike(self, settings: Settings, *ignored: Stage) -> object:
        """A value that is equal for two audits of a table that fit the same columns the same way.

        Which answers led there makes no difference, so one can take over from the other.
        """
        columns = [
            (
                each.name,
                each.kind,
                each.personal,
                each.joined_levels,
                settings.is_straight(each.name),
            )
            for each in self.columns
            if each.role != "left_out" or each.name in settings.other_uses
        ]
        people = [each.name for each in self.columns if each.identifies]
        later = Stage.ROLES, Stage.LISTING, Stage.SEARCH, Stage.OUTPUT
        return columns, people, settings.apart_from(*later, *ignored)

    def encoded(self, *, as_the_paper: bool) -> Self:
        """The same rows and terms, standardised, in the paper's encoding or the likelihood's."""
        if as_the_paper:
            new = encode_as_the_paper(self.terms, len(self.y), self.subjects, standardize=True)
        else:
            new = encode(self.terms, self.y, self.subjects, standardize=True)
        return replace(self.with_encoding(new), as_the_paper=as_the_paper)

    def with_encoding(self, new: Encoding) -> Self:
        return replace(
            self, X=new.X, features=new.features, uncertain=new.uncertain, levels=new.levels
        )

    @property
    def sources(self) -> Indices:
        """For each column of X, a code for the table's column that it came from."""
        return np.unique([feature.column for feature in self.features], return_inverse=True)[1]

    def rows_with_few_peers(self) -> Mask:
        """In the search: those with an unknown or a pooled value, or in a small level."""
        rows = self.uncertain_in(np.arange(len(self.features)))
        for categories in self.levels.values():
            rows |= (categories.counts < FEWEST_ROWS)[categories.codes]
        return rows

    def uncertain_in(self, features: Indices) -> Mask:
        """The rows whose value is uncertain in any of these features."""
        rows = np.zeros(len(self.y), dtype=bool)
        for column in {self.features[j].column for j in features} & self.uncertain.keys():
            rows |= self.uncertain[column]
        return rows


def build_design(table: Table, settings: Settings) -> Design:
    """`settings` must spell the columns as the table does.

    X has no columns where there is nothing to search: with a yes/no target, or no predictor.
    """
    return encode_design(read_terms(table, settings), settings)


def encode_design(design: Design, settings: Settings) -> Design:
    """With X, from the design that `read_terms` gives."""
    terms = design.terms
    y = design.y
    people = design.subjects
    straight = [term.column.name for term in terms if settings.is_straight(term.column.name)]
    if not design.target.kind.is_amount:
        encoding = encode_as_the_paper((), len(y), people, standardize=True)
    elif design.as_the_paper or not terms:
        encoding = encode_as_the_paper(terms, len(y), people, standardize=settings.standardize)
    else:
        encoding = encode(terms, y, people, standardize=settings.standardize, straight=straight)
    if not encoding.features and design.target.kind.is_amount and not settings.knows_of_a_group:
        raise InputError(
            f"No column is left that could explain “{settings.target}”, and without one any "
            "difference between rows would look like bias. Add a predictor, change a column's "
            "role, or compare a known attribute for its unadjusted gap. "
            f"{' '.join(_column_notes(design.columns))}".strip()
        )
    notes = (*design.notes, *_repair_notes(terms, encoding))
    return replace(design.with_encoding(encoding), notes=notes)


def read_terms(table: Table, settings: Settings, like: Design | None = None) -> Design:
    """The design without X, which is all that a known gap needs.

    With `like`, no role is guessed again.
    """
    target = read_target(table, settings)
    rows = np.flatnonzero(np.isfinite(target.usable))
    values = target.values[rows]
    if like is None:
        columns = assign_roles(table, settings, target)
    else:
        columns = roles_after(table, settings, like.columns)
    scale = Scale.of(values, log=settings.log, standardize=settings.standardize)
    selector = slice(None) if len(rows) == len(table) else rows
    people = subjects(table, settings, columns, rows, values)
    _check_enough_people(Basis.of(np.ones(len(rows), dtype=bool), people), settings)
    target, outcome_notes = _with_labels(table, target, rows, people)
    terms = tuple(
        read_term(table, each, selector, people, literal=settings.blanks.get(each.name) == "value")
        for each in columns
        if each.role != "left_out"
    )
    if target.kind is Kind.SCORE and target.score is not None:
        terms = (score_term(settings.target, target.score[rows]),)
    return Design(
        X=np.empty((len(rows), 0)),
        y=scale.to_fitted(values),
        rows=rows,
        target=target,
        scale=scale,
        columns=columns,
        features=(),
        uncertain={},
        subjects=people,
        notes=(*outcome_notes, *target.notes, *_column_notes(columns)),
        terms=terms,
        as_the_paper=settings.method != "likelihood",
    )


def _check_enough_people(everyone: Basis, settings: Settings) -> None:
    if not everyone.is_private:
        return
    rows = f"The rows chosen by {quoted(settings.where)}" if settings.where else "The rows"
    who = "one person" if everyone.people == 1 else f"only {everyone.people} people"
    raise InputError(
        f"{rows} are about {who}. An audit needs at least {FEWEST_PEOPLE} people, or its figures "
        "would reveal something about each of them."
    )


def _with_labels(
    table: Table, target: Target, rows: Indices, people: Indices | None
) -> tuple[Target, list[str]]:
    """With the values of a yes/no target and its truth under their labels; and notes on them."""
    outcome = target.outcome and _labelled_outcome(table, target.outcome, rows, people)
    truth = target.truth and _labelled_outcome(table, target.truth, rows, people)
    notes = [note for each in (outcome, truth) if each is not None for note in each.notes]
    return replace(target, outcome=outcome, truth=truth), [*dict.fromkeys(notes)]


def _labelled_outcome(
    table: Table, outcome: Outcome, rows: Indices, people: Indices | None
) -> Outcome:
    if not outcome.others:  # a number was cut, so no value is quoted
        return outcome
    shown = labelled(every_level(table, outcome.column), rows, people, are_names=False)
    return outcome.labelled(dict(zip(shown.written, shown.levels, strict=True)))


def score_term(name: str, score: Vector) -> Term:
    """A score as a predictor, by its order alone, so that its unit makes no difference."""
    if has_more_values(score, MAX_STEPS):
        normal_scores = ndtri(rankdata(score) / (len(score) + 1))
        return NumberTerm(Column(name, "number", messages.SCORE, "number"), normal_scores)
    steps, codes = np.unique(score, return_inverse=True)
    levels = tuple(exact(step) for step in steps)
    categories = Categories(codes, levels, distinct=len(steps), respelled=0, pooled=0)
    return LevelTerm(Column(name, "category", messages.SCORE, "category"), categories)


def _column_notes(columns: tuple[Column, ...]) -> list[str]:
    reasons = {column.name: column.reason for column in columns if column.role == "left_out"}
    notes = {column.name: column.notes for column in columns}
    return [*messages.columns_left_out(reasons), *messages.how_columns_were_read(notes)]


def _repair_notes(terms: Sequence[Term], encoding: Encoding) -> Iterator[str]:
    """What was done to the predictors, in one note for each kind of repair."""
    filled = {}
    extreme = {}
    respelled = {}
    blank = {}
    for term in terms:
        name = term.column.name
        if isinstance(term, NumberTerm):
            if term.blanks:
                filled[name] = term.blanks
            if term.absurd:
                extreme[name] = term.absurd
        else:
            if term.categories.respelled:
                respelled[name] = term.categories.respelled
            if MISSING in term.categories.levels:
                blank[name] = int(term.categories.counts[-1])
    pooled = {name: each.pooled for name, each in encoding.with_indicators.items() if each.pooled}
    withheld = [feature.column for feature in encoding.features if feature.basis.is_private]
    is_searched = bool(encoding.features)

    if filled and is_searched:
        yield messages.blanks_filled(filled)
    if extreme:
        yield messages.far_numbers_read_as_blank(extreme)
    if respelled:
        yield messages.spellings_joined(respelled)
    if blank and is_searched:
        yield messages.blanks_as_a_value(blank)
    if pooled and is_searched:
        yield messages.rare_values_pooled(pooled, POOLED)
    if withheld:
        yield messages.weights_withheld(dict.fromkeys(withheld))
