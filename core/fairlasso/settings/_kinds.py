"""The kinds of audit. `design.kind_of` decides which one some settings ask of a table."""

from enum import Enum


class Kind(Enum):
    """What is audited. Each value completes the sentence "The target is …"."""

    AMOUNT = "an amount"
    PREDICTED_AMOUNT = "a predicted amount"
    DECISION = "a yes or a no"
    PASS_MARK = "a number with a pass mark"
    PREDICTED_DECISION = "a predicted yes or no"
    SCORE = "a score for a yes or a no"  # nothing is decided: its truth is audited, at equal scores
    SCORE_WITH_PASS_MARK = "a score with a pass mark"

    @property
    def is_amount(self) -> bool:
        """Whether gaps are between means. In every other kind they are between rates."""
        return self in AMOUNTS

    @property
    def is_decision(self) -> bool:
        """Whether somebody gets a yes or a no, so that there are impact ratios."""
        return self in RATES and self is not Kind.SCORE

    @property
    def is_number(self) -> bool:
        """Whether the target's column is read as numbers, which can be added to and divided."""
        return self in NUMBERS

    @property
    def has_score(self) -> bool:
        """Whether the target is a number that predicts a yes or a no."""
        return self in (Kind.SCORE, Kind.SCORE_WITH_PASS_MARK)


EVERY_KIND = frozenset(Kind)
AMOUNTS = frozenset({Kind.AMOUNT, Kind.PREDICTED_AMOUNT})
RATES = EVERY_KIND - AMOUNTS
NUMBERS = EVERY_KIND - {Kind.DECISION, Kind.PREDICTED_DECISION}
WITH_PREDICTORS = EVERY_KIND - {Kind.SCORE}
