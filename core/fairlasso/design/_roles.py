"""Each column's role in the fit, and the reason for it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from fairlasso._arrays import Indices, Vector
from fairlasso.design._added import added_earlier, source_of
from fairlasso.design._column import CHOSEN, MOSTLY_EMPTY, Column, unusable
from fairlasso.design._guess import guess
from fairlasso.design._leaks import restating_columns
from fairlasso.design._likely import attribute_columns
from fairlasso.design._misfit import reread_columns
from fairlasso.design._people import identifying_columns, subjects
from fairlasso.design._sample import Sample
from fairlasso.design._target import read_target
from fairlasso.design._twins import attribute_twins, probability_twins
from fairlasso.design._weights import weight_columns
from fairlasso.settings import Settings
from fairlasso.tables import Table

_MAX_TRAIT_LEVELS = 8  # an attribute with more, such as a department, has units nested in it


def describe_columns(table: Table, settings: Settings) -> tuple[Column, ...]:
    """Every column but the target: the guessed role, unless `settings` gives another."""
    settings = settings.for_table(table)
    y = read_target(table, settings.target).usable
    rows = np.flatnonzero(np.isfinite(y))
    selector = slice(None) if len(rows) == len(table) else rows
    sample = Sample(table, rows, y)
    columns = _guessed(table, settings.target, selector)

    def undecided() -> list[Column]:
        """A user's role for a column is final."""
        decided = {*settings.roles, *settings.attributes, settings.probability, settings.person}
        return [column for name, column in columns.items() if name not in decided]

    columns |= _left_out(restating_columns(sample, _readable(columns.values())))
    columns |= weight_columns(sample, undecided(), settings.target)
    columns |= identifying_columns(sample, undecided(), _traits(sample, columns, settings))
    for name in settings.attributes:
        columns |= _left_out(attribute_twins(sample, _readable(undecided()), columns[name]))
    columns = {name: _as_chosen(c, table, settings, selector) for name, c in columns.items()}
    columns |= _reread(sample, columns, undecided(), settings, rows, y)
    if settings.probability is not None:
        predictors = [column for column in undecided() if column.role != "left_out"]
        twins = probability_twins(sample, predictors, columns[settings.probability])
        columns |= {n: replace(columns[n], role="left_out", reason=why) for n, why in twins.items()}
    return tuple(columns.values())


def _guessed(table: Table, target: str, rows: Indices | slice) -> dict[str, Column]:
    earlier = dict.fromkeys(
        added_earlier(table.values.columns, target), "added by an earlier audit"
    )
    if target in earlier:
        earlier[source_of(target)] = "the target was computed from it"
    return {
        name: unusable(name, earlier[name]) if name in earlier else guess(table, name, rows)
        for name in table.values.columns
        if name != target
    }


def _readable(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if column.kind != "left_out"]


def _left_out(reasons: Mapping[str, str]) -> dict[str, Column]:
    return {name: unusable(name, reason) for name, reason in reasons.items()}


def _traits(sample: Sample, columns: Mapping[str, Column], settings: Settings) -> list[Column]:
    """The columns in which one person's rows agree: sex, and what is compared."""
    sexes = [name for name, is_sex, _ in attribute_columns(sample.table, settings.target) if is_sex]
    traits = [columns[name] for name in dict.fromkeys([*sexes, *settings.attributes])]
    return [trait for trait in traits if sample.codes(trait).max() < _MAX_TRAIT_LEVELS]


def _as_chosen(column: Column, table: Table, settings: Settings, rows: Indices | slice) -> Column:
    name, chosen = column.name, settings.roles.get(column.name)
    if chosen is not None and chosen != "left_out":
        column = replace(column, role=chosen, kind=chosen, reason=CHOSEN, identifies=False)
    if name in settings.attributes:
        reason = "the known attribute, kept out of the fit"
    elif name == settings.probability:
        column, reason = replace(column, kind="number"), "the probability, kept out of the fit"
    elif name == settings.person:
        return unusable(name, "says whom each row is about", personal=True, identifies=True)
    elif name in settings.exclude or chosen == "left_out":
        reason = CHOSEN
    elif (
        settings.missing == "drop"
        and column.role != "left_out"
        and table.values[name].isna().to_numpy()[rows].any()
    ):
        reason = "gaps in the column"
    else:
        return column
    return replace(column, role="left_out", reason=reason)


def _reread(
    sample: Sample,
    columns: Mapping[str, Column],
    undecided: list[Column],
    settings: Settings,
    rows: Indices,
    y: Vector,
) -> dict[str, Column]:
    # The paper fits every number as a line.
    may_be_codes = settings.method == "likelihood"
    numbers = [c for c in undecided if may_be_codes and c.role == "number" and not c.identifies]
    sparse = [c for c in undecided if c.reason == MOSTLY_EMPTY and settings.missing != "drop"]
    if not sparse and not sample.possible_codes(numbers):
        return {}
    if (people := subjects(sample.table, settings, (*columns.values(),), rows)) is not None:
        # Otherwise what is peculiar to a person would pass for the effect of their year of birth.
        sample = Sample(sample.table, rows[np.unique(people, return_index=True)[1]], y)
    known = (*settings.attributes, settings.probability)
    controls = [c for c in _readable(columns.values()) if c.role != "left_out" or c.name in known]
    fitted = np.log(sample.y) if settings.log and sample.y.min() > 0 else sample.y
    return reread_columns(sample, fitted, controls, numbers, sparse)
