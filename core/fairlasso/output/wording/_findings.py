"""What was found, strongest first: the headline, and what it does not mean.

A subject is an attribute, a probability, or None for the hidden groups.
"""

from fairlasso._bounds import LEVEL
from fairlasso._words import counted, listed, percent, quoted, sentence
from fairlasso.findings import (
    Caution,
    Finding,
    Findings,
    LevelGap,
    ProbableGap,
    Slice,
    WithheldGap,
)
from fairlasso.findings.known import CALIBRATION, MEAN_ABSOLUTE_ERROR, ErrorGap, Estimate, Impact
from fairlasso.output.wording import _errors as errors
from fairlasso.output.wording import _hidden as hidden
from fairlasso.output.wording._known import (
    alike,
    compared,
    explained,
    probable_assumption,
    raw_gap,
)
from fairlasso.output.wording._review import explained_away, the_other_way

_LISTED = 3


def headline(audit: Findings) -> str:
    """The first finding, told whole. Without one, what could have been missed."""
    return " ".join(statement(audit, audit.subject))


def statement(audit: Findings, subject: str | None) -> list[str]:
    """The sentences about one subject: what was found, the raw gap, and what it hangs on."""
    if subject is None:
        return [*_about_hidden_groups(audit), *_hangs_on(audit, [])]
    finding = audit.finding_of(subject)
    gap = audit.gap_of(subject)
    sentences = [finding_text(audit, finding) if finding else _nothing_found(audit, subject)]
    subjects = _spoken_for(audit, subject)
    if finding is not None and isinstance(finding.gap, WithheldGap):
        return [*sentences, *the_other_way(audit, subjects), *_hangs_on(audit, subjects)]
    if finding is not None and isinstance(finding.gap, ErrorGap):
        return [*sentences, *errors.what_it_means(audit, finding.gap), *_hangs_on(audit, [])]
    comparison = audit.presented.comparison(subject)
    if audit.design.target.is_a_bare_score and comparison is not None:
        sentences += [*_could_be_missed(audit, subject), *errors.aucs(comparison)]
    elif finding is not None and isinstance(finding.gap, LevelGap):
        sentences += raw_gap(finding.gap, in_full=False) if audit.is_adjusted else []
    elif finding is not None and isinstance(finding.gap, Impact) and gap and audit.is_adjusted:
        sentences += [_nothing_found(audit, subject), *explained(gap, "the raw gap", masks=False)]
        sentences += explained_away(audit, subjects, None)
    elif finding is None:
        told = gap if gap and gap.has_parts else None
        sentences += raw_gap(told, in_full=True) if told else []
        sentences += explained_away(audit, subjects, told)
        sentences += _could_be_missed(audit, subject)
    return [*sentences, *the_other_way(audit, subjects), *_hangs_on(audit, subjects)]


def _spoken_for(audit: Findings, subject: str) -> list[str]:
    """Without any finding, the headline speaks for all that were compared."""
    if audit.findings or subject != audit.subject:
        return [subject]
    return [name for name in audit.subjects if name is not None]


def _hangs_on(audit: Findings, subjects: list[str]) -> list[str]:
    decisive = (each.guess for each in audit.known.decisive if each.subject in subjects)
    guesses = [guess for guess in decisive if not guess.for_review]
    misread = [each.hangs_on for each in audit.cautions if each.hangs_on is not None]
    if not guesses and not misread:
        return []
    names = misread or sorted({name for guess in guesses for name in guess.columns})
    return [f"This hangs on {quoted(names, 3) if names else 'the scale'}: read the warning first."]


