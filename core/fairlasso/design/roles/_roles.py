"""Each column's role in the fit, the reason for it, and the alternative to each guess."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from fairlasso._arrays import Indices, Vector
from fairlasso.design._choices import Cause, Column, Guess, unusable
from fairlasso.design.roles._aliases import attribute_aliases, finer_codes, probability_aliases
from fairlasso.design.roles._answers import as_fair, with_signs
from fairlasso.design.roles._clues import as_clue
from fairlasso.design.roles._counts import about_the_rows
from fairlasso.design.roles._jobs import codes_beside_words, with_titles_joined
from fairlasso.design.roles._lack_of_fit import codes_among, earning_columns, has_thin_levels
from fairlasso.design.roles._leaks import restating_columns
from fairlasso.design.roles._likely import attribute_columns
from fairlasso.design.roles._people import as_numbers, identifying_columns, subjects
from fairlasso.design.roles._reading import guess
from fairlasso.design.roles._sample import Sample, content_order
from fairlasso.design.roles._signs import starts_left_out
from fairlasso.design.target import (
    Target,
    added_earlier,
    read_target,
    row_for_each_person,
    source_of,
)
from fairlasso.messages import columns as messages
from fairlasso.settings import Kind, Settings, settings_in_effect
from fairlasso.tables import Table

_MAX_TRAIT_LEVELS = 8  # an attribute with more, such as a department, has units nested in it


def describe_columns(table: Table, settings: Settings) -> tuple[Column, ...]:
    """Every column but the target: the guessed role, unless `settings` gives another."""
    settings = settings.for_table(table)
    people = row_for_each_person(table, settings)
    return assign_roles(people, settings, read_target(people, settings))


def assign_roles(table: Table, settings: Settings, target: Target) -> tuple[Column, ...]:
    settings = settings_in_effect(settings.choices(), target.kind)
    if target.kind is Kind.SCORE:
        # The score is the one predictor. The others are read only for what else they can be.
        columns = _assigned(table, replace(settings, predictors=()), target.usable)
        return tuple(
            _left_out(column, messages.ONLY_THE_SCORE)
            if column.cause is Cause.NOT_NAMED
            else column
            for column in columns
        )
    # What restates a mark, or adds up to it, shows far better in the mark than in who passed.
    return _assigned(table, settings, target.usable if target.number is None else target.number)


def _assigned(table: Table, settings: Settings, y: Vector) -> tuple[Column, ...]:
    rows = np.flatnonzero(np.isfinite(y))
    selector = slice(None) if len(rows) == len(table) else rows
    sample = Sample(table, rows, y)
    columns = _guessed(table, settings, selector)
    if settings.where:
        columns |= _about_people(table, settings, columns)
    free = sorted(columns.keys() - settings.other_uses - settings.roles.keys())

    def undecided() -> list[Column]:
        """A user's role for a column is final."""
        return [columns[name] for name in free]

    def unconfirmed() -> list[Column]:
        return [column for column in undecided() if column.name not in settings.fair]

    columns |= _joined(sample, undecided(), settings)
    as_read = dict(columns)
    columns |= _leaks(sample, columns, settings)
    columns |= identifying_columns(sample, undecided(), _traits(sample, columns, settings))
    for name in settings.attributes:
        aliases = attribute_aliases(sample, _readable(undecided()), columns[name])
        columns |= {alias: unusable(alias, reason) for alias, reason in aliases.items()}
    for name in free:
        if name in settings.fair:
            columns[name] = as_fair(columns[name], as_read[name])
    columns |= with_signs(sample, columns, as_read, settings)
    columns = {name: _as_chosen(c, table, settings, selector) for name, c in columns.items()}
    if settings.probability is not None:
        aliases = probability_aliases(sample, _fitted(unconfirmed()), columns[settings.probability])
        columns |= {alias: _left_out(columns[alias], reason) for alias, reason in aliases.items()}
    columns |= _earning(sample, columns, unconfirmed(), settings)
    unanswered = [column for column in undecided() if not settings.is_answered(column.name)]
    for code in codes_beside_words(sample, _fitted(columns.values()), unanswered):
        columns[code.name] = code
    if settings.method == "likelihood":  # the paper fits every number as a line
        columns |= _codes(sample, columns, undecided(), settings, rows, y)
    return tuple(columns.values())


