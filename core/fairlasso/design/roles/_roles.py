"""Each column's role in the fit, the reason for it, and the alternative to each guess."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from fairlasso._arrays import Indices, Vector
from fairlasso.design._choices import CHOSEN, MOSTLY_EMPTY, Column, Guess, unusable
from fairlasso.design.roles._aliases import (
    RESTATES,
    attribute_aliases,
    finer_codes,
    probability_aliases,
)
from fairlasso.design.roles._lack_of_fit import (
    THIN_LEVELS,
    codes_among,
    earning_columns,
    has_thin_levels,
)
from fairlasso.design.roles._leaks import restating_columns
from fairlasso.design.roles._likely import attribute_columns
from fairlasso.design.roles._people import identifying_columns, subjects
from fairlasso.design.roles._reading import guess
from fairlasso.design.roles._sample import Sample, content_order
from fairlasso.design.target import Target, added_earlier, read_target, source_of
from fairlasso.settings import Settings
from fairlasso.tables import Table

_MAX_TRAIT_LEVELS = 8  # an attribute with more, such as a department, has units nested in it


def describe_columns(table: Table, settings: Settings) -> tuple[Column, ...]:
    """Every column but the target: the guessed role, unless `settings` gives another."""
    settings = settings.for_table(table)
    return assign_roles(table, settings, read_target(table, settings))


def assign_roles(table: Table, settings: Settings, target: Target) -> tuple[Column, ...]:
    y = target.usable
    rows = np.flatnonzero(np.isfinite(y))
    selector = slice(None) if len(rows) == len(table) else rows
    sample = Sample(table, rows, y)
    columns = _guessed(table, settings.target, selector)
    asked = {*settings.attributes, settings.probability, settings.person, *settings.in_target}

    def undecided() -> list[Column]:
        """A user's role for a column is final."""
        return [columns[name] for name in sorted(columns.keys() - asked - settings.roles.keys())]

    leaks = restating_columns(sample, _readable(columns.values()))
    if settings.truth is not None:  # what decides a model's prediction is its own score
        leaks = {name: replace(leak, otherwise=None) for name, leak in leaks.items()}
    columns |= {name: leak for name, leak in leaks.items() if name not in settings.attributes}
    columns |= identifying_columns(sample, undecided(), _traits(sample, columns, settings))
    for name in settings.attributes:
        aliases = attribute_aliases(sample, _readable(undecided()), columns[name])
        columns |= {alias: unusable(alias, reason) for alias, reason in aliases.items()}
    columns = {name: _as_chosen(c, table, settings, selector) for name, c in columns.items()}
    if settings.probability is not None:
        aliases = probability_aliases(sample, _fitted(undecided()), columns[settings.probability])
        columns |= {n: replace(columns[n], role="left_out", reason=aliases[n]) for n in aliases}
    columns |= _earning(sample, columns, undecided(), settings)
    if settings.method == "likelihood":  # the paper fits every number as a line
        columns |= _codes(sample, columns, undecided(), settings, rows, y)
    return tuple(columns.values())


def guesses_about(columns: Iterable[Column], settings: Settings) -> Iterator[Guess]:
    for column in sorted(columns, key=lambda column: column.name):
        if column.otherwise is None:
            continue
        name, change = column.name, {"roles": {**settings.roles, column.name: column.otherwise}}
        if column.role == "left_out":
            assumed = f"“{name}” was left out ({column.reason}), but may be a fair predictor."
            yield Guess((name,), assumed, f"With “{name}”", "Make it a predictor", change)
        else:
            assumed, otherwise = f"“{name}” was read as codes.", f"With “{name}” as a straight line"
            yield Guess((name,), assumed, otherwise, "Read it as a number", change, "by_fit")


def _guessed(table: Table, target: str, rows: Indices | slice) -> dict[str, Column]:
    earlier = dict.fromkeys(
        added_earlier(table.values.columns, target), "added by an earlier audit"
    )
    if target in earlier:
        earlier[source_of(target)] = "the target was computed from it"
    return {
        name: unusable(name, earlier[name]) if name in earlier else guess(table, name, rows, target)
        for name in table.values.columns
        if name != target
    }


