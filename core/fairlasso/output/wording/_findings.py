"""What was found, strongest first: the headline, and what it does not mean.

A subject is an attribute, a probability, or None for the hidden groups.
"""

from fairlasso._bounds import LEVEL
from fairlasso._words import counted, direction, listed, percent, quoted, sentence
from fairlasso.findings import Caution, Clues, Comparison, Contrast, Finding, Findings
from fairlasso.findings.known import CALIBRATION, MEAN_ABSOLUTE_ERROR
from fairlasso.output.wording import _clues as clue_words
from fairlasso.output.wording import _errors as errors
from fairlasso.output.wording import _hidden as hidden
from fairlasso.output.wording._known import explained, probable_assumption, unadjusted_gap
from fairlasso.output.wording._phrases import alike, side_by_side
from fairlasso.output.wording._reach import clues_cannot_tell, could_be_missed, is_tested
from fairlasso.output.wording._review import explained_away, the_other_way
from fairlasso.settings import Kind

_LISTED = 3


def headline(audit: Findings) -> str:
    """The first finding, told whole. Without one, what could have been missed."""
    return " ".join(statement(audit, audit.subject))


def statement(audit: Findings, subject: str | None) -> list[str]:
    """The sentences about one subject: what was found, its context, and what it depends on."""
    if subject is None:
        return [*_about_hidden_groups(audit), *_depends_on(audit, [])]
    finding = audit.finding_of(subject)
    opening = finding_text(audit, finding) if finding else _nothing_found(audit, subject)
    if finding is not None and finding.error is not None:
        return [opening, *errors.what_it_means(audit, finding.error), *_depends_on(audit, [])]
    subjects = _spoken_for(audit, subject)
    context = _context(audit, subject, finding)
    return [opening, *context, *the_other_way(audit, subjects), *_depends_on(audit, subjects)]


def _context(audit: Findings, subject: str, finding: Finding | None) -> list[str]:
    """The unadjusted gap beside the adjusted one; and without a finding, what could be missed."""
    gap = audit.gap_of(subject)
    comparison = audit.presented.comparison(subject)
    subjects = _spoken_for(audit, subject)
    if finding is not None and finding.is_withheld:
        return []
    if audit.kind is Kind.SCORE and comparison is not None:
        return [*could_be_missed(audit, subject), *errors.aucs(comparison)]
    if finding is None:
        told = gap if gap and gap.has_parts else None
        unadjusted = unadjusted_gap(told, in_full=True) if told else []
        doubts = explained_away(audit, subjects, told)
        return [*unadjusted, *doubts, *could_be_missed(audit, subject)]
    if not audit.is_adjusted:
        return []
    if finding.overall is not None:
        return unadjusted_gap(finding.overall, in_full=False)
    if finding.kind == "impact_ratio" and gap is not None:
        causes = explained(gap, "the unadjusted gap", masks=False)
        return [_nothing_found(audit, subject), *causes, *explained_away(audit, subjects, None)]
    return []


def _spoken_for(audit: Findings, subject: str) -> list[str]:
    """Without any finding, the headline speaks for all that were compared."""
    if audit.findings or subject != audit.subject:
        return [subject]
    return [name for name in audit.subjects if name is not None]


def _depends_on(audit: Findings, subjects: list[str]) -> list[str]:
    decisive = [each.guess for each in audit.known.decisive if each.subject in subjects]
    guesses = [guess for guess in decisive if not guess.for_review]
    misread = [each.hangs_on for each in audit.cautions if each.hangs_on is not None]
    if not guesses and not misread:
        return []
    names = misread or sorted({name for guess in guesses for name in guess.columns})
    cause = f"how {quoted(names, 3)} is read" if len(names) == 1 else quoted(names, 3)
    return [f"The result depends on {cause or 'the scale'}: read the warning first."]


