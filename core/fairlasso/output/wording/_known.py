"""The gaps by what is known of an attribute, in sentences."""

from fairlasso._bounds import LEVEL
from fairlasso._words import counted, listed, p_text, percent, quoted, sentence
from fairlasso.findings import Comparison, Contrast, Findings, ProbableGap
from fairlasso.findings.known import SKIPPED_ROWS, TOGETHER, Alternative, Rate
from fairlasso.output.wording._phrases import (
    against_chance,
    change_in_gap,
    how_many,
    side_by_side,
    with_verb,
)
from fairlasso.settings import Kind

_WORTH_NAMING = 0.1  # of the unadjusted gap


def unadjusted_gap(gap: Contrast, *, in_full: bool) -> list[str]:
    """The unadjusted gap, and the column that explains most of it."""
    group, reference = gap.sides
    if gap.measure.is_rate:
        opening = f"Unadjusted, {side_by_side(gap, 'it')}."
    elif in_full:
        opening = f"Unadjusted, the mean is {gap.plain} for {group} than for {reference}."
    else:
        opening = f"Unadjusted, the mean is {gap.plain}."
    whole = "that difference" if gap.measure.is_rate else "that"
    return [opening, *explained(gap, whole, masks=not in_full)]


def explained(gap: Contrast, whole: str, *, masks: bool) -> list[str]:
    """The column that does most to a gap. That is how a reader catches one that is not fair.

    With `masks`, one that widens the gap is named too.
    """
    parts = [pair for pair in gap.parts if pair[0] not in ((SKIPPED_ROWS,), (TOGETHER,))]
    if not parts or gap.fitted is None:
        return []
    in_all = gap.raw_fitted - gap.fitted.value
    columns, part = max(parts, key=lambda pair: pair[1] * in_all)
    larger = max(abs(gap.raw_fitted), abs(gap.fitted.value), gap.fitted.margin)
    if min(abs(part), abs(in_all)) < _WORTH_NAMING * larger:
        return []
    names = quoted(columns, 3)
    if part * gap.raw_fitted <= 0 or not gap.has_parts:
        return [f"{with_verb(names, len(columns), 'mask')} a part of the gap."] if masks else []
    # Where other columns work against it, it is credited with no more than is explained in all.
    share = min(part / gap.raw_fitted, in_all / gap.raw_fitted)
    return [f"{with_verb(names, len(columns), 'explain')} {_share(share)} of {whole}."]


def _share(share: float) -> str:
    return "all" if share > 0.995 else percent(share)


def alternative(tried: Alternative) -> str:
    gap = tried.gap
    opening = f"{tried.guess.assumed} {tried.guess.otherwise}"
    if gap.fitted is None:
        return f"{opening}, the gap would tell about a few people, so it is withheld."
    return f"{opening}, {gap.in_words} ({gap.interval})."


def robustness(audit: Findings, subject: str) -> str | None:
    """How strong a missing factor would have to be, for a gap that stands out."""
    comparison = audit.presented.comparison(subject)
    gap = comparison.clearest if comparison else None
    if comparison is None or gap is None or not gap.stands_out or not gap.robustness_value:
        return None
    if not audit.is_adjusted or audit.kind is Kind.SCORE:
        return None  # the factor may then be in the table
    target = audit.settings.target
    text = (
        "Could a factor that is missing from the table explain the gap between "
        f"{listed(gap.sides)}? It would have to account for {percent(gap.robustness_value)} of the "
        f"remaining variation in both “{subject}” and “{target}”."
    )
    strongest = comparison.benchmark
    if strongest is None:
        return text
    return (
        f"{text} For comparison, a factor as strong as the table's strongest column, "
        f"“{strongest.column}”, would account for at most {percent(strongest.bound_of_attribute)} "
        f"in “{subject}” and {percent(strongest.bound_of_target)} in “{target}”."
    )


def ratio_interval(ratio: Rate) -> str:
    if ratio.low == ratio.high:
        return "the best-placed group"
    return f"95% interval {ratio.low:.2f} to {ratio.high:.2f}"


def alignment(comparison: Comparison) -> str:
    name = f"“{comparison.column}”"
    if comparison.effect is None or comparison.p_value is None:
        return f"{name} cannot be set against the hidden groups."
    measure = f"(Cramér's V {comparison.effect:.2f}, {p_text(comparison.p_value)})"
    if comparison.p_value >= LEVEL:
        return f"{name} does not line up with the hidden groups {measure}."
    if comparison.effect > 0.5:
        degree = "closely"
    elif comparison.effect > 0.2:
        degree = "partly"
    else:
        degree = "weakly"
    return f"{name} lines up {degree} with the hidden groups {measure}."


