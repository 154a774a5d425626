"""Assemble X and y."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._words import counted, quoted, row_list
from fairlasso.design._column import Column
from fairlasso.design._encoding import Encoded, Feature, encode
from fairlasso.design._people import subjects
from fairlasso.design._roles import describe_columns
from fairlasso.design._target import Scale, Target, read_target
from fairlasso.design._terms import Term, read_term
from fairlasso.errors import InputError
from fairlasso.settings import Settings
from fairlasso.tables import Table

MAX_ENCODED_CELLS = 400_000_000
_MAX_COLUMN_NOTES = 30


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
    encoded = [encode(term, y if settings.method == "likelihood" else None) for term in terms]
    X, features = _fill(encoded, len(rows), standardize=settings.standardize)
    if not features:
        raise InputError(
            f"No column is left that could explain “{settings.target}”, and without one any "
            "difference between rows would look like bias. Add a predictor, or change a "
            f"column's role. {' '.join(_left_out_notes(columns))}".strip()
        )
    repairs = [note for part in encoded for note in part.notes]
    if len(repairs) > _MAX_COLUMN_NOTES:
        repaired = [part.column for part in encoded if part.notes]
        repairs[_MAX_COLUMN_NOTES:] = [f"In all, {len(repaired):,} columns had such repairs."]
    return Design(
        X=X,
        y=y,
        rows=rows,
        target=target,
        scale=scale,
        columns=columns,
        features=features,
        uncertain={part.column: part.uncertain for part in encoded if part.uncertain is not None},
        subjects=subjects(table, settings, columns, rows),
        notes=(*_target_notes(target, settings.target), *_left_out_notes(columns), *repairs),
        terms=terms,
    )


def _fill(
    encoded: list[Encoded], rows: int, *, standardize: bool
) -> tuple[Matrix, tuple[Feature, ...]]:
    width = sum(part.width for part in encoded)
    if rows * width > MAX_ENCODED_CELLS:
        widest = sorted(encoded, key=lambda part: -part.width)[:3]
        raise InputError(
            f"Encoded, the table would have {rows:,} rows of {width:,} predictors, more than the "
            f"limit of {MAX_ENCODED_CELLS:,} cells. Exclude some columns; the widest are "
            f"{quoted(part.column for part in widest)}."
        )
    X = np.empty((rows, width), order="F")
    features: list[Feature] = []
    for part in encoded:
        for name, values in part.parts():
            column, centre = X[:, len(features)], float(values.mean())
            np.subtract(values, centre, out=column)
            deviation = float(np.sqrt(column @ column / rows))
            if deviation > 1e-13 * abs(centre):
                spread = deviation if standardize else 1.0
                column /= spread
                features.append(Feature(name, part.column, centre, spread, values.dtype == bool))
    return X[:, : len(features)], tuple(features)


def _target_notes(target: Target, name: str) -> Iterator[str]:
    if len(rows := np.flatnonzero(np.isnan(target.values))):
        yield f"Left out of the fit, for having no “{name}”: {row_list(rows)}."
    if len(rows := np.flatnonzero(target.absurd)):
        furthest = max(target.values[rows], key=abs)
        yield (
            f"Left out of the fit, for a “{name}” absurdly far from the rest ({furthest:,.12g} at "
            f"the furthest): {row_list(rows)}."
        )


def _left_out_notes(columns: tuple[Column, ...]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for column in columns:
        if column.role == "left_out":
            by_reason[column.reason].append(column.name)
    for reason, names in by_reason.items():
        yield f"{counted(len(names), 'column')} left out ({reason}): {quoted(names, 25)}."
    for note in dict.fromkeys(note for column in columns for note in column.notes):
        yield f"{quoted((each.name for each in columns if note in each.notes), 25)}: {note}."
