"""Notes on the target, and on the rows that are left out of the audit."""

from collections.abc import Iterable, Sequence
from typing import SupportsInt

from fairlasso._privacy import Confidential
from fairlasso._words import about_rows, counted, exact, quoted


def rows_left_out(why: str, positions: Iterable[SupportsInt]) -> Confidential:
    """`why` is one of the phrases that begin with "for"."""
    return about_rows(f"Left out of the fit, {why}", positions)


FOR_A_TOTAL = "for being the total of other rows"


def for_a_blank(column: str) -> str:
    return f"for having no “{column}”"


def for_no_count(column: str) -> str:
    return f"for having no number in “{column}”"


def for_a_placeholder(column: str) -> str:
    return f"for a “{column}” that is a placeholder for an unknown value"


def for_an_extreme_value(column: str) -> str:
    return f"for an extreme value of “{column}”, far from the rest"


def for_an_extreme_error(prediction: str) -> str:
    return f"for an extreme error in “{prediction}”, far from the rest"


def for_a_zero(column: str, *, or_less: bool, log: bool) -> str:
    why = f"for a “{column}” of zero"
    if or_less:
        why += " or less"
    if log:
        why += ", which has no logarithm"
    return why


def for_a_share_on_another_scale(divisor: str) -> str:
    return f"for a “{divisor}” that is a percentage among fractions, or the reverse"


def for_no_divisor(divisor: str) -> str:
    return f"for a “{divisor}” that is blank or not above zero"


def share_from_hours(rows: int, share: str, hours: str, full_time: float) -> str:
    return (
        f"In {counted(rows, 'row')} with no “{share}”, the share of full time is “{hours}” "
        f"divided by {exact(full_time)}."
    )


def rows_without_truth(rows: int, truth: str) -> str:
    return f"The error rates skip {counted(rows, 'row')} with no “{truth}”."


def blank_counts_as_no(column: str) -> str:
    return f"“{column}” has one value or a blank, so a blank counts as no."


def values_count_as_no(column: str, values: Sequence[str]) -> str:
    return (
        f"In “{column}”, {quoted(values)} all count against the rate. "
        "To leave one out, choose the rows with `where`."
    )
