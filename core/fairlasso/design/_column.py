"""What was decided about one column."""

from dataclasses import dataclass

from fairlasso.settings import Role

CHOSEN = "your choice"
MOSTLY_EMPTY = "mostly empty"


@dataclass(frozen=True)
class Column:
    name: str
    role: Role
    reason: str
    kind: Role  # how it is read to describe the groups; "left_out" if it cannot describe them
    personal: bool = False  # its cells identify people, so its levels are numbered and not named
    notes: tuple[str, ...] = ()  # how it was read; each is told once, for all columns that have it
    identifies: bool = False  # rows that share a value may be about the same person


def unusable(name: str, reason: str, *, personal: bool = False, identifies: bool = False) -> Column:
    """A column that neither explains the target nor describes a group."""
    return Column(name, "left_out", reason, "left_out", personal, identifies=identifies)
