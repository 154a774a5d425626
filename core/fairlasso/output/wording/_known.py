"""Gaps by a known attribute, in sentences."""

from fairlasso._words import counted, gap_size, p_text
from fairlasso.findings import Comparison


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
        f"{gap.level} against {gap.reference} is {gap_size(gap.adjusted, gap.percent)} "
        f"(95% interval {gap_size(gap.low, gap.percent_low)} to "
        f"{gap_size(gap.high, gap.percent_high)})"
    )
    if len(comparison.gaps) == 1:
        meaning = "chance hardly explains" if clear else "chance could explain"
        return f"By {name}, the adjusted gap of {size}, which {meaning}."
    return (
        f"By {name}, the adjusted gap of {size}. The interval excludes zero for {len(clear)} of "
        f"{counted(len(known), 'level')}; chance alone does that for 1 in 20."
    )
