"""What is audited: an amount with its parts, divisor and rows, or a yes or a no."""

from fairlasso.design.target._amounts import NO_NUMBERS, holds_amounts
from fairlasso.design.target._counts import row_for_each_person
from fairlasso.design.target._exports import (
    added_earlier,
    added_names,
    added_with_verdict,
    source_of,
)
from fairlasso.design.target._kind import kind_of
from fairlasso.design.target._outcome import (
    Outcome,
    has_two_outcomes,
    yes_rows,
)
from fairlasso.design.target._rows import (
    ABSURD,
    NO_DIVISOR,
    NO_TARGET,
    OUTSIDE,
    ZERO,
    is_true_of_its_group,
)
from fairlasso.design.target._target import Scale, Target, read_target
