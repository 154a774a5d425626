"""The few figures that stand under a headline."""

from dataclasses import replace
from typing import TypeAlias

from fairlasso._bounds import LEVEL
from fairlasso._words import amount, counted, p_text
from fairlasso.findings import Contrast, Findings, ProbableGap
from fairlasso.findings.known import AUC, CALIBRATION, IMPACT, Rate
from fairlasso.output.wording import _clues as clue_words
from fairlasso.output.wording import _errors as errors
from fairlasso.output.wording import _hidden as hidden
from fairlasso.output.wording._known import ratio_interval
from fairlasso.output.wording._phrases import how_many
from fairlasso.settings import Kind

KeyFigure: TypeAlias = tuple[str, str, str]  # a label, a value and small print
_CORRECTED = "corrected for the number of tests"


def describes_split(audit: Findings) -> bool:
    """Whether the hidden groups' figures are given: they were found, or set by the user."""
    return audit.verdict == "two_groups" or audit.split_is_set


def key_figures(audit: Findings) -> list[KeyFigure]:
    """The key figures of the headline's subject."""
    return figures_of(audit, audit.subject)


def figures_of(audit: Findings, subject: str | None) -> list[KeyFigure]:
    if subject is None and audit.leading_clues is not None:
        return clue_words.key_figures(audit, audit.leading_clues)
    if subject is None:
        if audit.hidden is None:
            return []
        return hidden.key_figures(audit) if describes_split(audit) else _search_figures(audit)
    finding = audit.finding_of(subject)
    probable = audit.known.probable
    if finding is not None and finding.gap is not None and finding.is_withheld:
        size = " against ".join(finding.gap.sides), "withheld", "it would tell about a few people"
        return [size, _chance(finding.gap.p_adjusted, _CORRECTED)]
    if probable is not None and probable.column == subject:
        return _probable_figures(audit, probable)
    if finding is not None and finding.gap is not None and finding.kind == "slice":
        return _slice_figures(audit, finding.gap)
    error = finding.error if finding else None
    comparison = audit.presented.comparison(subject)
    if comparison is not None and audit.kind is Kind.SCORE:
        error = error or errors.leading_calibration_gap(comparison)
        if error is None:
            return []
    if comparison is not None and error is not None:
        return _error_figures(audit, error)
    gap = audit.gap_of(subject)
    return [] if gap is None else _level_figures(audit, gap)


def _level_figures(audit: Findings, gap: Contrast) -> list[KeyFigure]:
    label = "Adjusted gap" if audit.is_adjusted else "Unadjusted gap"
    figures = [_gap_figure(label, gap)]
    if gap.measure.is_rate:
        figures.append(_unadjusted("Unadjusted rate", gap, gap.means))
        figures += _lower_ratio(audit, gap)
    else:
        figures.append(_unadjusted("Unadjusted mean", gap, gap.means))
        figures.append(_unadjusted("Unadjusted median", gap, gap.medians))
    return [*figures, _chance(gap.p_adjusted, f"based on {how_many(audit, gap.rows or 0)}")]


def _unadjusted(label: str, gap: Contrast, both: tuple[float, float] | None) -> KeyFigure:
    assert both is not None
    own, theirs = both
    group, reference = gap.sides
    values = f"{group} {gap.measure.value(own)}, {reference} {gap.measure.value(theirs)}"
    return label, gap.measure.plain_gap(own, theirs), values


def _lower_ratio(audit: Findings, gap: Contrast) -> list[KeyFigure]:
    """Of the two groups' impact ratios."""
    ratios = _rates_of_both(audit, gap, IMPACT)
    if not ratios:
        return []
    name = min(ratios, key=lambda name: ratios[name].value)
    return [(f"Impact ratio: {name}", f"{ratios[name].value:.2f}", ratio_interval(ratios[name]))]


def _rates_of_both(audit: Findings, gap: Contrast, kind: str) -> dict[str, Rate]:
    """By the name of each of a gap's two groups that has one."""
    comparison = audit.presented.comparison(gap.column)
    assert comparison is not None
    rates = {}
    for level, name in zip((gap.level, gap.reference), gap.sides, strict=True):
        if kind in comparison.level(level).rates:
            rates[name] = comparison.level(level).rates[kind]
    return rates


def _slice_figures(audit: Findings, piece: Contrast) -> list[KeyFigure]:
    searched = counted(audit.known.slices_searched, "part")
    return [
        _gap_figure("In this part", piece),
        _gap_figure("Elsewhere", replace(piece, fitted=piece.elsewhere)),
        ("In this part", how_many(audit, piece.rows or 0), str(piece.place)),
        _chance(piece.p_adjusted, f"corrected for the {searched} looked at"),
    ]


def _error_figures(audit: Findings, gap: Contrast) -> list[KeyFigure]:
    evidence = _chance(gap.p_adjusted, _CORRECTED)
    if gap.metric != CALIBRATION:
        name = errors.metric_name(str(gap.metric))
        own = [(name, *pair) for pair in zip(gap.own_figures, gap.sides, strict=True)]
        return [(" against ".join(gap.sides), gap.size, gap.interval), *own, evidence]
    aucs = [
        (f"AUC: {name}", f"{auc.value:.3f}", f"95% interval {auc.low:.2f} to {auc.high:.2f}")
        for name, auc in _rates_of_both(audit, gap, AUC).items()
    ]
    return [_gap_figure("At equal scores", gap), *aucs, evidence]


def _probable_figures(audit: Findings, gap: ProbableGap) -> list[KeyFigure]:
    if gap.fitted is None or gap.raw is None:
        return []
    stated = f"{gap.rows_known:,} state their group" if gap.rows_known else "none states its group"
    unadjusted = gap.measure.directed(gap.raw) if gap.measure.is_rate else amount(gap.raw)
    reach = gap.measure.unsigned(-gap.fitted.detectable)
    return [
        _gap_figure("Adjusted gap", gap),
        ("Unadjusted gap", unadjusted, f"{gap.level} less the rest"),
        ("Based on", how_many(audit, gap.rows or 0), stated),
        _chance(gap.p_value, f"the table can reveal a gap of {reach}"),
    ]


def _search_figures(audit: Findings) -> list[KeyFigure]:
    """A split that was not confirmed has no size worth a headline."""
    evidence = audit.search.evidence
    chosen = {each.column for each in audit.search.predictors}
    test = "no test" if evidence.p_value is None else p_text(evidence.p_value)
    test = "more than two" if evidence.more_groups else test
    return [
        ("Test for two groups", test, f"based on {how_many(audit, len(evidence.rows))}"),
        ("Columns that matter", f"{len(chosen):,}", f"of {len(audit.design.terms):,} tried"),
    ]


def _gap_figure(label: str, gap: Contrast) -> KeyFigure:
    return f"{label}: {' against '.join(gap.sides)}", gap.size, gap.interval


def _chance(p_value: float | None, note: str) -> KeyFigure:
    if p_value is None:
        return "Could it be chance?", "–", note
    answer = "Unlikely" if p_value < LEVEL else "Yes"
    return "Could it be chance?", answer, f"{p_text(p_value)}, {note}"
