"""The few figures that stand under a headline."""

from typing import TypeAlias

from fairlasso._words import amount, counted, p_text
from fairlasso.findings import (
    Comparison,
    Findings,
    LevelGap,
    ProbableGap,
    Slice,
    WithheldGap,
    stands_out,
)
from fairlasso.findings.known import AUC, CALIBRATION, IMPACT, ErrorGap, Estimate, Measure
from fairlasso.output.wording import _errors as errors
from fairlasso.output.wording import _hidden as hidden
from fairlasso.output.wording._known import (
    ratio_interval,
)

KeyFigure: TypeAlias = tuple[str, str, str]  # a label, a value and small print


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
    finding = audit.finding_of(subject)
    probable = audit.known.probable
    if finding is not None and isinstance(finding.gap, WithheldGap):
        size = " against ".join(finding.gap.sides), "withheld", "it would tell about a few people"
        return [size, _chance(finding.gap.p_adjusted, "allowing for every group compared")]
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
    (level, reference) = gap.sides
    (own, theirs) = gap.levels
    measure = gap.measure

    def plain(label: str, one: float | None, other: float | None) -> KeyFigure:
        assert one is not None
        assert other is not None
        values = f"{level} {measure.value(one)}, {reference} {measure.value(other)}"
        return label, measure.plain_gap(one, other), values

    label = "Adjusted" if audit.is_adjusted else "Unadjusted"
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
    pair = " against ".join(piece.sides)
    searched = counted(audit.known.slices_searched, "slice")
    return [
        _gap_figure(f"In the slice: {pair}", piece.measure, piece.fitted),
        _gap_figure(f"Elsewhere: {pair}", piece.measure, piece.elsewhere),
        ("Rows in the slice", f"{piece.rows:,}", f"{piece.column} is {piece.value}"),
        _chance(piece.p_adjusted, f"allowing for {searched}"),
    ]


def _error_figures(gap: ErrorGap, comparison: Comparison) -> list[KeyFigure]:
    measure = gap.measure
    pair = " against ".join(gap.sides)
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
    evidence = audit.hidden.evidence
    chosen = {each.column for each in audit.predictors}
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
