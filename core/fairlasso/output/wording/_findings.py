"""What was found, strongest first: the headline, its figures, and what it does not mean.

A subject is an attribute, a probability, or None for the hidden groups.
"""

from typing import TypeAlias

from fairlasso._bounds import LEVEL
from fairlasso._words import amount, counted, listed, p_text, percent, quoted, sentence
from fairlasso.findings import (
    Caution,
    Comparison,
    Finding,
    Findings,
    LevelGap,
    ProbableGap,
    Slice,
    stands_out,
)
from fairlasso.findings.known import AUC, CALIBRATION, IMPACT, ErrorGap, Estimate, Impact, Measure
from fairlasso.output.wording import _errors as errors
from fairlasso.output.wording import _hidden as hidden
from fairlasso.output.wording._known import (
    alike,
    compared,
    explained,
    is_adjusted,
    probable_assumption,
    ratio_interval,
    raw_gap,
)
from fairlasso.output.wording._review import explained_away, the_other_way

KeyFigure: TypeAlias = tuple[str, str, str]  # a label, a value and small print
_LISTED = 3


def headline(audit: Findings) -> str:
    """The first finding, told whole. Without one, what could have been missed."""
    return " ".join(statement(audit, audit.subject))


def statement(audit: Findings, subject: str | None) -> list[str]:
    """The sentences about one subject: what was found, the raw gap, and what it hangs on."""
    if subject is None:
        return [*_about_hidden_groups(audit), *_hangs_on(audit, [])]
    finding, gap = audit.finding_of(subject), audit.gap_of(subject)
    sentences = [finding_text(audit, finding) if finding else _nothing_found(audit, subject)]
    subjects = _spoken_for(audit, subject)
    if finding is not None and isinstance(finding.gap, ErrorGap):
        return [*sentences, *errors.what_it_means(audit, finding.gap), *_hangs_on(audit, [])]
    comparison = audit.presented.comparison(subject)
    if audit.design.target.is_a_bare_score and comparison is not None:
        sentences += [*_could_be_missed(audit, subject), *errors.aucs(comparison)]
    elif finding is not None and isinstance(finding.gap, LevelGap):
        sentences += raw_gap(finding.gap, in_full=False) if is_adjusted(audit) else []
    elif finding is not None and isinstance(finding.gap, Impact) and gap and is_adjusted(audit):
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
    (level, reference), measure = impact.sides, audit.measure
    turned = " in the favourable outcome" * audit.settings.adverse
    return sentence(
        f"{measure.noun} is {measure.value(impact.rate)} for {level} and "
        f"{measure.value(impact.reference_rate)} for {reference}: an impact ratio of "
        f"{impact.ratio.value:.2f}{turned}, under four fifths"
    )


def _nothing_found(audit: Findings, subject: str) -> str:
    if _estimate_of(audit, subject) is None:
        return f"No gap by “{subject}” could be measured."
    names = [name for name in _spoken_for(audit, subject) if _estimate_of(audit, name)]
    opening = f"{alike(audit).capitalize()}, no" if is_adjusted(audit) else "No unadjusted"
    return f"{opening} gap in {audit.measure.noun} by {listed(names)} stands out from chance."


def _could_be_missed(audit: Findings, subject: str) -> list[str]:
    estimate, gap = _estimate_of(audit, subject), audit.gap_of(subject)
    if estimate is None:
        return []
    size = audit.measure.unsigned(-estimate.detectable).removeprefix("< ")
    is_only = sum(len(each.tested) for each in audit.known.comparisons) < 2
    whose = "" if is_only or gap is None else f" for {gap.sides[0]}"
    return [f"A gap{whose} under about {size} could have been missed."]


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
    finding, comparison = audit.finding_of(subject), audit.presented.comparison(subject)
    error = finding.gap if finding and isinstance(finding.gap, ErrorGap) else None
    if comparison is not None and (text := errors.caveat_of_errors(audit, error)) is not None:
        return text
    if not is_adjusted(audit):
        return "These figures allow for nothing, so they show a difference and not its cause."
    if finding is None:
        return (
            "No gap does not mean fair: a small level needs a larger gap, and bias that works "
            "through a predictor counts as explained."
        )
    if isinstance(finding.gap, ProbableGap):
        return probable_assumption(finding.gap)
    if isinstance(finding.gap, Impact | ErrorGap) and audit.measure.is_rate:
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


def describes_split(audit: Findings) -> bool:
    """Whether the hidden groups' figures are given: they were found, or set by the user."""
    is_set = audit.settings.method != "likelihood" or bool(audit.settings.gamma)
    return audit.verdict == "two_groups" or (is_set and audit.fit is not None)


def key_figures(audit: Findings) -> list[KeyFigure]:
    """Those of the headline."""
    return figures_of(audit, audit.subject)


def figures_of(audit: Findings, subject: str | None) -> list[KeyFigure]:
    if subject is None:
        if audit.fit is None:
            return []
        return hidden.key_figures(audit) if describes_split(audit) else _search_figures(audit)
    finding, probable = audit.finding_of(subject), audit.known.probable
    if probable is not None and probable.column == subject:
        return _probable_figures(probable)
    if finding is not None and isinstance(finding.gap, Slice):
        return _slice_figures(audit, finding.gap)
    error = finding.gap if finding and isinstance(finding.gap, ErrorGap) else None
    comparison = audit.presented.comparison(subject)
    if comparison is not None and audit.design.target.is_a_bare_score:
        error = error or errors.leading_calibration_gap(comparison)
        if error is None:
            return []
    if comparison is not None and error is not None:
        return _error_figures(error, comparison)
    gap = audit.gap_of(subject)
    return [] if gap is None else _level_figures(audit, gap)


