"""The roles that the review decides: before it is answered, by their signs, and after."""

from collections.abc import Mapping
from dataclasses import replace

from fairlasso._words import listed
from fairlasso.design import _headings as headings
from fairlasso.design._choices import CHOSEN, Column, Sign
from fairlasso.design.roles._leaks import DECIDES, IN_BANDS
from fairlasso.design.roles._sample import Sample
from fairlasso.design.roles._signs import find_signs, starts_left_out
from fairlasso.settings import Settings


def as_fair(column: Column, as_read: Column) -> Column:
    """Fitted as its own cells say. A constant or a unique key stays out, as it explains nothing."""
    if column.role != "left_out":
        return column
    if as_read.role != "left_out":
        return as_read
    role = as_read.otherwise
    if (role) is None:
        return column
    return replace(as_read, role=role, kind=role, reason=CHOSEN, identifies=False, otherwise=None)


def with_signs(
    sample: Sample, columns: Mapping[str, Column], as_read: Mapping[str, Column], settings: Settings
) -> dict[str, Column]:
    """The unanswered columns that show a sign, each in the fit or left out as it then starts."""
    if not settings.knows_an_attribute or settings.predictors is not None:
        return {}
    free = [column for name, column in columns.items() if name not in settings.other_uses]
    attributes = [columns[name] for name in settings.attributes]
    # Answered columns are searched too: a mark is still part of a sum when the other is left out.
    readable = [column for column in free if column.kind != "left_out"]
    signs = find_signs(sample, readable, settings.target, attributes)
    marked = {}
    for column in (each for each in free if not settings.is_answered(each.name)):
        name = column.name
        if name in signs:
            marked[name] = _starting(column, signs[name])
        elif column.reason == DECIDES and column.otherwise is not None:
            marked[name] = replace(column, signs=(Sign.SETTLES_OUTCOME,))
        elif column.reason == IN_BANDS and headings.names_pay(headings.words_of(settings.target)):
            # The bands of a public pay scale never overlap either, and they do set pay.
            start = as_read[name] if _is_headed_as_a_scale(name) else column
            marked[name] = replace(start, signs=(Sign.BANDS_OF_TARGET,))
    return marked


def _starting(column: Column, signs: tuple[Sign, ...]) -> Column:
    if not starts_left_out(signs):
        return replace(column, signs=signs)
    return replace(
        column, role="left_out", reason=listed(signs), otherwise=column.kind, signs=signs
    )


def _is_headed_as_a_scale(name: str) -> bool:
    """'Band' or 'grade'. A 'salary band' may as well be cut from the salary."""
    words = headings.words_of(name)
    return headings.names_a_grade(words) and not headings.names_pay(words)