def finding_text(audit: Findings, finding: Finding) -> str:
    gap = finding.gap
    if finding.kind == "clue_gap" and audit.clues is not None:
        return clue_words.finding(audit, audit.clues)
    if gap is None:
        return hidden.headline(audit)
    if finding.is_withheld:
        said = _without_figures(audit, finding.kind, gap)
        return f"{sentence(said)} The figures are withheld, as they would tell about a few people."
    if finding.error is not None:
        return errors.error_gap(audit, gap)
    match finding.kind:
        case "impact_ratio":
            return _impact_text(gap)
        case "slice":
            return _slice_text(gap, alike(audit))
        case "probable_gap":
            return f"Going by “{gap.column}”, {gap.in_words}, {alike(audit)}."
        case _:
            return sentence(f"{gap.in_words}, {alike(audit)}")


def _without_figures(audit: Findings, kind: str, gap: Contrast) -> str:
    noun = gap.measure.noun
    group, reference = gap.sides
    side = direction(gap.direction)
    if kind == "slice":
        said = f"{noun} for {group}, against {reference}, is {side} than elsewhere"
        return f"where {gap.place}, {said}"
    said = f"{noun} is {side} for {group} than for {reference}"
    if kind == "impact_ratio":
        return f"{said}, with an impact ratio under four fifths"
    if kind == "probable_gap":
        return f"going by “{gap.column}”, {said}, {alike(audit)}"
    if gap.metric == CALIBRATION:
        return f"at equal scores, {said}"
    return f"{said}, {alike(audit)}" if gap.metric in (None, MEAN_ABSOLUTE_ERROR) else said


def withheld_findings(audit: Findings, subject: str) -> list[str]:
    """No table or chart shows them."""
    own = [each for each in audit.findings if each.column == subject]
    return [finding_text(audit, each) for each in own if each.is_withheld]


def _slice_text(piece: Contrast, between: str) -> str:
    assert piece.fitted is not None
    assert piece.elsewhere is not None
    inside = piece.in_words
    outside = "no gap shows"
    if piece.elsewhere.p_value < LEVEL:
        outside = f"it is {piece.measure.directed(piece.elsewhere.value)} for {piece.sides[0]}"
        if piece.fitted.p_value >= LEVEL:
            inside = f"no gap between {listed(piece.sides)} shows"
    return f"Where {piece.place}, {inside}, {between}; elsewhere {outside}."


def _impact_text(impact: Contrast) -> str:
    assert impact.ratio is not None
    return (
        f"{sentence(side_by_side(impact))} The favourable outcome is {impact.ratio.value:.2f} "
        "times as likely: an impact ratio under four fifths."
    )


def _nothing_found(audit: Findings, subject: str) -> str:
    if not is_tested(audit, subject):
        return f"No gap by “{subject}” could be measured."
    names = [name for name in _spoken_for(audit, subject) if is_tested(audit, name)]
    opening = f"{alike(audit).capitalize()}, no" if audit.is_adjusted else "No unadjusted"
    return f"{opening} gap in {audit.measure.noun} by {listed(names)} stands out from chance."


def _about_hidden_groups(audit: Findings) -> list[str]:
    if audit.leading_clues is not None:
        by_clues = about_clues(audit, audit.leading_clues)
        has_humps = audit.hidden is not None and not audit.leading_clues.stand_out
        return [*by_clues, hidden.headline(audit)] if has_humps else by_clues
    if audit.hidden is None:
        return [
            f"To audit “{audit.settings.target}”, compare a known attribute, or say which columns "
            "should not matter."
        ]
    return about_humps(audit)


def about_humps(audit: Findings) -> list[str]:
    """The verdict of the search for two humps, and what it could have missed."""
    is_explained = audit.search.evidence.explained_by is not None
    if audit.verdict != "no_evidence" or audit.detectable_gap is None or is_explained:
        return [hidden.headline(audit)]
    return [hidden.headline(audit), *could_be_missed(audit, None)]


def about_clues(audit: Findings, clues: Clues) -> list[str]:
    """The sentences on the search by clues, whether or not it found anything."""
    if clues.stand_out:
        return [clue_words.finding(audit, clues), *clue_words.context(audit, clues)]
    return clue_words.nothing_found(audit, clues, cannot_tell=clues_cannot_tell(audit, clues))


