"""The findings in plain sentences, the same on the page, in the report and in the terminal."""

from typing import TYPE_CHECKING

from fairlasso._words import amount, counted, p_text, percent
from fairlasso.findings import Assumptions, Comparison, CrossCheck, RowAccount, Rule, Stability
from fairlasso.settings import Debias

if TYPE_CHECKING:
    from fairlasso.result import Audit

DESCRIPTIVE = (
    "Descriptive only: there is no evidence that these two groups exist. The method splits any "
    "table, even pure noise. Do not act on the labels or the debiased values."
)
DEBIAS_NAMES: dict[Debias, str] = {
    "remove": "Remove the estimated bias",
    "equalize": "Equalise the two means",
    "raise": "Raise the lower group only",
}
REMEDIES = (
    "The gap is the higher group's mean less the lower's. Its unexplained part is what the "
    "predictors do not account for. The cost is the change in the target's total."
)
NO_PREDICTORS = "No predictor explains enough of the target to be kept."
NO_REPAIRS = "Nothing had to be guessed, repaired or left out."
NO_COMPARISON = (
    "No known attribute was compared. Where the table has one, such as gender, comparing it finds "
    "far smaller gaps than a search for hidden groups can."
)
LIMITS = (
    "It shows no cause. Any yes/no factor that is missing from the table, such as part-time work, "
    "looks the same as bias.",
    "No evidence is not fairness. Most real pay gaps are far smaller than the spread between "
    "people, and no method can find those without knowing the attribute.",
    "Bias that works through a predictor, such as grade or job title, counts as explained.",
    "A row's group is an estimate, and no ground for a decision about one person.",
    "“Higher” and “lower” mean above and below what the predictors explain. Which group is harmed "
    "depends on the target.",
)


def headline(audit: "Audit") -> str:
    """The verdict in one sentence."""
    target = f"“{audit.settings.target}”"
    if audit.verdict == "too_little_data":
        return f"There is too little data to tell whether {target} hides two groups."
    if audit.verdict == "no_evidence":
        return f"There is no evidence of two hidden groups in {target}."
    if audit.gap.low is None or audit.evidence.contradicts(audit.fit):  # the gap is no finding
        return f"The rows fall into two groups in {target}, beyond what the predictors explain."
    return (
        f"The rows fall into two groups, {gap_text(audit)} apart in {target}, "
        "beyond what the predictors explain."
    )


def caveat(audit: "Audit") -> str:
    """What the verdict does not mean."""
    if audit.verdict == "two_groups":
        return (
            "This is not proof of bias: any yes/no factor that is missing from the predictors "
            "(part-time work, say) looks the same."
        )
    if audit.verdict == "too_little_data":
        return (
            f"Only {counted(len(audit.evidence.rows), 'row')} could be tested, and the test needs "
            "a few dozen. The split shown is descriptive only."
        )
    return (
        f"That does not mean fair: the smallest gap that this table could have revealed is about "
        f"{detectable_text(audit)}, and more if one group is small. "
        "The split shown is descriptive only."
    )


def advice(audit: "Audit") -> list[str]:
    """The warnings about the fit, and any better choice of scale."""
    suggestion = (
        f"A log scale fits “{audit.settings.target}” better: its differences act like percentages. "
        "Try the audit on a log scale."
    )
    return [*audit.warnings, *([suggestion] if audit.log_suggested else [])]


def gap_text(audit: "Audit") -> str:
    return _size(audit.gap.estimate, audit.gap.percent)


def interval_text(audit: "Audit") -> str:
    gap = audit.gap
    if gap.low is None or gap.high is None:
        return "set, not estimated"
    return f"95% interval {_size(gap.low, gap.percent_low)} to {_size(gap.high, gap.percent_high)}"


def detectable_text(audit: "Audit") -> str:
    return _size(audit.detectable_gap, audit.detectable_percent)


def key_figures(audit: "Audit") -> list[tuple[str, str, str]]:
    """The label, value and small print of each headline figure."""
    rows, higher, p_value = len(audit.split), int(audit.split.higher.sum()), audit.evidence.p_value
    gap = "Gap" if audit.verdict == "two_groups" else "Gap (descriptive)"
    strength = "no test" if p_value is None else p_text(p_value)
    reach = "too few rows" if p_value is None else f"can reveal a gap of {detectable_text(audit)}"
    return [
        (gap, gap_text(audit), interval_text(audit)),
        ("Higher group", counted(higher, "row"), f"{percent(higher / rows)} of those fitted"),
        (
            "Lower group",
            counted(rows - higher, "row"),
            f"{percent(1 - higher / rows)} of those fitted",
        ),
        ("Test for two groups", strength, reach),
    ]


def row_figures(audit: "Audit", account: RowAccount) -> list[tuple[str, str, str]]:
    """As `key_figures`, for one row."""
    chance = f"{percent(account.p_higher)} chance of the higher group"
    return [
        ("Value", amount(account.actual), "as in the table"),
        ("Expected", amount(account.expected), f"the average row: {amount(account.baseline)}"),
        (
            "Group",
            "higher" if account.p_higher >= 0.5 else "lower",
            "this method gives no probability" if audit.fit.mixture is None else chance,
        ),
    ]


