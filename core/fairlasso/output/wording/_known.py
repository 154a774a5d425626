"""What was audited, and the gaps by what is known of an attribute, in sentences."""

import pandas as pd

from fairlasso._bounds import LEVEL
from fairlasso._words import amount, counted, exact, listed, p_text, percent, quoted, sentence
from fairlasso.design import MISSING, OUTSIDE
from fairlasso.findings import Caution, Comparison, Findings, LevelGap, ProbableGap, stands_out
from fairlasso.findings.known import SKIPPED_ROWS, TOGETHER, Alternative, ErrorGap, Measure, Rate
from fairlasso.output.wording._fixed import DESCRIPTIVE, NO_REPAYING

_WORTH_NAMING = 0.1  # of the raw gap


def audited(audit: Findings) -> str:
    """One line on what was audited."""
    settings = audit.settings
    target = audit.design.target
    what = " + ".join(f"“{name}”" for name in (settings.target, *settings.plus))
    what += divided_by(audit)
    if target.outcome is not None and target.is_a_decision:
        what = f"how often {what} is {target.outcome.counted}"
        if settings.out_of is not None:
            total = f"“{settings.out_of}”" if isinstance(settings.out_of, str) else settings.out_of
            what = f"the rate of “{settings.target}” out of {total}"
        what += f", taken as a {'harm' if settings.adverse else 'benefit'}"
    if target.truth is not None:
        use = "score for whether" if target.is_a_bare_score else "prediction that"
        what += f", as a {use} “{settings.truth}” is {target.truth.counted}"
    elif settings.truth is not None:
        what = f"the error of {what} as a prediction of “{settings.truth}”"
    if settings.count is not None:
        what += f", with “{settings.count}” people in each row"
    if settings.where:
        outside = target.left_out.get(OUTSIDE)
        rows = len(audit.table) - (0 if outside is None else int(outside.sum()))
        choices = (
            f"“{name}” is {' or '.join(value or MISSING for value in values)}"
            for name, values in settings.where.items()
        )
        what += f", in the {counted(rows, 'row')} where {listed(choices)}"
    ending = (", on a log scale" * settings.log) + ("" if audit.is_adjusted else ", unadjusted")
    return f"Audited: {what}{ending}."


def divided_by(audit: Findings) -> str:
    """A clause to follow the target, such as ", at full time by “fte”"; or nothing."""
    settings = audit.settings
    time = audit.design.target.working_time
    if time is None:
        return ""
    shares = [f"“{name}”" for name in time.shares if name != settings.hours]
    if settings.hours is not None and settings.full_time is not None:
        shares[:1] = [
            " or ".join([*shares[:1], f"“{settings.hours}” over {exact(settings.full_time)}"])
        ]
    units = [name for name in time.factors if name not in time.shares]
    clause = f", at full time by {listed(shares)}" if shares else ""
    return f"{clause}, divided by {quoted(units)}" if units else clause


def outcome_switches(audit: Findings) -> list[Caution]:
    """What can be turned round about a decision: its sense, and the values that are counted."""
    settings = audit.settings
    outcome = audit.design.target.outcome
    if outcome is None or not audit.design.target.is_a_decision:
        return []
    turned = {"adverse": not settings.adverse, "benefit": settings.adverse}
    is_asked = any("adverse" in caution.change for caution in audit.cautions)
    other_sense = "benefit" if settings.adverse else "harm"
    switches = [] if is_asked else [Caution("", f"Take it as a {other_sense}", turned)]
    if outcome.others and settings.out_of is None:
        # The opposite of a benefit is a harm.
        change = {"positive": outcome.others, "predicts": None, **({} if is_asked else turned)}
        switches.append(Caution("", "Count the other outcome", change))
    return switches


def alike(audit: Findings) -> str:
    """Between which rows a gap is measured."""
    if audit.design.target.is_a_bare_score:
        return "at equal scores"
    return "between comparable rows" if audit.is_adjusted else "unadjusted"


def compared(measure: Measure, sides: tuple[str, str], gap: float) -> str:
    return f"{measure.noun} is {measure.directed(gap)} for {sides[0]} than for {sides[1]}"


def against_chance(gap: LevelGap | ProbableGap | ErrorGap) -> str:
    return "chance hardly explains" if stands_out(gap) else "chance could explain"


def raw_gap(gap: LevelGap, *, in_full: bool) -> list[str]:
    """The raw gap, and the column that explains most of it."""
    assert gap.levels is not None
    own, theirs = (level.mean or 0.0 for level in gap.levels)
    measure = gap.measure
    size = gap.plain
    if measure.is_rate:
        level, reference = gap.sides
        size = f"{measure.value(own)} for {level} and {measure.value(theirs)} for {reference}"
    elif in_full:
        size = f"{size} for {gap.sides[0]} than for {gap.sides[1]}"
    opening = f"Unadjusted, {'it' if measure.is_rate else 'the mean'} is {size}."
    return [opening, *explained(gap, "that", masks=not in_full)]


