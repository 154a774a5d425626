"""A choice as Python, a flag or a text field gives it → the one form that `Settings` holds."""

import math
import re
from collections.abc import Iterable
from numbers import Real

from fairlasso.errors import InputError

MEDIAN = "median"


def names(given: object) -> tuple[str, ...]:
    return () if given is None else tuple(dict.fromkeys(map(str, _listed(given))))


def columns(given: object) -> tuple[str, ...]:
    """Those that a setting names. A number that stands in place of a column names none."""
    return () if isinstance(given, int) else names(given)


def one_or_several(values: tuple[str, ...]) -> str | tuple[str, ...] | None:
    if not values:
        return None
    return values[0] if len(values) == 1 else values


def _number(given: object) -> float | None:
    """None unless it is a finite number, or the text of one."""
    if isinstance(given, bool) or not isinstance(given, Real | str):
        return None
    try:
        number = float(given)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def total(given: object) -> str | int | None:
    if given is None or isinstance(given, str):
        return given
    number = _number(given)
    if number is None or number < 1 or not number.is_integer():
        raise InputError(f"`out_of` must be a column, or a whole number from 1; not {given!r}.")
    return int(number)


def full_time(given: object) -> float | None:
    number = _number(given)
    clock = re.fullmatch(r"([0-9]+):([0-5][0-9])", str(given).strip())
    if clock:
        number = int(clock[1]) + int(clock[2]) / 60
    if given is not None and (number is None or number <= 0):
        raise InputError(f"`full_time` must be a number of hours above zero; not {given!r}.")
    return number


def threshold(given: object) -> float | str | None:
    if given is None:
        return None
    if isinstance(given, str) and given.strip().casefold() == MEDIAN:
        return MEDIAN
    number = _number(given)
    if number is None:
        raise InputError(f"`threshold` must be a number such as 70.5, or median; not {given!r}.")
    return number


def cuts(given: object) -> tuple[float, ...]:
    numbers = [_number(each) for each in _listed(given)]
    if not numbers or None in numbers:
        raise InputError(f"`cuts` must be one or more numbers; not {given!r}.")
    return tuple(sorted({number for number in numbers if number is not None}))


def cells(given: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(cell, _listed(given))))


def _listed(given: object) -> Iterable[object]:
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def cell(value: object) -> str:
    """As a table's text has it: 1 for 1.0, and nothing for a blank."""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value)