def _readable(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if column.kind != "left_out"]


def _fitted(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if column.role != "left_out"]


def _traits(sample: Sample, columns: Mapping[str, Column], settings: Settings) -> list[Column]:
    """The columns in which one person's rows agree: sex, and what is compared."""
    sexes = [name for name, is_sex, _ in attribute_columns(sample.table, settings.target) if is_sex]
    traits = [columns[name] for name in dict.fromkeys([*sexes, *settings.attributes])]
    return [trait for trait in traits if sample.codes(trait).max() < _MAX_TRAIT_LEVELS]


def _as_chosen(column: Column, table: Table, settings: Settings, rows: Indices | slice) -> Column:
    name, chosen = column.name, settings.roles.get(column.name)
    is_named = name in (settings.predictors or ())
    if chosen is None and is_named and column.role == "left_out":
        chosen = column.otherwise
    if chosen is not None and chosen != "left_out":
        column = replace(
            column, role=chosen, kind=chosen, reason=CHOSEN, identifies=False, otherwise=None
        )
    if name in settings.attributes:
        reason = "the known attribute, kept out of the fit"
    elif name == settings.probability:
        column, reason = replace(column, kind="number"), "the probability, kept out of the fit"
    elif name == settings.person:
        return unusable(name, "says whom each row is about", personal=True, identifies=True)
    elif name in settings.in_target and not is_named:
        reason = settings.in_target[name]
        if name == settings.truth or name in settings.plus:
            return unusable(name, reason)
    elif name in settings.exclude or chosen == "left_out":
        reason = CHOSEN
    elif settings.predictors is not None and not is_named:
        reason = "not among the predictors named"
    elif (
        settings.missing == "drop"
        and (column.role != "left_out" or column.reason == MOSTLY_EMPTY)
        and table.values[name].isna().to_numpy()[rows].any()
    ):
        reason = MOSTLY_EMPTY if column.reason == MOSTLY_EMPTY else "gaps in the column"
    else:
        return column
    return replace(column, role="left_out", reason=reason, otherwise=None)


def _earning(
    sample: Sample, columns: Mapping[str, Column], undecided: list[Column], settings: Settings
) -> dict[str, Column]:
    free = [column for column in undecided if column.name not in (settings.predictors or ())]
    costly = {column: column.reason for column in free if column.otherwise}
    costly |= {column: THIN_LEVELS for column in free if has_thin_levels(sample, column)}
    for name in settings.attributes:
        costly |= dict.fromkeys(finer_codes(sample, _fitted(free), columns[name]), RESTATES)
    if not costly:
        return {}
    controls = [column for column in _controls(columns, settings) if column not in costly]
    return earning_columns(sample, _on_scale(sample, settings), controls, costly)


def _codes(
    sample: Sample,
    columns: Mapping[str, Column],
    undecided: list[Column],
    settings: Settings,
    rows: Indices,
    y: Vector,
) -> dict[str, Column]:
    numbers = [column for column in undecided if column.role == "number" and not column.identifies]
    if not sample.possible_codes(numbers):
        return {}
    table = sample.table
    if (people := subjects(table, settings, (*columns.values(),), rows, y[rows])) is not None:
        # Otherwise what is peculiar to a person would pass for the effect of their year of birth.
        order = content_order(table, rows, y)
        sample = Sample(table, rows[order][np.unique(people[order], return_index=True)[1]], y)
    controls = _controls(columns, settings)
    return {c.name: c for c in codes_among(sample, _on_scale(sample, settings), controls, numbers)}


def _controls(columns: Mapping[str, Column], settings: Settings) -> list[Column]:
    known = (*settings.attributes, settings.probability)
    return [c for c in _readable(columns.values()) if c.role != "left_out" or c.name in known]


def _on_scale(sample: Sample, settings: Settings) -> Vector:
    return np.log(sample.y) if settings.log else sample.y