def _level_figures(audit: Findings, gap: LevelGap) -> list[KeyFigure]:
    assert gap.fitted is not None
    assert gap.levels is not None
    (level, reference), (own, theirs), measure = gap.sides, gap.levels, gap.measure

    def plain(label: str, one: float | None, other: float | None) -> KeyFigure:
        assert one is not None
        assert other is not None
        values = f"{level} {measure.value(one)}, {reference} {measure.value(other)}"
        return label, measure.plain_gap(one, other), values

    label = "Adjusted" if is_adjusted(audit) else "Unadjusted"
    figures = [_gap_figure(f"{label}: {level} against {reference}", measure, gap.fitted)]
    if not measure.is_rate:
        figures += [plain("Unadjusted mean", own.mean, theirs.mean)]
        figures += [plain("Unadjusted median", own.median, theirs.median)]
    else:
        figures += [plain("Unadjusted rate", own.mean, theirs.mean)]
        comparison = audit.presented.comparison(gap.column)
        assert comparison is not None
        ratios = [
            (ratio, name)
            for each, name in zip((gap.level, gap.reference), gap.sides, strict=True)
            if (ratio := comparison.level(each).rates.get(IMPACT))
        ]
        for ratio, name in sorted(ratios, key=lambda pair: pair[0].value)[:1]:
            figures += [(f"Impact ratio: {name}", f"{ratio.value:.2f}", ratio_interval(ratio))]
    doubt = "" if stands_out(gap) else "could be chance; "
    return [*figures, _chance(gap.p_adjusted, f"{doubt}{counted(gap.rows or 0, 'row')} inform it")]


def _slice_figures(audit: Findings, piece: Slice) -> list[KeyFigure]:
    assert piece.fitted is not None
    assert piece.elsewhere is not None
    pair, searched = " against ".join(piece.sides), counted(audit.known.slices_searched, "slice")
    return [
        _gap_figure(f"In the slice: {pair}", piece.measure, piece.fitted),
        _gap_figure(f"Elsewhere: {pair}", piece.measure, piece.elsewhere),
        ("Rows in the slice", f"{piece.rows:,}", f"{piece.column} is {piece.value}"),
        _chance(piece.p_adjusted, f"allowing for {searched}"),
    ]


def _error_figures(gap: ErrorGap, comparison: Comparison) -> list[KeyFigure]:
    measure, pair = gap.measure, " against ".join(gap.sides)
    size = measure.directed(gap.difference), measure.interval(gap.difference, gap.low, gap.high)
    evidence = _chance(gap.p_adjusted, "allowing for every error compared")
    if gap.metric != CALIBRATION:
        name = errors.metric_name(gap.metric)
        own = name, measure.value(gap.value), gap.sides[0]
        theirs = name, measure.value(gap.reference_value), gap.sides[1]
        return [(pair, *size), own, theirs, evidence]
    aucs = [
        (f"AUC: {name}", f"{auc.value:.3f}", f"95% interval {auc.low:.2f} to {auc.high:.2f}")
        for level, name in zip((gap.level, gap.reference), gap.sides, strict=True)
        if (auc := comparison.level(level).rates.get(AUC))
    ]
    return [(f"At equal scores: {pair}", *size), *aucs, evidence]


def _probable_figures(gap: ProbableGap) -> list[KeyFigure]:
    if gap.fitted is None or gap.raw is None:
        return []
    stated = f"{gap.rows_known:,} state their level" if gap.rows_known else "none states its level"
    raw = gap.measure.directed(gap.raw) if gap.measure.is_rate else amount(gap.raw)
    return [
        _gap_figure(f"Adjusted: {' against '.join(gap.sides)}", gap.measure, gap.fitted),
        ("Raw gap", raw, f"{gap.group} less the rest"),
        ("Rows", f"{gap.rows:,}", stated),
        _chance(gap.p_value, f"can reveal a gap of {gap.measure.unsigned(-gap.fitted.detectable)}"),
    ]


def _search_figures(audit: Findings) -> list[KeyFigure]:
    """A split that was not confirmed has no size worth a headline."""
    evidence, chosen = audit.hidden.evidence, {each.column for each in audit.predictors}
    test = "no test" if evidence.p_value is None else p_text(evidence.p_value)
    predictors = counted(len(audit.design.terms), "predictor")
    return [
        ("Test for two groups", test, f"on {counted(len(evidence.rows), 'row')}"),
        ("Columns that matter", f"{len(chosen):,}", f"of {predictors}"),
    ]


def _gap_figure(label: str, measure: Measure, estimate: Estimate) -> KeyFigure:
    return label, measure.directed(estimate.value), measure.interval_of(estimate)


def _chance(p_value: float | None, note: str) -> KeyFigure:
    return "Evidence", "–" if p_value is None else p_text(p_value), note
