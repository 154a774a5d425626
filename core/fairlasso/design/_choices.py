"""What was decided for the user: a column's role, a guess with its alternative, a warning."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Literal, Self, TypeAlias

from fairlasso.messages import columns as messages
from fairlasso.settings import Role

Standing: TypeAlias = Literal["open", "suspect", "by_fit", "settled"]


class Cause(Enum):
    """Why a column has its role, where a later step depends on that. `reason` says it in words."""

    OTHER = auto()
    CHOSEN = auto()  # by the analyst
    NOT_NAMED = auto()  # the analyst named the predictors, and it is none of them
    MOSTLY_EMPTY = auto()
    IDENTIFIER = auto()  # by its heading
    UNIQUE_TEXT = auto()  # short texts that hardly recur: identifiers or names
    RESTATES_TARGET = auto()
    IN_BANDS = auto()  # this and the next four are ways of restating the target
    AS_A_RANK = auto()
    AT_RATES = auto()
    PART_OF_A_SUM = auto()
    PART_OF_A_PRODUCT = auto()
    DECIDES = auto()  # a yes/no target can be read off it


class Sign(Enum):
    """Why a column may follow from the target or the attribute, and be no cause of the target.

    Each value is words that can follow "It".
    """

    FOLLOWS_TARGET = messages.FOLLOWS_TARGET
    HEADED_LIKE_TARGET = messages.HEADED_LIKE_TARGET
    GIVES_TARGET = messages.GIVES_TARGET
    BANDS_OF_TARGET = messages.BANDS_OF_TARGET
    SETTLES_OUTCOME = messages.SETTLES_OUTCOME
    TELLS_ATTRIBUTE = messages.TELLS_ATTRIBUTE
    HEADED_LIKE_ATTRIBUTE = messages.HEADED_LIKE_ATTRIBUTE


@dataclass(frozen=True)
class Column:
    name: str
    role: Role
    reason: str  # for readers; code asks `cause`
    kind: Role  # how it is read to describe the groups; "left_out" if it cannot describe them
    personal: bool = False  # its cells identify people, so its levels are numbered and not named
    notes: tuple[str, ...] = ()  # how it was read; each is told once, for all columns that have it
    identifies: bool = False  # rows that share a value may be about the same person
    otherwise: Role | None = None  # the role that it would have if the guess were wrong
    signs: tuple[Sign, ...] = ()  # none once the analyst has answered for it
    joined_levels: tuple[tuple[str, str], ...] = ()  # pairs of names for one job
    code_of: str | None = None  # the column that says the same in words
    cause: Cause = Cause.OTHER

    @property
    def is_an_identifier(self) -> bool:
        """Whether it was taken for a key, which may or may not recur."""
        return self.identifies or self.cause in (Cause.IDENTIFIER, Cause.UNIQUE_TEXT)

    def with_role(self, role: Role, reason: str, cause: Cause = Cause.OTHER) -> Self:
        """A role, its reason and its cause change together."""
        return replace(self, role=role, reason=reason, cause=cause)

    def chosen_as(self, role: Role) -> Self:
        """In the fit because the analyst says so, and no longer a guess."""
        chosen = self.with_role(role, messages.CHOSEN, Cause.CHOSEN)
        return replace(chosen, kind=role, identifies=False, otherwise=None)


@dataclass(frozen=True)
class Guess:
    """A choice made for the user, and the change of `Settings` that undoes it.

    `standing` says when the alternative is a real rival:

    - "open": unless chance explains the difference, as it may where the gap rests on fewer rows;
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

    @property
    def changes_the_divisor(self) -> bool:
        """Whether the alternative measures the target per another unit."""
        return "per" in self.change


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
    cause: Cause = Cause.OTHER,
    *,
    personal: bool = False,
    identifies: bool = False,
    otherwise: Role | None = None,
) -> Column:
    """A column that neither explains the target nor describes a group."""
    return Column(
        name,
        role="left_out",
        reason=reason,
        kind="left_out",
        personal=personal,
        identifies=identifies,
        otherwise=otherwise,
        cause=cause,
    )