def explained(gap: LevelGap, whole: str, *, masks: bool) -> list[str]:
    """That is how a reader catches a column that should not be there."""
    parts = [pair for pair in gap.parts if pair[0] not in ((SKIPPED_ROWS,), (TOGETHER,))]
    if not parts or gap.fitted is None:
        return []
    # The one that does most of the way from the raw gap to the adjusted one.
    way = gap.raw_fitted - gap.fitted.value
    columns, part = max(parts, key=lambda pair: pair[1] * way)
    larger = max(abs(gap.raw_fitted), abs(gap.fitted.value), gap.fitted.margin)
    if min(abs(part), abs(way)) < _WORTH_NAMING * larger:
        return []
    names = quoted(columns, 3)
    s = "s" * (len(columns) == 1)
    if part * gap.raw_fitted <= 0 or not gap.has_parts:
        return [f"{names} mask{s} a part of the gap."] * masks
    # Where other columns work against it, it is credited with no more than is explained in all.
    share = min(part / gap.raw_fitted, way / gap.raw_fitted)
    return [f"{names} explain{s} {_share(share)} of {whole}."]


def _share(share: float) -> str:
    return "all" if share > 0.995 else percent(share)


def alternative(tried: Alternative) -> str:
    gap = tried.gap
    guess = tried.guess
    if gap.fitted is None:
        said = "the gap would tell about a few people, so it is withheld"
        return f"{guess.assumed} {guess.otherwise}, {said}."
    said = compared(gap.measure, gap.sides, gap.fitted.value)
    return f"{guess.assumed} {guess.otherwise}, {said} ({gap.measure.interval_of(gap.fitted)})."


def robustness(audit: Findings, subject: str) -> str | None:
    """How strong a missing factor would have to be, for a gap that stands out."""
    comparison = audit.presented.comparison(subject)
    gap = comparison.clearest if comparison else None
    if comparison is None or gap is None or not stands_out(gap) or not gap.robustness_value:
        return None
    if not audit.is_adjusted or audit.design.target.is_a_bare_score:
        return None  # the factor may then be in the table
    one, other = gap.sides
    text = (
        f"To explain away the adjusted gap between {one} and {other}, a factor that is missing "
        f"from the table would have to account for {percent(gap.robustness_value)} of the "
        f"remaining variation in both “{subject}” and “{audit.settings.target}”"
    )
    strongest = comparison.benchmark
    if (strongest) is None:
        return f"{text}."
    return (
        f"{text}. One as strong as the table's strongest column, “{strongest.column}”, could "
        f"account for up to {percent(strongest.bound_of_attribute)} of the first and "
        f"{percent(strongest.bound_of_target)} of the second."
    )


def shortfalls_in_all(found: pd.DataFrame) -> str:
    total = amount(found["shortfall"].sum())
    return f"{counted(len(found), 'row')} lie below expectation, by {total} in all."


def shortfall_figures(found: pd.DataFrame, row: int) -> list[tuple[str, str, str]]:
    own = found[found["row"] == row].to_dict("records")[0]  # a row of counts is listed for each
    peers = "too few peers to judge" if own["few_peers"] else "for a comparable row"
    return [
        ("Value", amount(own["value"]), "as in the table"),
        ("Expected", amount(own["expected"]), peers),
        ("Shortfall", amount(own["shortfall"]), f"level: {own['level']}"),
    ]


def ratio_interval(ratio: Rate) -> str:
    is_base = ratio.low == ratio.high
    return "the highest level" if is_base else f"95% interval {ratio.low:.2f} to {ratio.high:.2f}"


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


def known_gaps(comparison: Comparison) -> str:
    """The comparison's own verdict, which holds whatever the blind test says."""
    gap = comparison.clearest
    if gap is None or gap.fitted is None or gap.p_adjusted is None:
        if any(each.is_tested for each in comparison.gaps):
            return f"The gaps by “{comparison.column}” were tested, and their figures are withheld."
        return f"No gap by “{comparison.column}” could be adjusted for the predictors."
    said = compared(gap.measure, gap.sides, gap.fitted.value)
    peers = f" It rests on the {counted(gap.rows or 0, 'row')} that have a peer of another level."
    return (
        f"{'Between comparable rows' if comparison.strengths else 'Unadjusted'}, {said} "
        f"({gap.measure.interval_of(gap.fitted)}), which {against_chance(gap)} "
        f"({p_text(gap.p_adjusted)}, allowing for every level compared)."
        f"{peers * bool(comparison.strengths)}"
        f"{_widest(comparison)}"
    )