def finding_text(audit: Findings, finding: Finding) -> str:
    gap = finding.gap
    if gap is None:
        return hidden.headline(audit)
    if isinstance(gap, WithheldGap):
        said = _without_figures(audit, finding.kind, gap)
        return f"{sentence(said)} The figures are withheld, as they would tell about a few people."
    if isinstance(gap, Impact):
        return _impact_text(audit, gap)
    if isinstance(gap, ErrorGap):
        return errors.error_gap(audit, gap)
    assert gap.fitted is not None
    said = compared(gap.measure, gap.sides, gap.fitted.value)
    if isinstance(gap, Slice):
        return _slice_text(gap, said, alike(audit))
    if isinstance(gap, ProbableGap):
        return f"Going by “{gap.column}”, {said}, {alike(audit)}."
    return sentence(f"{said}, {alike(audit)}")


def _without_figures(audit: Findings, kind: str, gap: WithheldGap) -> str:
    noun = gap.noun or audit.measure.noun
    (level, reference) = gap.sides
    side = "higher" if gap.is_higher else "lower"
    said = f"{noun} is {side} for {level} than for {reference}"
    if gap.place is not None:
        column, value = gap.place
        said = f"{noun} for {level}, against {reference}, is {side} than elsewhere"
        return f"where {column} is {value}, {said}"
    if kind == "impact_ratio":
        return f"{said}, with an impact ratio under four fifths"
    if kind == "probable_gap":
        return f"going by “{gap.column}”, {said}, {alike(audit)}"
    if gap.metric == CALIBRATION:
        return f"at equal scores, {said}"
    return f"{said}, {alike(audit)}" if gap.metric in (None, MEAN_ABSOLUTE_ERROR) else said


def withheld_findings(audit: Findings, subject: str) -> list[str]:
    """No table or chart shows them."""
    own = (each for each in audit.findings if each.column == subject)
    return [finding_text(audit, each) for each in own if isinstance(each.gap, WithheldGap)]


def _slice_text(piece: Slice, said: str, between: str) -> str:
    assert piece.fitted is not None
    assert piece.elsewhere is not None
    if piece.fitted.p_value >= LEVEL <= piece.elsewhere.p_value or piece.fitted.p_value < LEVEL:
        inside = said
    else:
        inside = f"no gap between {listed(piece.sides)} shows"
    outside = "no gap shows"
    if piece.elsewhere.p_value < LEVEL:
        outside = f"it is {piece.measure.directed(piece.elsewhere.value)} for {piece.sides[0]}"
    return f"Where {piece.column} is {piece.value}, {inside}, {between}; elsewhere {outside}."


def _impact_text(audit: Findings, impact: Impact) -> str:
    (level, reference) = impact.sides
    measure = audit.measure
    turned = " in the favourable outcome" * audit.settings.adverse
    return sentence(
        f"{measure.noun} is {measure.value(impact.rate)} for {level} and "
        f"{measure.value(impact.reference_rate)} for {reference}: an impact ratio of "
        f"{impact.ratio.value:.2f}{turned}, under four fifths"
    )


def _nothing_found(audit: Findings, subject: str) -> str:
    if not _is_tested(audit, subject):
        return f"No gap by “{subject}” could be measured."
    names = [name for name in _spoken_for(audit, subject) if _is_tested(audit, name)]
    opening = f"{alike(audit).capitalize()}, no" if audit.is_adjusted else "No unadjusted"
    return f"{opening} gap in {audit.measure.noun} by {listed(names)} stands out from chance."


def _could_be_missed(audit: Findings, subject: str) -> list[str]:
    estimate = _estimate_of(audit, subject)
    gap = audit.gap_of(subject)
    if estimate is None:
        too_few = (
            "The figures are withheld, and among so few people even a wide gap could be missed."
        )
        return [too_few] if _is_tested(audit, subject) else []
    size = audit.measure.unsigned(-estimate.detectable).removeprefix("< ")
    is_only = sum(len(each.tested) for each in audit.known.comparisons) < 2
    whose = "" if is_only or gap is None else f" for {gap.sides[0]}"
    return [f"A gap{whose} under about {size} could have been missed."]


