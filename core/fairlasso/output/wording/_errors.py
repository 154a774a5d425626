"""A model's errors and a score's calibration, in sentences."""

from fairlasso._words import listed, sentence
from fairlasso.findings import Comparison, Findings
from fairlasso.findings.known import (
    AUC,
    CALIBRATION,
    FALSE_NEGATIVES,
    FALSE_POSITIVES,
    MEAN_ABSOLUTE_ERROR,
    MEAN_ERROR,
    Contrast,
    level_name,
)
from fairlasso.output.wording._known import explained
from fairlasso.output.wording._phrases import against_chance, alike, side_by_side
from fairlasso.settings import Kind

_AUCS_TOLD = 3
_NAMES = {AUC: "AUC", CALIBRATION: "Rate at equal scores"}
_MEANINGS = {
    FALSE_POSITIVES: "That is how often the model says yes when the truth is no.",
    FALSE_NEGATIVES: "That is how often the model says no when the truth is yes.",
}


def metric_name(metric: str) -> str:
    return _NAMES.get(metric, metric.replace("_", " ").capitalize())


def error_gap(audit: Findings, gap: Contrast) -> str:
    if gap.metric == CALIBRATION:
        return f"At equal scores, {gap.in_words}."
    if gap.metric == MEAN_ABSOLUTE_ERROR:
        return sentence(f"{gap.in_words}, {alike(audit)}")
    return sentence(side_by_side(gap))


def what_it_means(audit: Findings, gap: Contrast) -> list[str]:
    """The sentences that follow `error_gap` in a headline."""
    level, reference = gap.sides
    target = audit.settings.target
    if gap.metric == CALIBRATION:
        verb = "overstates" if gap.bounds[0] < 0 else "understates"
        return [f"So “{target}” {verb} that chance for {level}, compared with {reference}."]
    if gap.metric in _MEANINGS:
        return [_MEANINGS[gap.metric]]
    if gap.metric != MEAN_ERROR:
        return []
    side = "lower" if gap.bounds[0] < 0 else "higher"
    sentences = [f"So compared with the truth, the model predicts {side} for {level}."]
    comparison = audit.presented.comparison(gap.column)
    for adjusted in comparison.gaps if comparison else ():
        if adjusted.sides == gap.sides:
            sentences += explained(adjusted, "that", masks=False)
    return sentences


def caveat_of_errors(audit: Findings, gap: Contrast | None) -> str | None:
    """None where the usual one holds."""
    settings = audit.settings
    if audit.kind is Kind.SCORE or (gap and gap.metric in (AUC, CALIBRATION)):
        return (
            f"This takes “{settings.truth}” as it was recorded. If that is biased itself, a score "
            "can match it and still be unfair."
        )
    if gap is not None and gap.metric is not None and gap.column == settings.truth:
        return (
            "Sorted by the truth, any imperfect model runs low at the top and high at the bottom. "
            "That is a real burden on those rows, but need not be a fault in the model."
        )
    if gap is not None and gap.metric == MEAN_ERROR:
        return (
            "An error is the prediction less the truth. The mean error is not adjusted, since a "
            "column that explains it is one that the model gets wrong."
        )
    return None


def calibration(comparison: Comparison) -> str:
    gap = leading_calibration_gap(comparison)
    if gap is None:
        return f"No gap at equal scores can be given by “{comparison.column}”."
    return f"At equal scores, {gap.in_words} ({gap.interval}). That {against_chance(gap)}."


def leading_calibration_gap(comparison: Comparison) -> Contrast | None:
    gaps = [gap for gap in comparison.error_gaps if gap.metric == CALIBRATION]
    return min(gaps, key=lambda gap: gap.p_value or 0.0, default=None)


def aucs(comparison: Comparison) -> list[str]:
    """Those of the largest groups."""
    levels = [level for level in comparison.levels if AUC in level.rates and level.stated]
    largest = sorted(levels, key=lambda level: -level.count)[:_AUCS_TOLD]
    told = []
    for level in largest:
        told.append(
            f"{level.rates[AUC].value:.2f} for {level_name(comparison.column, level.level)}"
        )
    return [f"Its AUC, which says how well it ranks, is {listed(told)}."] if told else []