def _widest(comparison: Comparison) -> str:
    """Levels that stand out on both sides of the reference lie further from each other."""
    found = sorted(
        (g.fitted.value, g.sides[0]) for g in comparison.gaps if g.fitted and stands_out(g)
    )
    if not found or found[0][0] * found[-1][0] > 0:
        return ""
    (low, lowest) = found[0]
    (high, highest) = found[-1]
    size = comparison.gaps[0].measure.directed(low - high)
    return f" The widest gap is {size} for {lowest} than for {highest}."


def breakdown(gap: LevelGap) -> str:
    """Which columns explain the most of a raw gap."""
    assert gap.fitted is not None
    shares = [(columns, part / gap.raw_fitted) for columns, part in gap.parts[:3]]
    shares = [pair for pair in shares if abs(pair[1]) >= _WORTH_NAMING]
    if not (shares):
        return "No column explains as much as a tenth of the raw gap."
    opening = f"Of the raw gap between {listed(gap.sides)}"
    in_all = 1 - gap.fitted.value / gap.raw_fitted
    if all(0 < share <= min(in_all, 1) for _, share in shares):
        clauses = (
            f"{_with_verb(columns, 'explain')} {percent(share)}" for columns, share in shares
        )
        return f"{opening}, {'; '.join(clauses)}."
    # The parts offset each other, so a share of the gap would overstate each.
    clauses = (
        f"{_with_verb(columns, 'narrow' if share > 0 else 'widen')} it by "
        f"{gap.measure.unsigned(abs(share * gap.raw_fitted))}"
        for columns, share in shares
    )
    total = _share(in_all) if in_all > 0 else "nothing"
    return f"{opening}, the columns together explain {total}: {'; '.join(clauses)}."


def _with_verb(columns: tuple[str, ...], verb: str) -> str:
    return f"{quoted(columns, 4)} {verb}{'s' if len(columns) == 1 else ''}"


def slices_searched(audit: Findings, attribute: str) -> str:
    found = sum(piece.attribute == attribute for piece in audit.known.slices)
    searched = audit.known.slices_searched
    if not (searched):
        return "No slice of another column has people enough of each level to be searched."
    outcome = found or "none"
    return (
        f"Of {counted(searched, 'slice')} searched, {outcome} "
        f"{'have' if found > 1 else 'has'} a gap by “{attribute}” that differs from the rest."
    )


def probable_gap(gap: ProbableGap, between: str) -> str:
    if gap.basis.is_private:
        return f"The gap by “{gap.column}” was tested, and its figures are withheld."
    if gap.fitted is None:
        return f"No gap by “{gap.column}” can be given. The warning says why."
    said = compared(gap.measure, gap.sides, gap.fitted.value)
    return sentence(
        f"{between}, {said} ({gap.measure.interval_of(gap.fitted)}), which {against_chance(gap)}"
    )


def probable_assumption(column: str) -> str:
    return (
        f"This assumes that “{column}” is right on average, and that its source has no bearing "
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


def why_no_repair(audit: Findings, subject: str | None) -> str:
    if audit.design.target.is_a_bare_score:
        return "No score is changed. The table holds every row, with the truth's rate at its score."
    if audit.measure.is_rate:
        return "Nobody's decision is flipped. The table holds every row, with its expected rate."
    is_probable = subject == audit.settings.probability or audit.settings.probability_of is not None
    why = NO_REPAYING if is_probable else f"“{subject}” has no adjusted gap to repair."
    return f"{why} The table is debiased for the hidden groups." if audit.can_repair else why


def repair_subject(audit: Findings) -> str:
    by = audit.settings.debias_by
    return "the gap between the hidden groups" if by is None else f"the gap by “{by}”"


def unjudged(audit: Findings) -> str | None:
    """The rows that the way `shortfall` cannot raise by their own shortfall."""
    if audit.settings.debias != "shortfall":
        return None
    common, none = audit.repair.count_unjudged()
    sentences = []
    if common:
        sentences.append(
            f"Given their group's common raise, for an unknown value or too few peers to judge by: "
            f"{counted(common, 'row')}."
        )
    if none:
        sentences.append(
            f"Not raised, since “{audit.settings.target}” is zero or looks mistyped: "
            f"{counted(none, 'row')}. Correct any that is wrong and run again, as it can sway the "
            "gap, and so everyone's raise."
        )
    return " ".join(sentences) or None


def repair_warning(audit: Findings) -> str | None:
    """Where the gap that is debiased is no finding, or the result is no amount."""
    if not audit.can_repair:
        return None
    if audit.repair_is_grounded and not audit.is_adjusted:
        return "This closes the unadjusted gap, including whatever fair causes lie behind it."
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
    repairable = [name for name in audit.repairable if name in found]
    if repairable:
        return f"{DESCRIPTIVE} To repair the gap that was found, debias by “{repairable[0]}”."
    return DESCRIPTIVE
