"""Sentences that are the same for every audit."""

from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso.settings import Debias

DESCRIPTIVE = (
    "Descriptive only: the test did not confirm these two hidden groups. The method splits any "
    "table, even pure noise. Do not act on the labels, or on values debiased by them."
)
LABELS_DESCRIPTIVE = (
    "The export also labels two hidden groups, which the test did not confirm. Those labels have "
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
    "The gap is the higher group's mean less the lower group's. Its unexplained part is what the "
    "other columns do not account for. The cost is the change in the total over all rows, in the "
    "table's own units."
)
UNADJUSTED = (
    "These figures are not adjusted. Each gap is a percentage of the reference group's mean or "
    "median. The last four columns give each group's share of each quarter of the table, from the "
    "lowest amounts to the highest."
)
IMPACT_RATIOS = (
    "An impact ratio is how often a group gets the favourable outcome, divided by how often the "
    "best-placed group does (of those with at least 2% of the rows). A ratio under four fifths "
    "(0.8) is marked, and is a finding if it is unlikely to be chance. The shortfall is how many "
    "more favourable outcomes would make the rates equal. This claims no compliance."
)
RATES_WITHIN = (
    "Each ratio and shortfall is against the best-placed group in the same part of the table. "
    "Among many parts, some ratios are low by chance, so a mark here is not a finding."
)
CROSSED_ERRORS = "Each combination of groups is tested against all the others together."
MEAN_ERRORS = (
    "An error is the prediction less the truth, and on a log scale a percentage of the truth. The "
    "gap in the mean error is not adjusted. The gap in the size of the errors is."
)
CALIBRATION = (
    "This compares how often the event really happened to people who had the same score. It is an "
    "average over all scores: the chart shows whether it differs between low and high ones."
)
AUCS = (
    "The AUC says how well the score ranks people within a group: 0.5 is no better than chance, "
    "and 1 is perfect. A fair score can still rank one group better, if its members differ more in "
    "their risk."
)
ERROR_RATES = (
    "The false positive rate is how often the model says yes when the truth is no. The false "
    "negative rate is how often it says no when the truth is yes. Precision is how often its yes "
    "is right. Where the truth's own rate differs by group, no imperfect model can make all three "
    "equal."
)
P_VALUES = (
    "The 95% interval is the range in which the true gap probably lies. A p-value under 0.05 means "
    "that the gap is unlikely to be chance; it is corrected for the number of groups tested."
)
ALTERNATIVES = (
    "Each line is the gap with one of the audit's choices made the other way. One that changes the "
    "finding is also a warning. One that asks another question, or fits the table clearly worse, "
    "is only listed. In a long table, a line that changes little is approximate."
)
NO_ALTERNATIVES = "The audit made no choice about this table that could be tried another way."
WITHHELD_ALTERNATIVES = (
    "The audit's choices were tried the other way. Those figures are withheld, like the gap's."
)
RARE_VALUES = (
    f"A value that fewer than {FEWEST_PEOPLE} people have may be a remark about one of them, so "
    "the results give it a number. This key is not in the report."
)
SHORTFALLS = (
    "Expected is what a comparable row of the best-placed group gets. About half of any group lies "
    "below it, often for reasons that are not in the table. This list says where to look, and is "
    "not a finding about a person."
)
HIDDEN_GROUPS = "(the hidden groups)"  # in a list of columns to choose from
NOT_ADJUSTED = "This audit adjusts for no column."
NO_PREDICTORS = "No column explains enough of the target to be kept."
NO_REPAYING = "Nobody is repaid on a probability, because it does not say who is in the group."
NO_REPAIRS = "Nothing had to be guessed, repaired or left out."
NO_COMPARISON = (
    "No known attribute was compared. Where the table has one, such as gender, comparing it finds "
    "far smaller gaps than a search for hidden groups can."
)
LIMITS = (
    "It does not show a cause. Any factor that is missing from the table looks the same as bias.",
    "Finding no gap does not show fairness. A small gap, or one for a small group, can be missed.",
    "Bias that works through another column, such as a grade or a score, counts as explained.",
)
LIMITS_OF_THE_SEARCH = (
    "Most real gaps are far smaller than the differences between people, and no method can find "
    "those without knowing the attribute.",
    "A row's hidden group is an estimate, and no ground for a decision about one person.",
    "“Higher” and “lower” mean above and below what the other columns explain. Which group is "
    "harmed depends on what was audited.",
)
