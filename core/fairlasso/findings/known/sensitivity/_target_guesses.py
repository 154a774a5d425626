"""The guesses about the target: its units, divisor, parts, rows and scale."""

from collections.abc import Iterator, Sequence

import numpy as np

from fairlasso._arrays import Vector
from fairlasso.design import (
    ZERO,
    Column,
    Design,
    Guess,
    divides_twice,
    is_true_of_its_group,
    mixed_units,
    parts_of_pay,
    proportional_column,
    with_label,
)
from fairlasso.findings.known.groups import are_many
from fairlasso.findings.known.regression import keeping_every_row
from fairlasso.messages import guesses as messages
from fairlasso.settings import Kind, Settings
from fairlasso.tables import Table


def guesses_about_the_target(table: Table, design: Design, settings: Settings) -> Iterator[Guess]:
    target = design.target
    if target.absurd.any():
        yield keeping_every_row(settings)
    if target.kind is not Kind.AMOUNT:
        return
    values = target.values[design.rows]
    yield from _about_units(table, design, settings)
    yield from _about_dividing_twice(table, design, settings)
    yield from _about_working_time(table, design, settings)
    yield from _about_parts(table, design.columns, settings)
    if target.has_percentages:
        yield from _about_zeros(values, settings)
    yield from _about_the_scale(values, table, design, settings)


def _about_units(table: Table, design: Design, settings: Settings) -> Iterator[Guess]:
    mixed = mixed_units(table, design.columns, design.rows, design.target.values)
    if mixed is None:
        return
    change: dict[str, object] = {}
    if mixed.column is not None:
        where = {**settings.where, mixed.column: mixed.usual}
        change["where"] = {
            column: tuple(with_label(table, design, column, value) for value in kept)
            for column, kept in where.items()
        }
    wording = messages.mixed_units(settings.target, mixed.column)
    columns = (mixed.column or settings.target,)
    yield Guess(columns, *wording, change, "suspect", offered=True)


def _about_dividing_twice(table: Table, design: Design, settings: Settings) -> Iterator[Guess]:
    time = design.target.working_time
    if time is None:
        return
    controls = [c for c in design.columns if c.role != "left_out" or c.name in settings.attributes]
    for name, divisor in time.factors.items():
        if name in settings.roles:
            continue
        others = [column for column in controls if column.name != name]
        if not divides_twice(table, others, design.rows, design.target.values, divisor):
            continue
        change: dict[str, object] = {"per": tuple(n for n in settings.divisors if n != name)}
        if time.shares[:1] == (name,):  # the hours served as the share of full time
            change |= {"hours": None, "full_time": None}
        yield Guess(
            (name,), *messages.divided_twice(settings.target, name), change, "suspect", offered=True
        )


def _about_working_time(table: Table, design: Design, settings: Settings) -> Iterator[Guess]:
    if settings.hours and not settings.per:
        return
    asked = {*settings.in_target, *settings.attributes, settings.probability}
    free = [column for column in design.columns if column.name not in asked]
    per = proportional_column(table, free, design.rows, design.target.values, settings.target)
    if per:
        change = {"per": (*settings.divisors, per) if settings.per else per}
        yield Guess(
            (per,), *messages.in_proportion(settings.target, per), change, "settled", offered=True
        )


def _about_parts(table: Table, columns: Sequence[Column], settings: Settings) -> Iterator[Guess]:
    decided = {
        *settings.in_target,
        *settings.exclude,
        *settings.fair,
        *settings.roles,
        *(settings.predictors or ()),
    }
    parts = tuple(sorted(set(parts_of_pay(table, columns, settings.target)) - decided))
    if parts:
        change = {"plus": (*settings.plus, *parts)}
        yield Guess(
            parts, *messages.parts_of_pay(settings.target, parts), change, "settled", offered=True
        )


def _about_zeros(values: Vector, settings: Settings) -> Iterator[Guess]:
    name = settings.target
    zeros = int((values <= 0).sum())
    if 0 < zeros <= len(values) / 2:
        change = {"set_aside": (*settings.set_aside, "zeros")}
        negative = bool(values.min() < 0)
        yield Guess(
            (name,),
            *messages.zeros_kept(name, zeros, some_are_negative=negative),
            change,
            "suspect",
        )


def _about_the_scale(
    values: Vector, table: Table, design: Design, settings: Settings
) -> Iterator[Guess]:
    target = design.target
    name = settings.target
    change = {"log": not settings.log}
    if settings.log and ZERO in target.left_out:
        zeros = target.left_out[ZERO]
        skipped = int(zeros.sum())
        has_a_value = zeros | np.isfinite(target.values)
        empties_a_group = is_true_of_its_group(zeros, has_a_value, table, settings).any()
        many = are_many(skipped, len(values))
        wording = messages.zeros_skipped(name, skipped, are_many=many)
        if many or empties_a_group:
            yield Guess((name,), *wording, change, "open", offered=True)
        else:
            yield Guess((name,), *wording, change, "by_fit")
    elif settings.log or (target.has_percentages and values.min() > 0):
        yield Guess((), *messages.scale(name, is_log=settings.log), change, "by_fit")
