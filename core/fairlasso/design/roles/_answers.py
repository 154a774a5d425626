"""The roles that the review decides: before it is answered, by their signs, and after."""

from collections.abc import Mapping
from dataclasses import replace

from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Cause, Column, Sign
from fairlasso.design.roles._sample import Sample
from fairlasso.design.roles._signs import find_signs, starts_left_out
from fairlasso.messages import columns as messages
from fairlasso.settings import Settings


def as_fair(column: Column, as_read: Column) -> Column:
    """Fitted as its own cells say. A constant or a unique key stays out, as it explains nothing."""
    if column.role != "left_out":
        return column
    if as_read.role != "left_out":
        return as_read
    if as_read.otherwise is None:
        return column
    return as_read.chosen_as(as_read.otherwise)


def with_signs(
    sample: Sample, columns: Mapping[str, Column], as_read: Mapping[str, Column], settings: Settings
) -> dict[str, Column]:
    """The unanswered columns that show a sign, each in the fit or left out as it then starts."""
    if not settings.knows_of_a_group or settings.predictors is not None:
        return {}
    free = [column for name, column in columns.items() if name not in settings.other_uses]
    attributes = [columns[name] for name in settings.attributes]
    # Answered columns are searched too: a mark is still part of a sum when the other is left out.
    readable = [column for column in free if column.kind != "left_out"]
    signs = find_signs(sample, readable, settings.target, attributes)
    is_pay = headings.names_pay(words_of(settings.target))
    marked = {}
    for column in free:
        name = column.name
        if settings.is_answered(name):
            continue
        if name in signs:
            marked[name] = _starting(column, signs[name])
        elif column.cause is Cause.DECIDES and column.otherwise is not None:
            marked[name] = replace(column, signs=(Sign.SETTLES_OUTCOME,))
        elif column.cause is Cause.IN_BANDS and is_pay:
            # The bands of a public pay scale never overlap either, and they do set pay.
            start = as_read[name] if _is_headed_as_a_scale(name) else column
            marked[name] = replace(start, signs=(Sign.BANDS_OF_TARGET,))
    return marked


def _starting(column: Column, signs: tuple[Sign, ...]) -> Column:
    if not starts_left_out(signs):
        return replace(column, signs=signs)
    reason = messages.shows_signs(sign.value for sign in signs)
    return replace(column.with_role("left_out", reason), otherwise=column.kind, signs=signs)


def _is_headed_as_a_scale(name: str) -> bool:
    """'Band' or 'grade'. A 'salary band' may as well be cut from the salary."""
    words = words_of(name)
    return headings.names_a_grade(words) and not headings.names_pay(words)