def roles_after(table: Table, settings: Settings, earlier: Iterable[Column]) -> tuple[Column, ...]:
    """The `earlier` roles, changed only where `settings` now names a column."""
    columns = (as_fair(c, c) if c.name in settings.fair else c for c in earlier)
    return tuple(_as_chosen(column, table, settings, slice(None)) for column in columns)


def guesses_about(columns: Iterable[Column], settings: Settings) -> Iterator[Guess]:
    """About how the predictors are read. Whether they belong is for the review."""
    for column in sorted(_fitted(columns), key=lambda column: column.name):
        name = column.name
        if column.otherwise is not None:
            yield Guess(
                columns=(name,),
                assumed=messages.was_read_as_codes(name),
                otherwise=messages.with_a_straight_line(name),
                action=messages.READ_AS_A_NUMBER,
                change={"roles": {**settings.roles, name: column.otherwise}},
                standing="by_fit",
            )
        if column.joined_levels:
            yield Guess(
                columns=(name,),
                assumed=messages.titles_were_joined(name),
                otherwise=messages.WITH_TITLES_APART,
                action=messages.KEEP_TITLES_APART,
                change={"roles": {**settings.roles, name: "category"}},
            )


def _joined(sample: Sample, columns: list[Column], settings: Settings) -> dict[str, Column]:
    categories = [c for c in columns if c.kind == "category" and not sample.holds_numbers(c.name)]
    for sex in _sexes(sample.table, settings):
        if sex in settings.attributes:
            return {c.name: with_titles_joined(sample, c, sex) for c in categories}
    return {}


def _leaks(sample: Sample, columns: Mapping[str, Column], settings: Settings) -> dict[str, Column]:
    leaks = restating_columns(sample, _readable(columns.values()))
    if settings.truth is not None:  # what decides a model's prediction is its own score
        leaks = {name: replace(leak, otherwise=None) for name, leak in leaks.items()}
    named = {*settings.attributes, *settings.clues}
    return {name: leak for name, leak in leaks.items() if name not in named}


def _guessed(table: Table, settings: Settings, rows: Indices | slice) -> dict[str, Column]:
    target = settings.target
    earlier = dict.fromkeys(added_earlier(table.values.columns, target), messages.ADDED_EARLIER)
    if target in earlier:
        earlier[source_of(target)] = messages.SOURCE_OF_TARGET
    reasons = about_the_rows(table, settings) | earlier
    columns = {}
    for name in table.values.columns:
        if name == target:
            continue
        if name in reasons:
            columns[name] = unusable(name, reasons[name])
        else:
            columns[name] = guess(table, name, rows, target)
    return columns


def _about_people(
    table: Table, settings: Settings, columns: Mapping[str, Column]
) -> Iterator[tuple[str, Column]]:
    """Identifiers and names, as all the rows show them. Among a few people, neither looks it."""
    whole = _guessed(table, settings, slice(None))
    sample = Sample(table, np.arange(len(table)), as_numbers(table, settings.target))
    whole |= identifying_columns(sample, [*whole.values()], _traits(sample, whole, settings))
    for name, column in whole.items():
        if column.identifies and not columns[name].identifies:
            yield name, column
        elif column.personal and column.kind == "category":
            yield name, replace(columns[name], personal=True)


def _readable(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if column.kind != "left_out"]


def _fitted(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if column.role != "left_out"]


def _sexes(table: Table, settings: Settings) -> list[str]:
    return [name for name, is_sex, _ in attribute_columns(table, settings.target) if is_sex]


def _traits(sample: Sample, columns: Mapping[str, Column], settings: Settings) -> list[Column]:
    """The columns in which one person's rows agree: sex, what is compared, and the clues."""
    names = dict.fromkeys([*_sexes(sample.table, settings), *settings.attributes, *settings.clues])
    traits = [columns[name] for name in names]
    return [trait for trait in traits if sample.codes(trait).max() < _MAX_TRAIT_LEVELS]


