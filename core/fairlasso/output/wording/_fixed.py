"""Sentences that are the same for every audit."""

from fairlasso.settings import Debias

DESCRIPTIVE = (
    "Descriptive only: there is no evidence that these hidden groups exist. The method splits "
    "any table, even pure noise. Do not act on the labels, or on values debiased by them."
)
LABELS_DESCRIPTIVE = (
    "The export also labels two hidden groups, for which there is no evidence. Those labels have "
    "no part in this repair."
)
DEBIAS_NAMES: dict[Debias, str] = {
    "remove": "Remove the estimated bias",
    "equalize": "Equalise the means",
    "raise": "Raise the lower group only",
    "balance": "Close the gap and keep the total",
}
REMEDIES = (
    "The gap is the higher group's mean less the lower's. Its unexplained part is what the "
    "predictors do not account for. The cost is the change in the target's total."
)
UNADJUSTED = (
    "These gaps allow for nothing, and are shares of the reference's mean and median. Rows that "
    "tie at a boundary are shared between the two quarters."
)
HIDDEN_GROUPS = "(the hidden groups)"  # in a list of columns to choose from
NO_PREDICTORS = "No predictor explains enough of the target to be kept."
NO_REPAYING = "No row is repaid on a probability, which does not say who is in the group."
NO_REPAIRS = "Nothing had to be guessed, repaired or left out."
NO_COMPARISON = (
    "No known attribute was compared. Where the table has one, such as gender, comparing it finds "
    "far smaller gaps than a search for hidden groups can."
)
LIMITS = (
    "It shows no cause. Any factor that is missing from the table, such as part-time work, looks "
    "the same as bias.",
    "No evidence is not fairness. Most real pay gaps are far smaller than the spread between "
    "people, and no method can find those without knowing the attribute.",
    "Bias that works through a predictor, such as grade or job title, counts as explained.",
    "A row's hidden group is an estimate, and no ground for a decision about one person.",
    "“Higher” and “lower” mean above and below what the predictors explain. Which group is harmed "
    "depends on the target.",
)
