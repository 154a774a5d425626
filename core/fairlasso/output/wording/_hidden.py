"""The search for hidden groups, in sentences."""

from fairlasso._words import amount, counted, gap_size, p_text, percent
from fairlasso.findings import Findings, Rule
from fairlasso.output.wording._phrases import how_many


def headline(audit: Findings) -> str:
    """The verdict in one sentence, and a second where the evidence is on the line."""
    if audit.search.evidence.more_groups or not audit.search.evidence.borderline:
        return _verdict(audit)
    return f"{_verdict(audit)} The test is borderline: a few other rows could turn its verdict."


def _verdict(audit: Findings) -> str:
    target = f"“{audit.settings.target}”"
    noun = audit.measure.noun
    target = target if noun == audit.settings.target else noun
    explained_by = audit.search.evidence.explained_by
    if audit.verdict == "too_little_data":
        return f"There is too little data to tell whether {target} hides two groups."
    if audit.search.evidence.more_groups:
        return (
            f"The rows fall into more than two groups in {target}, beyond what the other columns "
            "explain."
        )
    if explained_by == "threshold":
        return (
            f"The rows form clusters in {target}, but the other columns say which row is in "
            "which, so none is a hidden group."
        )
    if explained_by == "pile":
        return (
            f"A pile of rows shares one value of {target}, apart from the rest. Among the rest, "
            "there is no evidence of two hidden groups."
        )
    if audit.verdict == "no_evidence" and audit.clues is not None:
        return f"The search that uses no clues sees no two humps in {target}."
    if audit.verdict == "no_evidence":
        opening = "But for a few outliers, there" if explained_by == "outliers" else "There"
        return f"{opening} is no evidence of two hidden groups in {target}."
    search = audit.search
    if search.gap.low is None or search.evidence.contradicts(search.fit):  # the gap is no finding
        return f"The rows fall into two groups in {target}, beyond what the other columns explain."
    return (
        f"The rows fall into two groups, {gap_text(audit)} apart in {target}, "
        "beyond what the other columns explain."
    )


def caveat(audit: Findings) -> str:
    """What the verdict does not mean."""
    if audit.search.evidence.more_groups:
        return (
            "This is not proof of bias: any category that is missing from the table, such as a pay "
            "scale, looks the same. The split shown has only two groups, so it is descriptive only."
        )
    if audit.verdict == "two_groups":
        return (
            "This is not proof of bias: any yes/no factor that is missing from the table, such as "
            "part-time work, looks the same."
        )
    if audit.verdict == "too_little_data":
        return (
            f"Only {counted(len(audit.search.evidence.rows), 'row')} could be tested, and the "
            "test needs a few dozen. The split shown is descriptive only."
        )
    if audit.search.evidence.explained_by == "threshold":
        return (
            "This result does not show fairness: a rule that is based on those columns can be "
            "unfair too, and the test cannot see past it to a smaller gap. The split shown is "
            "descriptive only."
        )
    reach = "This result does not show fairness: most real gaps are too small for this search."
    if audit.search.evidence.explained_by is not None:  # the headline then gives no figure
        reach = (
            "This result does not show fairness: the smallest gap that the rest could have "
            f"revealed is about {detectable_text(audit)}, and more if one group is small."
        )
    if audit.search.fit.one_group:
        return (
            f"{reach} One group fits best, so the split shown is descriptive only: it cuts the "
            "rows into halves."
        )
    if not _wider_than_detectable(audit):
        return f"{reach} The split shown is descriptive only."
    return f"{reach} The split shown is wider, but descriptive only: {_why_wider(audit)}."


def _wider_than_detectable(audit: Findings) -> bool:
    return audit.detectable_gap is not None and audit.search.gap.estimate > audit.detectable_gap


def _why_wider(audit: Findings) -> str:
    if audit.search.gap.low is None:
        return "its gap was set, not estimated"
    split = audit.search.split
    piled = audit.search.evidence.piled[split.design_rows]
    if any(piled[side].sum() > side.sum() / 2 for side in (split.higher, ~split.higher)):
        return "one side of it is mostly a pile of rows on one value"
    return "the test found no clear valley between its sides, as with a long tail or a small group"


def gap_text(audit: Findings) -> str:
    return gap_size(audit.search.gap.estimate, audit.search.gap.percent)


def interval_text(audit: Findings) -> str:
    gap = audit.search.gap
    if gap.low is None or gap.high is None:
        return "set, not estimated"
    low = gap_size(gap.low, gap.percent_low)
    high = gap_size(gap.high, gap.percent_high)
    return f"95% interval {low} to {high}"


def detectable_text(audit: Findings) -> str:
    in_percent = audit.detectable_percent
    return amount(audit.detectable_gap) if in_percent is None else percent(in_percent / 100)


def key_figures(audit: Findings) -> list[tuple[str, str, str]]:
    """The label, value and small print of each headline figure."""
    rows = len(audit.search.split)
    higher = int(audit.search.split.higher.sum())
    is_the_gap = audit.verdict == "two_groups" and not audit.search.evidence.more_groups
    gap = "Gap" if is_the_gap else "Gap (descriptive)"
    return [
        (gap, gap_text(audit), interval_text(audit)),
        ("Higher group", how_many(audit, higher), f"{percent(higher / rows)} of those fitted"),
        (
            "Lower group",
            how_many(audit, rows - higher),
            f"{percent(1 - higher / rows)} of those fitted",
        ),
        ("Test for two groups", *_test_figure(audit)),
    ]


def _test_figure(audit: Findings) -> tuple[str, str]:
    if audit.search.evidence.p_value is None:
        return "no test", "too few rows"
    if audit.search.evidence.more_groups:
        return "more than two", "the rows form three or more humps"
    if audit.search.evidence.explained_by == "threshold":
        return "not hidden", "the other columns explain the clusters"
    reach = f"can reveal a gap of {detectable_text(audit)}"
    if audit.search.evidence.explained_by == "pile":
        reach += ", beside the pile"
    elif audit.verdict == "no_evidence" and _wider_than_detectable(audit):
        reach += " between equal groups"
    if audit.search.evidence.borderline:
        reach = f"borderline; {reach}"
    return p_text(audit.search.evidence.p_value), reach


def rule(found: Rule | None) -> str:
    if found is None:
        return "There is too little here to look for a rule."
    guessing = f"always guessing the larger group is right for {percent(found.baseline)}"
    if found.text is None:
        return (
            "No short rule tells the groups apart: the best is right for "
            f"{percent(found.accuracy)} of the rows it was not made from, and {guessing}."
        )
    accuracy = f"This is right for {percent(found.accuracy)} of the rows it was not made from"
    return f"{found.text} {accuracy}; {guessing}."