def _as_chosen(column: Column, table: Table, settings: Settings, rows: Indices | slice) -> Column:
    """The guessed column, unless the settings give it another role or use."""
    name = column.name
    chosen = settings.roles.get(name)
    is_named = name in (settings.predictors or ())
    if chosen is None and is_named and column.role == "left_out":
        chosen = column.otherwise
    if chosen is not None and chosen != "left_out":
        column = replace(column.chosen_as(chosen), joined_levels=())
    if name in settings.attributes:
        return _left_out(column, messages.KNOWN_ATTRIBUTE)
    if name in settings.clues:
        return as_clue(table, column)
    if name == settings.probability:
        return _left_out(replace(column, kind="number"), messages.PROBABILITY)
    if name == settings.person:
        return unusable(name, messages.PERSON, personal=True, identifies=True)
    if name in settings.in_target and not is_named:
        if name in (settings.truth, settings.people_in_a_row, *settings.plus):
            return unusable(name, settings.in_target[name])
        return _left_out(column, settings.in_target[name])
    if name in settings.exclude or chosen == "left_out":
        return _left_out(column, messages.CHOSEN, Cause.CHOSEN)
    if settings.predictors is not None and not is_named and name not in settings.fair:
        return _left_out(column, messages.NOT_NAMED, Cause.NOT_NAMED)
    if settings.missing == "drop" and table.values[name].isna().to_numpy()[rows].any():
        if column.cause is Cause.MOSTLY_EMPTY:
            return _left_out(column, messages.MOSTLY_EMPTY, Cause.MOSTLY_EMPTY)
        if column.role != "left_out":
            return _left_out(column, messages.HAS_BLANKS)
    return column


def _left_out(column: Column, reason: str, cause: Cause = Cause.OTHER) -> Column:
    """For good: nobody is asked about it."""
    return replace(column.with_role("left_out", reason, cause), otherwise=None, signs=())


def _earning(
    sample: Sample, columns: Mapping[str, Column], undecided: list[Column], settings: Settings
) -> dict[str, Column]:
    """The doubtful columns, each kept or left out by whether it explains the target."""
    free = [column for column in undecided if column.name not in (settings.predictors or ())]
    free = [column for column in free if not starts_left_out(column.signs)]
    costly = {column: column.reason for column in free if column.otherwise}
    costly |= {
        column: messages.MANY_RARE_VALUES for column in free if has_thin_levels(sample, column)
    }
    for name in settings.attributes:
        finer = finer_codes(sample, _fitted(free), columns[name])
        costly |= dict.fromkeys(finer, messages.RESTATES_ATTRIBUTE)
    if not costly:
        return {}
    y = _on_scale(sample, settings)
    controls = [column for column in _controls(columns, settings) if column not in costly]
    settled = earning_columns(sample, y, controls, costly)
    unmarked = [column for column in controls if not column.signs]
    if len(unmarked) < len(controls) and len(_fitted(settled.values())) < len(settled):
        # Beside a copy of the target, no other column would seem to explain anything.
        again = earning_columns(sample, y, unmarked, costly)
        settled = {name: max(settled[name], again[name], key=_standing) for name in settled}
    return {name: _keeping_signs(column, columns[name]) for name, column in settled.items()}


def _standing(column: Column) -> tuple[bool, bool]:
    """Whether it is fitted, and else whether it could be."""
    return column.role != "left_out", column.otherwise is not None


def _keeping_signs(column: Column, before: Column) -> Column:
    return replace(column, signs=before.signs if any(_standing(column)) else ())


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
    people = subjects(table, settings, (*columns.values(),), rows, y[rows])
    if people is not None:
        # Otherwise what is peculiar to a person would pass for the effect of their year of birth.
        order = content_order(table, rows, y)
        first_of_each = np.unique(people[order], return_index=True)[1]
        sample = Sample(table, rows[order][first_of_each], y)
    controls = _controls(columns, settings)
    codes = codes_among(sample, _on_scale(sample, settings), controls, numbers)
    return {column.name: _keeping_signs(column, columns[column.name]) for column in codes}


def _controls(columns: Mapping[str, Column], settings: Settings) -> list[Column]:
    known = (*settings.attributes, settings.probability)
    return [c for c in _readable(columns.values()) if c.role != "left_out" or c.name in known]


def _on_scale(sample: Sample, settings: Settings) -> Vector:
    return np.log(sample.y) if settings.log else sample.y
