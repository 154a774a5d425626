"""Clues: the columns that should not matter, in which a hidden group may have left traces."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairlasso._arrays import Indices
from fairlasso.design._choices import Column, Sign
from fairlasso.design.encoding import every_level
from fairlasso.design.roles._leaks import restating_columns
from fairlasso.design.roles._names import are_given_names
from fairlasso.design.roles._reading import guess
from fairlasso.design.roles._sample import Sample
from fairlasso.design.roles._signs import find_signs, starts_left_out
from fairlasso.design.target import Target
from fairlasso.errors import InputError
from fairlasso.messages import columns as messages
from fairlasso.settings import Kind, Settings
from fairlasso.tables import Table


def as_clue(table: Table, column: Column) -> Column:
    """A column that is kept out of the fit, but read: even names, which are then never shown."""
    kind = column.kind
    if kind == "left_out":
        cells = table.values[column.name]
        recurs = column.identifies and 2 * cells.nunique() <= cells.count()
        kind = "category" if recurs else column.otherwise or kind
    if kind == "left_out":
        raise InputError(
            f"“{column.name}” cannot be a clue, because it can tell nothing about a group of rows. "
            f"It was read as: {column.reason}."
        )
    personal = kind == "category" and (
        column.personal or are_given_names(every_level(table, column.name).levels)
    )
    return Column(column.name, "left_out", messages.CLUE, kind, personal, column.notes)


def possible_clues(
    table: Table, rows: Indices, columns: Sequence[Column], settings: Settings
) -> list[Column]:
    """The columns that describe a row, and that the analyst has neither answered for nor used."""
    said = {*settings.other_uses, *settings.fair, *settings.exclude, *(settings.predictors or ())}
    possible = []
    for column in columns:
        if column.name in said or settings.roles.get(column.name) == "left_out":
            continue
        if column.kind == "left_out" and column.personal and not column.identifies:
            column = guess(table, column.name, rows)  # first names, but no staff numbers
        if column.kind != "left_out" or (column.personal and column.otherwise == "category"):
            possible.append(as_clue(table, column))
    return possible


def clue_columns(
    table: Table, target: Target, rows: Indices, columns: Sequence[Column], settings: Settings
) -> list[Column]:
    """The clues by name, each with any signs that it follows from what is audited.

    Nothing is a fair reason for a model's error. So with a truth and no attribute, every column is
    a clue, unless it follows from that truth.
    """
    if settings.clues:
        clues = [column for column in columns if column.name in settings.clues]
    elif settings.truth is not None and not settings.knows_an_attribute:
        clues = possible_clues(table, rows, columns, settings)
    else:
        return []
    source = settings.truth or settings.target
    if target.truth is not None:
        values = target.truth.values
    elif target.kind is Kind.PREDICTED_AMOUNT:
        values = table.numbers(source)
    else:
        values = target.usable if target.number is None else target.number
    sample = Sample(table, rows[np.isfinite(values[rows])], values)
    leaks = restating_columns(sample, clues)
    signs = find_signs(sample, clues, source, [])
    checked = []
    for clue in sorted(clues, key=lambda column: column.name):
        own = signs.get(clue.name, ())
        leak = leaks.get(clue.name)
        if not settings.clues and (leak is not None or starts_left_out(own)):
            continue
        if leak is not None and leak.otherwise is None:
            raise InputError(
                f"“{clue.name}” restates “{source}”, so as a clue it would reveal a group in any "
                "table. Take it out of `clues`."
            )
        checked.append(replace(clue, signs=own or (Sign.FOLLOWS_TARGET,) * (leak is not None)))
    return checked
