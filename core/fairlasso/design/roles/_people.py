"""Repeated measures: whom each row is about, where people have several rows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Column, unusable
from fairlasso.design.encoding import settles, within_share
from fairlasso.design.roles._reading import MOSTLY_DISTINCT
from fairlasso.design.roles._sample import Sample
from fairlasso.messages import columns as messages
from fairlasso.settings import Settings
from fairlasso.tables import Table
from fairlasso.tables.values import is_placeholder

_FEWEST_PEOPLE = 20  # fewer levels may be jobs, each of which one sex holds
ALIKE = 0.8  # one person's rows vary by less than this share of everybody's variance
_OUTSIZED = 5  # no person has this many times the usual number of rows
_CHECKED = 20  # placeholders are among the commonest values


def subjects(
    table: Table, settings: Settings, columns: tuple[Column, ...], rows: Indices, y: Vector
) -> Indices | None:
    """A code from 0 for whom each of `rows` is about; None if each is about another person.

    `y` is the target at those rows.
    """
    named = sorted(column.name for column in columns if column.identifies)
    name = settings.person
    if name is None and named:
        name = _likely_person(table, named, rows, y)
    if name is None and named and settings.where:  # a few people's rows do not show who is alike
        every_row = np.arange(len(table))
        name = _likely_person(table, named, every_row, as_numbers(table, settings.target))
    if name is None:
        return None
    people = _people(table.values[name].iloc[rows], y)
    return people if people.max() + 1 < len(rows) else None


def _likely_person(table: Table, names: list[str], rows: Indices, y: Vector) -> str | None:
    found = {name: _people(table.values[name].iloc[rows], y) for name in names}
    for place, name in enumerate(sorted(found, key=lambda name: -found[name].max())):
        # Namesakes share a name and nothing else. So may rows that a finer identifier tells apart.
        words = words_of(name)
        people = found[name]
        is_a_name = headings.names_personal_details(words)
        is_numbered = headings.names_the_rows_subject(words) and not is_a_name
        is_trusted = place == 0 and is_numbered
        recurs = people.max() + 1 < MOSTLY_DISTINCT * len(rows)
        if recurs and (is_trusted or within_share(people, y) < ALIKE):
            return name
    return None


def as_numbers(table: Table, target: str) -> Vector:
    """For every row, whatever the target holds: near values get near numbers."""
    return pd.factorize(table.values[target], sort=True)[0].astype(float)


def identifying_columns(
    sample: Sample, columns: list[Column], traits: list[Column]
) -> dict[str, Column]:
    """Identifiers under any heading: many values, and the rows of each agree in a trait like sex.

    With a level for each person, no difference between people would be left to measure.
    """
    if not traits:
        return {}
    numbers = sample.possible_codes([column for column in columns if column.kind == "number"])
    unsure = [c for c in columns if not c.identifies or c.otherwise is not None]
    others = [c for c in unsure if c.kind == "category" or c.personal]
    found = {}
    for column in (*numbers, *others):
        if sample.codes(column).max() + 1 < _FEWEST_PEOPLE:
            continue
        if headings.names_a_job(words_of(column.name)):
            continue
        people = _people(sample.table.values[column.name].iloc[sample.rows], sample.y)
        if not any(_agree(sample, people, trait) for trait in traits):
            continue
        # A starting salary tells people apart too, and is a fair predictor as a number.
        amount = column.kind == "number" and not _are_serial(sample.amounts(column))
        if amount or column.kind == "left_out":
            found[column.name] = replace(column, identifies=True, otherwise=None)
        else:
            reason = messages.IDENTIFIES_PEOPLE
            found[column.name] = unusable(column.name, reason, personal=True, identifies=True)
    return found


def _agree(sample: Sample, people: Indices, trait: Column) -> bool:
    known = ~sample.blank(trait)
    return bool(known.any()) and settles(people[known], sample.codes(trait)[known])


def _are_serial(numbers: Vector) -> bool:
    """Whether they are whole, and fill at least half of their range."""
    values = np.unique(numbers[~np.isnan(numbers)])
    return bool(np.ptp(values) < 2 * len(values) and not (values % 1).any())


def _people(cells: pd.Series, y: Vector) -> Indices:
    """A code for each value, and one of its own for each row with a blank or a placeholder."""
    codes, values = pd.factorize(cells, sort=True)
    sizes = np.bincount(codes[codes >= 0], minlength=len(values))
    nobody = codes < 0
    for code in np.argsort(-sizes, kind="stable")[:_CHECKED]:
        numbered_from_zero = values[code] == 0 and 1 in values
        marked = is_placeholder(str(values[code]).removesuffix(".0")) and not numbered_from_zero
        if sizes[code] > 1 and (marked or _is_a_crowd(codes, sizes, int(code), y)):
            nobody |= codes == code
    return pd.factorize(np.where(nobody, len(values) + np.arange(len(codes)), codes))[0]


def _is_a_crowd(codes: Indices, sizes: Indices, code: int, y: Vector) -> bool:
    """Whether a value has far more rows than people have, and they differ as strangers do."""
    if len(sizes) < 2:
        return False
    usual = np.quantile(np.delete(sizes, code), 0.75)
    # Half the variance, since those whose names are withheld may be of one rank.
    return bool(sizes[code] > _OUTSIZED * usual and y[codes == code].var() > y.var() / 2)
