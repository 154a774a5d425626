"""What was decided for the user: a column's role, a guess with its alternative, a warning."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, TypeAlias

from fairlasso.settings import Role

Standing: TypeAlias = Literal["open", "suspect", "by_fit", "settled"]
CHOSEN = "your choice"
MOSTLY_EMPTY = "mostly empty"


class Sign(StrEnum):
    """Why a column may follow from the target or the attribute, and be no cause of the target."""

    FOLLOWS_TARGET = "goes very closely with the target"
    HEADED_LIKE_TARGET = "has a heading like the target's"
    GIVES_TARGET = "gives the target exactly, with a few other columns"
    BANDS_OF_TARGET = "cuts the target into bands that never overlap"
    SETTLES_OUTCOME = "all but settles the outcome, by its value or by being filled in"
    TELLS_ATTRIBUTE = "nearly tells who is in which group"
    HEADED_LIKE_ATTRIBUTE = "has a heading like the attribute's"


@dataclass(frozen=True)
class Column:
    name: str
    role: Role
    reason: str
    kind: Role  # how it is read to describe the groups; "left_out" if it cannot describe them
    personal: bool = False  # its cells identify people, so its levels are numbered and not named
    notes: tuple[str, ...] = ()  # how it was read; each is told once, for all columns that have it
    identifies: bool = False  # rows that share a value may be about the same person
    otherwise: Role | None = None  # the role that it would have if the guess were wrong
    signs: tuple[Sign, ...] = ()  # none once the analyst has answered for it
    joined_levels: tuple[tuple[str, str], ...] = ()  # pairs of names for one job
    code_of: str | None = None  # the column that says the same in words


@dataclass(frozen=True)
class Guess:
    """A choice made for the user, and the change of `Settings` that undoes it.

    `standing` says when the alternative is a real rival:

    - "open": unless chance explains the difference, as it may where fewer rows inform the gap;
    - "suspect": always, since the present model may be wrong however well it fits;
    - "by_fit": unless it fits the same rows clearly worse;
    - "settled": never, since the data have spoken against it, or it asks another question.
    """

    columns: tuple[str, ...]
    assumed: str  # a sentence
    otherwise: str  # a sentence's opening, such as "Without “bonus”"
    action: str  # the change in a few words, with no user's text in them
    change: Mapping[str, object]
    standing: Standing = "open"
    offered: bool = False  # worth a warning whatever it does to the gap
    for_review: bool = False  # the review of the columns asks the same


@dataclass(frozen=True)
class Caution:
    """A warning, with the change of settings that would answer it."""

    text: str
    action: str | None = None  # the change in a few words, with no user's text in them
    change: Mapping[str, object] = field(default_factory=dict)  # fields of `Settings`
    of_repair: bool = False  # it holds only for the chosen way of debiasing
    other_answer: "Caution | None" = None  # a second button, where the question has two answers
    hangs_on: str | None = None  # a column that may be misread, so that no figure would hold


def unusable(
    name: str,
    reason: str,
    *,
    personal: bool = False,
    identifies: bool = False,
    otherwise: Role | None = None,
) -> Column:
    """A column that neither explains the target nor describes a group."""
    return Column(name, "left_out", reason, "left_out", personal, (), identifies, otherwise)