def rule(found: Rule | None) -> str:
    if found is None:
        return "There is too little here to look for a rule."
    guessing = f"always guessing the larger group is right for {percent(found.baseline)}"
    if found.text is None:
        return (
            "No short rule tells the groups apart: the best is right for "
            f"{percent(found.accuracy)} of unseen rows, and {guessing}."
        )
    return f"{found.text} This is right for {percent(found.accuracy)} of unseen rows; {guessing}."


def alignment(comparison: Comparison) -> str:
    name = f"“{comparison.column}”"
    if comparison.effect is None or comparison.p_value is None:
        return f"{name} cannot be set against the hidden groups."
    measure = f"(Cramér's V {comparison.effect:.2f}, {p_text(comparison.p_value)})"
    if comparison.p_value >= 0.05:
        return f"{name} does not line up with the hidden groups {measure}."
    degree = (
        "closely" if comparison.effect > 0.5 else "partly" if comparison.effect > 0.2 else "weakly"
    )
    return f"{name} lines up {degree} with the hidden groups {measure}."


def known_gaps(comparison: Comparison) -> str:
    """The comparison's own verdict, which holds whatever the blind test says."""
    name = f"“{comparison.column}”"
    known = [gap for gap in comparison.gaps if gap.low is not None and gap.high is not None]
    clear = [gap for gap in known if (gap.low or 0) * (gap.high or 0) > 0]
    if not known:
        return f"No gap by {name} could be adjusted for the predictors."
    gap = max(clear or known, key=lambda each: abs(each.adjusted or 0))
    size = (
        f"{gap.level} against {gap.reference} is {_size(gap.adjusted, gap.percent)} (95% interval "
        f"{_size(gap.low, gap.percent_low)} to {_size(gap.high, gap.percent_high)})"
    )
    if len(comparison.gaps) == 1:
        meaning = "chance hardly explains" if clear else "chance could explain"
        return f"By {name}, the adjusted gap of {size}, which {meaning}."
    return (
        f"By {name}, the adjusted gap of {size}. The interval excludes zero for {len(clear)} of "
        f"{counted(len(known), 'level')}; chance alone does that for 1 in 20."
    )


def assumptions(found: Assumptions) -> list[str]:
    if found.smallest_eigenvalue is None:
        return ["No predictor was chosen, so the paper's two assumptions do not apply."]
    distinct = (
        "above 0, so no chosen predictor is a blend of the other chosen ones"
        if found.positive_definite
        else "so a chosen predictor is a blend of the others, and their weights are not unique"
    )
    separate = (
        "below 1, so no predictor that was left out can pass for the chosen ones"
        if found.incoherent
        else "not below 1, so a predictor that was left out resembles the chosen ones and could "
        "take their place"
    )
    return [
        f"The smallest eigenvalue on the support is {found.smallest_eigenvalue:.3f}, {distinct}.",
        f"The mutual incoherence is {amount(found.incoherence)}, {separate}.",
    ]


def coverage(audit: "Audit") -> str:
    return f"{len(audit.split):,} of {counted(len(audit.table), 'row')} fitted"


def fitted(audit: "Audit") -> str:
    scale = ", on a log scale" if audit.settings.log else ""
    return (
        f"Method {audit.settings.method}{scale}, with γ = {amount(audit.gap.estimate / 2)} and "
        f"λ = {amount(audit.fit.lam)}."
    )


def stability(found: Stability) -> str:
    return (
        f"“Chosen in” is the share of {counted(found.resamples, 'fit')}, each on a random "
        f"{counted(found.rows, 'row')}, that kept the predictor. Fewer rows keep fewer predictors."
    )


def convergence(audit: "Audit") -> str:
    fit = audit.fit
    steps = counted(len(fit.objective_path), "step")
    origin = "from one start" if fit.starts == 1 else f"as the best of {fit.starts} starts"
    settled = f"settled in {steps}" if fit.converged else f"had not settled after {steps}"
    check = (
        "The KKT check passes: the fit is stationary, though a better one may exist."
        if fit.kkt.passed
        else "The KKT check fails: the fit is not yet stationary."
    )
    flat = not fit.converged and fit.mixture is not None and audit.verdict != "two_groups"
    excuse = " That is usual where one group fits about as well as two." if flat else ""
    return f"The solver {settled}, {origin}. {check}{excuse}"


def cross_check(found: CrossCheck) -> str:
    agreed = f"{found.same_as_closed_form} of {found.rows}"
    sentence = f"SCS and the closed form agree on {agreed} sampled rows."
    if found.same_as_fit == found.same_as_closed_form:
        return sentence
    return (
        f"{sentence} This fit agrees on {found.same_as_fit}, because the likelihood method also "
        "weighs how common each group is."
    )


def _size(in_units: float | None, in_percent: float | None) -> str:
    return amount(in_units) if in_percent is None else f"{in_percent:,.1f}%".replace("-", "−")