def known_gaps(audit: Findings, comparison: Comparison) -> str:
    """The comparison's own verdict, which holds whatever the search for hidden groups says."""
    gap = comparison.clearest
    if gap is None or gap.fitted is None or gap.p_adjusted is None:
        if any(each.is_tested for each in comparison.gaps):
            return f"The gaps by “{comparison.column}” were tested, and their figures are withheld."
        return f"No gap by “{comparison.column}” could be adjusted for the other columns."
    opening = "Comparing like with like" if comparison.strengths else "Unadjusted"
    sentences = [
        f"{opening}, {gap.in_words} ({gap.interval}).",
        f"That {against_chance(gap)} ({p_text(gap.p_adjusted)}).",
    ]
    if comparison.strengths:
        sentences.append(based_on(audit, gap))
    return " ".join([*sentences, *_widest(comparison)])


def based_on(audit: Findings, gap: Contrast) -> str:
    return (
        f"The gap is based on {how_many(audit, gap.rows or 0)} with someone comparable in another "
        "group."
    )


def _widest(comparison: Comparison) -> list[str]:
    """Groups that stand out on both sides of the reference lie further from each other."""
    found = [gap for gap in comparison.gaps if gap.stands_out]
    sizes = sorted((gap.fitted.value, gap.sides[0]) for gap in found if gap.fitted)
    if not sizes:
        return []
    low, lowest = sizes[0]
    high, highest = sizes[-1]
    if low * high > 0:
        return []
    size = comparison.gaps[0].measure.directed(low - high)
    return [f"The widest gap is {size} for {lowest} than for {highest}."]


def breakdown(gap: Contrast) -> str:
    """Which columns explain the most of an unadjusted gap."""
    assert gap.fitted is not None
    largest = {columns: part / gap.raw_fitted for columns, part in gap.parts[:3]}
    shares = {columns: share for columns, share in largest.items() if abs(share) >= _WORTH_NAMING}
    if not shares:
        return "No column explains as much as a tenth of the unadjusted gap."
    opening = f"Of the unadjusted gap between {listed(gap.sides)}"
    in_all = 1 - gap.fitted.value / gap.raw_fitted
    clauses = []
    if all(0 < share <= min(in_all, 1) for share in shares.values()):
        for columns, share in shares.items():
            subject = with_verb(quoted(columns, 4), len(columns), "explain")
            clauses.append(f"{subject} {percent(share)}")
        return f"{opening}, {'; '.join(clauses)}."
    # The parts offset each other, so a share of the gap would overstate each.
    for columns, share in shares.items():
        subject = with_verb(quoted(columns, 4), len(columns), "narrow" if share > 0 else "widen")
        clauses.append(f"{subject} it by {change_in_gap(gap.measure, share * gap.raw_fitted)}")
    total = _share(in_all) if in_all > 0 else "nothing"
    return f"{opening}, the columns together explain {total}: {'; '.join(clauses)}."


def slices_searched(audit: Findings, attribute: str) -> str:
    searched = audit.known.slices_searched
    if not searched:
        return "No part of the table has enough people of each group to be looked at by itself."
    found = sum(piece.column == attribute for piece in audit.known.slices)
    opening = f"The audit looked at {counted(searched, 'part')} of the table, column by column."
    if not found:
        return f"{opening} In none does the gap by “{attribute}” clearly differ from the rest."
    return f"{opening} In {found}, the gap by “{attribute}” clearly differs from the rest."


def probable_gap(gap: ProbableGap, between: str) -> str:
    if gap.basis.is_private:
        return f"The gap by “{gap.column}” was tested, and its figures are withheld."
    if gap.fitted is None:
        return f"No gap by “{gap.column}” can be given. The warning says why."
    size = sentence(f"{between}, {gap.in_words} ({gap.interval})")
    return f"{size} That {against_chance(gap)}."


def probable_assumption(column: str) -> str:
    return (
        f"This assumes that “{column}” is right on average, and that what it was worked out from "
        "affects the other columns only through the group."
    )


def probable_checks(gap: ProbableGap) -> str:
    if gap.calibration_p_value is None or gap.direct_effect_p_value is None:
        return "That cannot be checked without rows that state their group."
    return (
        f"Both were checked on the {counted(gap.rows_known, 'row')} that state their group: the "
        f"first gives {p_text(gap.calibration_p_value)}, and the second "
        f"{p_text(gap.direct_effect_p_value)}. A small value speaks against the assumption."
    )
