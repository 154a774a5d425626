"""What is audited: an amount with its parts, divisor and rows, or a yes or a no."""

from fairlasso.design.target._exports import added_earlier, added_names, source_of
from fairlasso.design.target._outcome import (
    Outcome,
    has_two_outcomes,
    is_yes,
    is_yes_or_no,
    yes_rows,
)
from fairlasso.design.target._target import (
    ABSURD,
    NO_NUMBERS,
    NO_TARGET,
    OUTSIDE,
    ZERO,
    Scale,
    Target,
    is_amount,
    read_target,
)

__all__ = [
    "ABSURD",
    "NO_NUMBERS",
    "NO_TARGET",
    "OUTSIDE",
    "ZERO",
    "Outcome",
    "Scale",
    "Target",
    "added_earlier",
    "added_names",
    "has_two_outcomes",
    "is_amount",
    "is_yes",
    "is_yes_or_no",
    "read_target",
    "source_of",
    "yes_rows",
]
