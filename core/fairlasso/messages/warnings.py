"""Warnings about the columns, the fit and the repair, and notes on what an audit leaves out."""

from collections.abc import Iterable, Sequence
from typing import SupportsInt

from fairlasso._privacy import Confidential
from fairlasso._words import about_rows, amount, direction, percent, quoted

NO_SEARCH_OF_RATES = (
    "A yes or a no has no amount to split or to move, so it has no search for two humps and no "
    "repair. Its gaps are measured, and nobody's decision is changed."
)
NO_SEARCH_OF_SCORES = (
    "A score for a yes or a no has no search for two humps and no repair: the only two to find "
    "would be the yeses and the noes."
)
NO_SEARCH_UNADJUSTED = (
    "With no predictor there is no search for hidden groups, since any difference between rows "
    "would look like one."
)
ROWS_ARE_PEOPLE = (
    "The table's rows are counts, so it was audited as if it had a row for each person. A number "
    "of rows in the results is a number of people."
)

ONLY_ONE_GROUP = "Every row fell into one group, so there is no split to describe. Try a smaller γ."
NOT_THE_TESTED_GROUPS = (
    "The groups shown are not the ones that the test found, so do not rely on them. The "
    "likelihood method, with γ and λ unset, usually finds those; if not, the table may "
    "hold more than two groups."
)
PEOPLE_IN_BOTH_HUMPS = (
    "Many people have rows in both of the humps that the test found, so what parts the humps "
    "changes from row to row, as a bonus or part-time work can. The groups shown keep each person "
    "whole, so do not rely on them or on their repair. Add what changes as a column, or audit one "
    "period at a time."
)
MORE_THAN_TWO_GROUPS = (
    "The rows fall into more than two groups, but the labels have only two, so they merge or cut "
    "through real groups. A repair by those labels would move many rows by the wrong amount: do "
    "not use it. Look for a category that is missing from the table or left out of the fit, such "
    "as a pay scale, a grade or a site. If it may fairly explain the target, make it a predictor "
    "and run again."
)
NOT_CONVERGED = "The solver stopped at its limit of steps before it had settled."

KEEP_THE_TOTAL = "Keep the total instead"
USE_AS_PROBABILITY = "Use it as the probability"
MAKE_IT_A_PREDICTOR = "Make it a predictor"


def compare_button(attributes: Sequence[str]) -> str:
    return "Compare it" if len(attributes) == 1 else "Compare them"


def counts_as_explained(attributes: Sequence[str]) -> str:
    if len(attributes) == 1:
        cause = "it is a predictor"
        remedy = "compare it as a known attribute"
    else:
        cause = "they are predictors"
        remedy = "compare them as known attributes"
    return (
        f"A gap by {quoted(attributes)} counts as explained here, because {cause}. To measure "
        f"that gap, {remedy}."
    )


def looks_like_a_probability(column: str) -> str:
    return (
        f"“{column}” looks like each row's probability of being in a group. As a predictor it "
        "explains that group's gap away. Name it as the probability to measure the gap."
    )


def groups_coincide_with(column: str) -> str:
    return (
        f"The groups nearly coincide with “{column}”, which is not in the fit. If it may fairly "
        "explain the target, make it a predictor and run again."
    )


def predictors_explain_too_much(columns: Iterable[str]) -> str:
    return (
        f"The predictors ({quoted(columns, 3)}) explain over 99% of the target. If one of them "
        "is computed from it, that hides any bias: exclude it."
    )


def in_the_target(target: str, warning: str) -> str:
    """For a warning that names no column by itself."""
    return f"In “{target}”: {warning}"


def worse_than_a_plain_lasso(error: float, plain_error: float) -> str:
    return (
        f"This fit is worse than a plain lasso with no groups (mean squared error "
        f"{amount(error)} against {amount(plain_error)}). γ is larger than the differences in "
        "the data, so every row is pushed too far, and the predictors' weights are distorted to "
        "make up for it. Let the likelihood method estimate γ."
    )


def debiasing_worsens_the_gap(before: float, after: float, *, gamma_is_too_large: bool) -> str:
    if before * after >= 0:
        change = "widens"
    elif abs(after) > abs(before):
        change = "flips and widens"
    else:
        change = "flips"
    if gamma_is_too_large:
        cause = "γ is far larger than the gap that the data hold."
    else:
        cause = "The groups also differ in their predictors, which favour the lower one."
    return (
        f"Debiasing {change} the gap between the groups' means, from {amount(before)} to "
        f"{amount(after)}. {cause}"
    )


def gamma_is_too_small(gap: str, tested_gap: str) -> str:
    """Both gaps are as `gap_size` writes them."""
    return (
        f"The groups that the test found lie about {tested_gap} apart, but the gap shown is only "
        f"{gap}. Do not rely on it or on the split shown: debiasing would leave most of the gap in "
        "place. If you set `gamma`, clear it, and let the likelihood method estimate it."
    )


def gap_is_not_constant(in_lowest_fifth: str, in_highest_fifth: str) -> str:
    """Both gaps are as `gap_size` writes them."""
    return (
        f"The gap is not constant: it is about {in_lowest_fifth} in the fifth of the rows that "
        f"are expected to be lowest, and {in_highest_fifth} in the highest fifth. The gap shown "
        "is a typical row's, and debiasing moves every row by that much."
    )


def repair_is_set_by_a_few(
    target: str, attribute: str | None, groups: Sequence[str], share: float
) -> str:
    """`attribute` is None for the hidden groups. `share` is how far the target is moved."""
    if attribute is None:
        who = f"the small {groups[0]} group"
    else:
        who = f"{quoted(groups)} in “{attribute}”"
    return (
        f"This way of debiasing lets the few rows of {who} set everyone's “{target}”, which ends "
        f"up {percent(abs(share))} {direction(share)} as a result."
    )


def left_out_of_the_search(target: str, positions: Iterable[SupportsInt]) -> Confidential:
    opening = (
        f"Left out of the search for hidden groups, because “{target}” is far from what the "
        "predictors and either group explain"
    )
    return about_rows(opening, positions)
