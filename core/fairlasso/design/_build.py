"""Assemble X and y."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._words import counted, quoted, row_list
from fairlasso.design._categories import Categories
from fairlasso.design._column import Column
from fairlasso.design._encoding import Feature, encode, encode_as_the_paper
from fairlasso.design._people import subjects
from fairlasso.design._repairs import repair_notes
from fairlasso.design._roles import describe_columns
from fairlasso.design._target import Scale, Target, read_target
from fairlasso.design._terms import Term, read_term
from fairlasso.errors import InputError
from fairlasso.settings import Settings
from fairlasso.solver import Hints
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
        return Hints(
            bends, {j: categories.codes for j, categories in self.levels.items()}, may_fan=True
        )

    def encoded(self, *, as_the_paper: bool) -> Self:
        """The same rows and terms, standardised, in the paper's encoding or the likelihood's."""
        if as_the_paper:
            new = encode_as_the_paper(self.terms, len(self.y), self.subjects, standardize=True)
        else:
            new = encode(self.terms, self.y, self.subjects, standardize=True)
        return replace(
            self,
            X=new.X,
            features=new.features,
            uncertain=new.uncertain,
            levels=new.levels,
            as_the_paper=as_the_paper,
        )

    @property
    def sources(self) -> Indices:
        """For each column of X, a code for the table's column that it came from."""
        return np.unique([feature.column for feature in self.features], return_inverse=True)[1]

    def uncertain_in(self, features: Indices) -> Mask:
        """The rows whose value is uncertain in any of these features."""
        rows = np.zeros(len(self.y), dtype=bool)
        for column in {self.features[j].column for j in features} & self.uncertain.keys():
            rows |= self.uncertain[column]
        return rows


def build_design(table: Table, settings: Settings) -> Design:
    """`settings` must spell the columns as the table does."""
    target = read_target(table, settings.target)
    rows = np.flatnonzero(np.isfinite(target.usable))
    scale = Scale.of(target.values[rows], log=settings.log, standardize=settings.standardize)
    y = scale.to_fitted(target.values[rows])
    columns = describe_columns(table, settings)
    selector = slice(None) if len(rows) == len(table) else rows
    terms = tuple(read_term(table, each, selector) for each in columns if each.role != "left_out")
    people, as_the_paper = subjects(table, settings, columns, rows), settings.method != "likelihood"
    if as_the_paper:
        encoding = encode_as_the_paper(terms, len(y), people, standardize=settings.standardize)
    else:
        encoding = encode(terms, y, people, standardize=settings.standardize)
    if not encoding.features:
        raise InputError(
            f"No column is left that could explain “{settings.target}”, and without one any "
            "difference between rows would look like bias. Add a predictor, or change a "
            f"column's role. {' '.join(_left_out_notes(columns))}".strip()
        )
    return Design(
        X=encoding.X,
        y=y,
        rows=rows,
        target=target,
        scale=scale,
        columns=columns,
        features=encoding.features,
        uncertain=encoding.uncertain,
        subjects=people,
        notes=(
            *_target_notes(target, settings.target),
            *_left_out_notes(columns),
            *repair_notes(terms, encoding),
        ),
        terms=terms,
        levels=encoding.levels,
        as_the_paper=as_the_paper,
    )


def _target_notes(target: Target, name: str) -> Iterator[str]:
    if len(rows := np.flatnonzero(np.isnan(target.values))):
        yield f"Left out of the fit, for having no “{name}”: {row_list(rows)}."
    if len(rows := np.flatnonzero(target.absurd)):
        yield f"Left out of the fit, for a “{name}” absurdly far from the rest: {row_list(rows)}."


def _left_out_notes(columns: tuple[Column, ...]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for column in columns:
        if column.role == "left_out":
            by_reason[column.reason].append(column.name)
    for reason, names in by_reason.items():
        yield f"{counted(len(names), 'column')} left out ({reason}): {quoted(names, 25)}."
    for note in dict.fromkeys(note for column in columns for note in column.notes):
        yield f"{quoted((each.name for each in columns if note in each.notes), 25)}: {note}."
