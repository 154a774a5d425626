"""Gaps by what is known of an attribute, in sentences."""

from fairlasso._words import counted, p_text, percent, quoted
from fairlasso.findings import Comparison, Findings, LevelGap, ProbableGap
from fairlasso.findings.known import LEVEL, shortfall, shortfall_text
from fairlasso.output.wording._fixed import DESCRIPTIVE

_WORTH_NAMING = 0.1  # of the raw gap


def alignment(comparison: Comparison) -> str:
    name = f"“{comparison.column}”"
    if comparison.effect is None or comparison.p_value is None:
        return f"{name} cannot be set against the hidden groups."
    measure = f"(Cramér's V {comparison.effect:.2f}, {p_text(comparison.p_value)})"
    if comparison.p_value >= LEVEL:
        return f"{name} does not line up with the hidden groups {measure}."
    degree = (
        "closely" if comparison.effect > 0.5 else "partly" if comparison.effect > 0.2 else "weakly"
    )
    return f"{name} lines up {degree} with the hidden groups {measure}."


def clearest_gap(comparison: Comparison) -> LevelGap | None:
    tested = (gap for gap in comparison.gaps if gap.p_adjusted is not None)
    return min(tested, key=lambda gap: gap.p_value or 0.0, default=None)


def known_gaps(comparison: Comparison) -> str:
    """The comparison's own verdict, which holds whatever the blind test says."""
    gap = clearest_gap(comparison)
    if gap is None or gap.fitted is None or gap.p_adjusted is None:
        return f"No gap by “{comparison.column}” could be adjusted for the predictors."
    log = gap.percent is not None
    said = shortfall(gap.level, gap.reference, gap.fitted, log=log)
    meaning = "chance hardly explains" if gap.p_adjusted < LEVEL else "chance could explain"
    return (
        f"For rows otherwise alike, {said} ({said.interval}), which {meaning} "
        f"({p_text(gap.p_adjusted)}, allowing for every level compared). "
        f"It rests on the {counted(gap.rows or 0, 'row')} that have a peer of another level."
        f"{_widest(comparison, log)}"
    )


def _widest(comparison: Comparison, log: bool) -> str:
    """Levels that stand out on both sides of the reference lie further from each other."""
    found = {
        g.level: g.fitted.value
        for g in comparison.gaps
        if g.fitted and g.p_adjusted is not None and g.p_adjusted < LEVEL
    }
    if not found or min(found.values()) * max(found.values()) > 0:
        return ""
    lowest, *_, highest = sorted(found, key=found.__getitem__)
    size = shortfall_text(found[highest] - found[lowest], log=log)
    return f" The widest gap is that of {lowest}, {size} below {highest}."


def breakdown(gap: LevelGap) -> str:
    """Which columns explain the most of a raw gap."""
    clauses = [
        f"{quoted(columns, 4)} {'explain' if share > 0 else 'hide'}{'s' * (len(columns) == 1)} "
        f"{'' if share > 0 else 'a further '}{percent(abs(share))}"
        for columns, part in gap.parts[:3]
        if abs(share := part / gap.raw_fitted) >= _WORTH_NAMING
    ]
    if not clauses:
        return "No column explains as much as a tenth of the raw gap."
    return f"Of the raw gap between {gap.level} and {gap.reference}, {'; '.join(clauses)}."


def slices_searched(audit: Findings, attribute: str) -> str:
    found = sum(piece.attribute == attribute for piece in audit.known.slices)
    if not (searched := audit.known.slices_searched):
        return "No slice of another column has people enough of each level to be searched."
    outcome = found or "none"
    return (
        f"Of {counted(searched, 'slice')} searched, {outcome} "
        f"{'have' if found > 1 else 'has'} a gap by “{attribute}” that differs from the rest."
    )


def probable_gap(gap: ProbableGap, log: bool) -> str:
    if gap.fitted is None or gap.p_value is None:
        return f"The gap by “{gap.column}” is withheld. The warning says why."
    said = shortfall(gap.group, "everyone else", gap.fitted, log=log)
    meaning = "chance hardly explains" if gap.p_value < LEVEL else "chance could explain"
    return f"For rows otherwise alike, {said} ({said.interval}), which {meaning}."


def probable_assumption(gap: ProbableGap) -> str:
    return (
        f"This assumes that “{gap.column}” is right on average, and that its source has no bearing "
        "on the target or the predictors except through the group."
    )


def probable_checks(gap: ProbableGap) -> str:
    if gap.calibration_p_value is None or gap.direct_effect_p_value is None:
        return "That cannot be checked without rows that state their level."
    return (
        f"On the {counted(gap.rows_known, 'row')} that state their level, the test of calibration "
        f"gives {p_text(gap.calibration_p_value)}, and that of a direct effect "
        f"{p_text(gap.direct_effect_p_value)}. A small value speaks against the assumption."
    )


def repair_subject(audit: Findings) -> str:
    by = audit.settings.debias_by
    return "the gap between the hidden groups" if by is None else f"the gap by “{by}”"


def repair_warning(audit: Findings) -> str | None:
    """Where the gap that is debiased is no finding, or the result is no amount."""
    if audit.repair_is_grounded:
        if audit.repair.actual.min() < 0 or not (count := int((audit.debiased < 0).sum())):
            return None
        return f"This way takes {counted(count, 'row')} below zero. Raising lowers nobody."
    if audit.settings.debias_by is not None:
        return (
            f"Descriptive only: {repair_subject(audit)} as a whole does not stand out from chance. "
            "Do not act on the debiased values."
        )
    found = [each.column for each in audit.findings if each.kind == "known_gap"]
    if repairable := [name for name in audit.repairable if name in found]:
        return f"{DESCRIPTIVE} To repair the gap that was found, debias by “{repairable[0]}”."
    return DESCRIPTIVE