def _is_tested(audit: Findings, subject: str) -> bool:
    """Whether or not its figures are shown."""
    comparison = audit.presented.comparison(subject)
    has_a_test = comparison is not None and any(gap.is_tested for gap in comparison.gaps)
    return has_a_test or _estimate_of(audit, subject) is not None


def _estimate_of(audit: Findings, subject: str) -> Estimate | None:
    probable = audit.known.probable
    gap = probable if probable and probable.column == subject else audit.gap_of(subject)
    return gap.fitted if gap else None


def _about_hidden_groups(audit: Findings) -> list[str]:
    if audit.why_no_search is not None:
        return [f"Compare a known attribute to audit “{audit.settings.target}”."]
    if not _is_plain_non_finding(audit):
        return [hidden.headline(audit)]
    reach = hidden.detectable_text(audit)
    return [hidden.headline(audit), f"A gap under about {reach} could have been missed."]


def _is_plain_non_finding(audit: Findings) -> bool:
    is_explained = audit.hidden.evidence.explained_by is not None
    return audit.verdict == "no_evidence" and audit.detectable_gap is not None and not is_explained


def other_findings(audit: Findings) -> list[str]:
    """Those after the headline."""
    texts = [finding_text(audit, finding) for finding in audit.findings[1:]]
    if len(texts) > _LISTED + 1:
        texts[_LISTED:] = [f"{len(texts) - _LISTED} weaker findings are in the tables of gaps."]
    return texts


def caveat(audit: Findings) -> str:
    """What the headline does not mean."""
    return caveat_of(audit, audit.subject)


def caveat_of(audit: Findings, subject: str | None) -> str:
    if subject is None:
        return audit.why_no_search or hidden.caveat(audit)
    finding = audit.finding_of(subject)
    comparison = audit.presented.comparison(subject)
    error = finding.gap if finding and isinstance(finding.gap, ErrorGap | WithheldGap) else None
    if comparison is not None and (text := errors.caveat_of_errors(audit, error)) is not None:
        return text
    if not audit.is_adjusted:
        return "These figures allow for nothing, so they show a difference and not its cause."
    if finding is None:
        return (
            "No gap does not mean fair: a small level needs a larger gap, and bias that works "
            "through a predictor counts as explained."
        )
    if finding.kind == "probable_gap":
        return probable_assumption(subject)
    if finding.kind in ("impact_ratio", "error_gap") and audit.measure.is_rate:
        return "These rates allow for nothing, so they show a difference and not its cause."
    assert comparison is not None
    columns = [name for names in comparison.strengths for name in names]
    share = percent(comparison.share_stated)
    sentences = [
        f"Comparable rows are alike in {listed(columns, 4)}." if columns else "",
        f"This rests on the {share} of rows that state it." if comparison.share_stated < 1 else "",
        "A cause that is not in the table would look the same as bias.",
    ]
    return " ".join(filter(None, sentences))


def cautions(audit: Findings) -> list[Caution]:
    """The warnings, and any better choice of scale."""
    scale = Caution(
        f"A log scale fits “{audit.settings.target}” better: its differences act like percentages.",
        "Use a log scale",
        {"log": True},
    )
    is_new = all(caution.change != scale.change for caution in audit.cautions)
    return [*audit.cautions, *[scale] * (audit.log_suggested and is_new)]


def advice(audit: Findings) -> list[str]:
    return [caution.text for caution in cautions(audit)]


def is_about_hidden_groups(audit: Findings) -> bool:
    """Whether the headline is."""
    return audit.subject is None and audit.fit is not None


def rows_used(audit: Findings) -> str:
    """By the headline's analysis. Only the search for hidden groups sets outliers aside."""
    rows = audit.hidden.split.rows if is_about_hidden_groups(audit) else audit.design.rows
    used = f"{audit.count_in_file(rows):,} of {counted(len(audit.table), 'row')} used"
    return used if audit.expanded is None else f"{used}, for {len(rows):,} people"