def caveat_of_clues(audit: Findings, clues: Clues) -> str:
    """What the search by clues is adjusted for, and what it does not show."""
    adjusted_for = [] if audit.kind.has_score else _adjusted_for(clues)
    return " ".join([*adjusted_for, clue_words.caveat(audit, clues)])


def other_findings(audit: Findings) -> list[str]:
    """The findings after the headline, a sentence for each."""
    others = audit.findings[1:]
    if len(others) <= _LISTED + 1:
        return [finding_text(audit, finding) for finding in others]
    # Each subject's strongest is told first, so that many findings on one hide no other.
    ranked = sorted(others, key=lambda each: each is not audit.finding_of(each.column))
    texts = [finding_text(audit, finding) for finding in ranked[:_LISTED]]
    return [*texts, f"{len(others) - _LISTED} more findings are in the tables of gaps."]


def caveat(audit: Findings) -> str:
    """What the headline does not mean."""
    return caveat_of(audit, audit.subject)


def caveat_of(audit: Findings, subject: str | None) -> str:
    if subject is None and audit.leading_clues is not None:
        return caveat_of_clues(audit, audit.leading_clues)
    if subject is None:
        return audit.why_no_search or hidden.caveat(audit)
    finding = audit.finding_of(subject)
    comparison = audit.presented.comparison(subject)
    of_errors = errors.caveat_of_errors(audit, finding.gap if finding else None)
    if comparison is not None and of_errors is not None:
        return of_errors
    if not audit.is_adjusted:
        return "These figures are not adjusted, so they show a difference and not its cause."
    if finding is None:
        limit = (
            "Finding no gap does not show fairness: a gap is easily missed in a small group, and "
            "bias that works through another column, such as a grade, counts as explained."
        )
        return " ".join([*_adjusted_for(comparison), limit])
    if finding.kind == "probable_gap":
        return probable_assumption(subject)
    if finding.kind == "impact_ratio":
        return "These rates are not adjusted, so they show a difference and not its cause."
    if finding.kind == "error_gap" and not audit.kind.is_amount:
        return (
            "These error rates are not adjusted, so they show a difference and not its cause. They "
            f"take “{audit.settings.truth}” as it was recorded, though that may be biased itself."
        )
    assert comparison is not None
    sentences = _adjusted_for(comparison)
    if comparison.share_stated < 1:
        share = percent(comparison.share_stated)
        sentences.append(f"It is based on the {share} of rows that state “{subject}”.")
    sentences.append("A cause that is not in the table would look the same as bias.")
    return " ".join(sentences)


def _adjusted_for(comparison: Comparison | Clues | None) -> list[str]:
    if comparison is None or not comparison.strengths:
        return []
    columns = [name for names in comparison.strengths for name in names]
    return [f"The gap is adjusted for {listed(columns, 4)}."]


def cautions(audit: Findings) -> list[Caution]:
    """The warnings, and any better choice of scale."""
    scale = Caution(
        f"Differences in “{audit.settings.target}” act like percentages, so a log scale fits it "
        "better. Gaps are then given in percent.",
        "Use a log scale",
        {"log": True},
    )
    is_new = all(caution.change != scale.change for caution in audit.cautions)
    if audit.hidden is not None and audit.hidden.log_suggested and is_new:
        return [*audit.cautions, scale]
    return [*audit.cautions]


def advice(audit: Findings) -> list[str]:
    return [caution.text for caution in cautions(audit)]


def is_about_hidden_groups(audit: Findings) -> bool:
    """Whether the headline is about the search for two humps."""
    return audit.subject is None and audit.hidden is not None and audit.leading_clues is None


def rows_used(audit: Findings) -> str:
    """By the headline's analysis. Only the search for hidden groups sets outliers aside."""
    rows = audit.search.split.rows if is_about_hidden_groups(audit) else audit.design.rows
    used = f"{audit.count_in_file(rows):,} of {counted(len(audit.table), 'row')} used"
    return used if audit.expanded is None else f"{used}, for {len(rows):,} people"
