"""The gate between the table and its readers: the one rule on what may be shown.

Every step measures and tests all that it can. A result about a part of the table states its
`Basis`, and `withhold` then takes out those that would tell about a person. A sentence that is for
the analyst alone is `Confidential`, and `make_public` swaps it for one that can be passed on.
Labels pass the same rule in `design/encoding/_labels.py`, before any result is made from them.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, dataclass, fields, is_dataclass, replace
from typing import Any, Self, TypeVar, cast

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask, Vector

FEWEST_PEOPLE = 5  # a figure about fewer would tell about a person and not about a group
FEWEST_ALIKE = 20  # the same for a rate of 0% or 100%, which gives away everybody's outcome

Result = TypeVar("Result")


@dataclass(frozen=True)
class Basis:
    """The people whom a figure is about."""

    people: float
    are_alike: bool = False  # they all have the same outcome

    @classmethod
    def of(cls, rows: Mask, subjects: Indices | None, outcomes: Vector | None = None) -> Self:
        """`subjects` says whom each row is about; without it, each row is another person.

        `outcomes` are for a rate: each row's 1 or 0.
        """
        people = np.count_nonzero(rows) if subjects is None else len(pd.unique(subjects[rows]))
        are_alike = outcomes is not None and people > 0 and np.ptp(outcomes[rows]) == 0
        return cls(int(people), bool(are_alike))

    @property
    def is_a_handful(self) -> bool:
        """Whether they are too few for any figure or label, whatever their outcomes."""
        return self.people < FEWEST_PEOPLE

    @property
    def is_private(self) -> bool:
        return self.is_a_handful or (self.are_alike and self.people < FEWEST_ALIKE)


WHOLE_TABLE = Basis(math.inf)


def strictest(*bases: Basis) -> Basis:
    """For a figure that is made from several, as a gap is from its two sides."""
    return min(bases, key=lambda basis: (not basis.is_private, basis.people))


def people_by_level(codes: Indices, size: int, subjects: Indices | None) -> Indices:
    if subjects is not None:
        codes = pd.unique(subjects * size + codes) % size
    return np.bincount(codes, minlength=size)


def inner_range(values: Vector, subjects: Indices | None) -> tuple[float, float]:
    """The ends of an axis: a handful of people lie at or beyond each, and not one alone."""
    lows = values
    highs = values
    if subjects is not None:
        by_person = pd.Series(values).groupby(subjects)
        lows = np.asarray(by_person.min())
        highs = np.asarray(by_person.max())
    place = min(FEWEST_PEOPLE, (len(lows) + 1) // 2) - 1
    return float(np.partition(lows, place)[place]), float(-np.partition(-highs, place)[place])


class Confidential(str):
    """A sentence for the analyst alone, such as one with row numbers, and what others are told."""

    public: str

    def __new__(cls, text: str, public: str) -> Self:
        sentence = super().__new__(cls, text)
        sentence.public = public
        return sentence

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return str(self), self.public


def withhold(results: Result) -> Result:
    """The same results, without those whose `basis` is private.

    Such a result is left out of whatever holds it. If its class names fields as `ALWAYS_SHOWN`,
    such as a group's label and size, it stays with those alone. So a new figure is withheld unless
    somebody says otherwise.
    """
    return cast(Result, _rebuilt(results, _withheld))


def make_public(results: Result) -> Result:
    """The same results, with each confidential sentence in its public form."""
    return cast(Result, _rebuilt(results, _public))


def _withheld(value: Any) -> Any:
    if not getattr(value, "basis", WHOLE_TABLE).is_private:
        return value
    if not hasattr(value, "ALWAYS_SHOWN"):
        return None
    kept = {"basis", *value.ALWAYS_SHOWN}
    return replace(value, **{f.name: _blank(f) for f in fields(value) if f.name not in kept})


def _blank(field: Field[Any]) -> object:
    if field.default_factory is not MISSING:
        return field.default_factory()
    return None if field.default is MISSING else field.default


def _public(value: Any) -> Any:
    return value.public if isinstance(value, Confidential) else value


def _rebuilt(value: Any, change: Callable[[Any], Any]) -> Any:
    """With `change` applied at every depth. An item that it turns into None is left out."""
    value = change(value)
    if type(value) in (tuple, list):
        pairs = ((item, _rebuilt(item, change)) for item in value)
        return type(value)(new for old, new in pairs if new is not None or old is None)
    if isinstance(value, Mapping):
        entries = ((key, item, _rebuilt(item, change)) for key, item in value.items())
        return {key: new for key, old, new in entries if new is not None or old is None}
    if _is_a_result(value):
        return replace(
            value, **{f.name: _rebuilt(getattr(value, f.name), change) for f in fields(value)}
        )
    return value


def _is_a_result(value: Any) -> bool:
    """A dataclass that holds the rows themselves has no equality, and stays as it is."""
    return is_dataclass(value) and type(value).__eq__ is not object.__eq__
