"""Sentences that are the same for every audit."""

from fairlasso._privacy import FEWEST_PEOPLE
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
    "shortfall": "Raise only those below expectation",
}
REMEDIES = (
    "The gap is the higher group's mean less the lower's. Its unexplained part is what the "
    "predictors do not account for. The cost is the change in the target's total."
)
UNADJUSTED = (
    "These gaps allow for nothing, and are shares of the reference's mean and median. Rows that "
    "tie at a boundary are shared between the two quarters."
)
IMPACT_RATIOS = (
    "An impact ratio is a level's favourable rate over the highest level's, of those with 2% of "
    "the rows or more. One under four fifths is marked, and is a finding only if chance does not "
    "explain it. The shortfall is how many more favourable outcomes would make the rates equal. "
    "This claims no compliance."
)
RATES_WITHIN = (
    "Each ratio and shortfall is against the highest rate in the same part of the table. Among "
    "many parts, some ratios are low by chance, so a mark here is no finding."
)
CROSSED_ERRORS = "Each pair of levels is tested against all the others together."
MEAN_ERRORS = (
    "An error is the prediction less the truth, and on a log scale a percentage of the truth. The "
    "gap in the mean error allows for nothing. That in its size allows for the predictors."
)
CALIBRATION = (
    "This is the gap in the truth's rate, with the score as the one predictor. It is an average "
    "over all scores: the chart shows whether it differs between low and high ones."
)
AUCS = (
    "The AUC is how often a row with the event outscores one without it, within the group. A fair "
    "score can still rank one group better, if its members differ more in their risk."
)
ERROR_RATES = (
    "A false positive is a yes where the truth is no, and a false negative the reverse. Precision "
    "is the share of the yeses that are right. Where the truth's own rate differs by level, no "
    "imperfect model can make all three equal."
)
ALTERNATIVES = (
    "Each line is the gap with one choice made the other way. A decisive one changes the finding, "
    "and is also a warning. One that asks another question, or fits the table clearly worse, is "
    "never decisive. In a long table, a line that is far from decisive is approximate."
)
NO_ALTERNATIVES = "No guess about this table had an alternative to try."
WITHHELD_ALTERNATIVES = (
    "The alternatives were tried, and their figures are withheld with the gap's."
)
RARE_VALUES = (
    f"A value that fewer than {FEWEST_PEOPLE} people have may be a remark about one of them, so "
    "the results give it a number. This key is not in the report."
)
SHORTFALLS = (
    "Expected is what a comparable row of the highest level gets. About half of any level lies "
    "below it, often for reasons that the table lacks: this list says where to look, and is no "
    "finding about a person."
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
    "It shows no cause. Any factor that is missing from the table looks the same as bias.",
    "No evidence is not fairness. A small gap, or one for a small level, can be missed.",
    "Bias that works through a predictor, such as a grade or a score, counts as explained.",
)
LIMITS_OF_THE_SEARCH = (
    "Most real gaps are far smaller than the spread between people, and no method can find those "
    "without knowing the attribute.",
    "A row's hidden group is an estimate, and no ground for a decision about one person.",
    "“Higher” and “lower” mean above and below what the predictors explain. Which group is harmed "
    "depends on the target.",
)
