"""The search by clues: what its groups are called, and its warnings."""

from collections.abc import Iterable, Sequence

from fairlasso._words import listed, quoted

CLUES = "(clues)"  # in the place of an attribute
LEAVE_IT_OUT = "Leave it out"
A_CUT_LEANS = (
    "Even the best yes/no prediction says yes too seldom where the chance is low, and too often "
    "where it is high. So a clue that goes with that chance stands out in a fair model too. If you "
    "have the score behind the prediction, audit that."
)


def may_follow_from(clue: str, source: str, signs: Iterable[str]) -> str:
    """Each sign goes on from "It"."""
    return (
        f"The clue “{clue}” may follow from “{source}”: it {listed(signs)}. It would then reveal a "
        "group in any table, and the finding would mean nothing."
    )


def fixed_by_the_predictors(clues: Sequence[str]) -> str:
    return (
        f"The predictors tell all that {quoted(clues)} could tell as a clue, so no gap can show "
        "along it. Bias that works through a predictor counts as explained. If a predictor says "
        "whom each row is about, name it in `person`."
    )


def any_of(values: Sequence[str], *, are_names: bool) -> str:
    """For a rule's condition, such as "district is North or West"."""
    return f"one of {len(values):,} names" if are_names else listed(values, 6, last="or")
