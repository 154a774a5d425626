"""A model's errors by group: the error rates of a decision, and the errors of an amount."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._privacy import strictest
from fairlasso.design import Design
from fairlasso.findings._multiplicity import holm_by_size
from fairlasso.findings.known.decisions._outcomes import Crossed, cells_of
from fairlasso.findings.known.groups import Comparison, LevelGap, Study
from fairlasso.findings.known.measures import (
    THE_REST,
    Contrast,
    Measure,
    Rate,
    level_name,
    rates_at,
    rates_by,
)
from fairlasso.findings.known.regression import Clusters
from fairlasso.settings import Settings

FALSE_POSITIVES = "false_positive_rate"
FALSE_NEGATIVES = "false_negative_rate"
ERROR_RATES = (FALSE_POSITIVES, FALSE_NEGATIVES, "precision")
MEAN_ERROR = "mean_error"
MEAN_ABSOLUTE_ERROR = "mean_absolute_error"


def error_rates(
    codes: Indices, size: int, design: Design, clusters: Clusters
) -> dict[str, list[Rate | None]]:
    """Each level's. A row with no truth has no part in them."""
    assert design.target.truth is not None
    predicted = design.target.values[design.rows]
    truth = design.target.truth.values[design.rows]
    known = ~np.isnan(truth)
    # If no refused applicant has a truth, nobody can have been refused in error.
    sees_both = np.ones(size, dtype=bool)
    for decision in (0, 1):
        decided = (predicted == decision) & (codes >= 0)
        unseen = np.bincount(codes[decided], known[decided], size) == 0
        sees_both &= ~unseen | (np.bincount(codes[decided], minlength=size) == 0)
    is_seen = sees_both[codes]

    def rates(events: Vector, among: Mask) -> list[Rate | None]:
        return rates_by(codes, size, events, clusters, among)

    return {
        FALSE_POSITIVES: rates(predicted, is_seen & (truth == 0)),
        FALSE_NEGATIVES: rates(1 - predicted, is_seen & (truth == 1)),
        "precision": rates(truth, known & (predicted == 1)),
    }


def with_error_rates(study: Study, comparison: Comparison, design: Design) -> Comparison:
    """Each level against the reference, unadjusted."""
    attribute = study.attribute
    categories = study.attribute.categories
    clusters = study.model.everyone.clusters
    rates = error_rates(categories.codes, len(categories.levels), design, clusters)
    gaps = []
    for metric, each in rates.items():
        for code in attribute.others:
            own = each[code]
            theirs = each[attribute.reference]
            if own is not None and theirs is not None:
                levels = categories.levels[code], categories.levels[attribute.reference]
                gaps.append(_rate_gap(attribute.name, levels, own, theirs, metric))
    return replace(comparison.with_rates(rates), error_gaps=tuple(gaps))


def with_crossed_errors(first: Study, second: Study, crossed: Crossed, design: Design) -> Crossed:
    """Each cell against the rest. Errors can cancel in each attribute, and show only here."""
    codes, pairs = cells_of(first, second)
    clusters = first.model.everyone.clusters
    rates = error_rates(codes, len(pairs), design, clusters)
    cells = []
    gaps = []
    for k, cell in enumerate(crossed.cells):
        own = rates_at(rates, k)
        cells.append(replace(cell, error_rates=own))
        if not own:
            continue
        of_the_rest = error_rates(np.where((codes == k) | (codes < 0), -1, 0), 1, design, clusters)
        name = " and ".join(map(level_name, crossed.attributes, cell.levels))
        for metric, rate in own.items():
            theirs = of_the_rest[metric][0]
            if theirs is not None:
                column = " and ".join(crossed.attributes)
                gaps.append(_rate_gap(column, (name, THE_REST), rate, theirs, metric))
    return replace(crossed, cells=tuple(cells), error_gaps=tuple(gaps))


def _rate_gap(
    column: str, levels: tuple[str, str], own: Rate, theirs: Rate, metric: str
) -> Contrast:
    noun = f"the {metric.replace('_', ' ')}"
    measure = Measure(noun, is_rate=True, higher_is_better=metric == "precision")
    return Contrast.of_rates(column, levels, own, theirs, measure, metric)


def with_errors_of_an_amount(
    study: Study, comparison: Comparison, design: Design, settings: Settings
) -> Comparison:
    """The mean error, unadjusted; and the error's size, between comparable rows.

    A model that ignores a column errs for those who differ in it, and adjusting would hide that.
    On a log scale both are percentages of the truth, in which half and double are as far off.
    """
    attribute = study.attribute
    everyone = study.model.everyone
    log = settings.log
    codes = attribute.categories.codes
    counts = attribute.categories.counts
    base = attribute.reference

    def as_told(error: float) -> float:
        return 100 * float(np.expm1(error)) if log else float(error)

    of_mean = Measure(f"the mean error in {settings.target}", in_percent=log)
    of_size = replace(
        of_mean, noun=f"the absolute error in {settings.target}", higher_is_better=False
    )
    samples = {
        MEAN_ERROR: (of_mean, everyone.without_predictors()),
        MEAN_ABSOLUTE_ERROR: (of_size, replace(everyone, y=np.abs(everyone.y), curves=())),
    }
    means = {metric: np.bincount(codes, each.y) / counts for metric, (_, each) in samples.items()}
    levels = [*comparison.levels]
    for code in range(len(levels)):
        mean = as_told(means[MEAN_ERROR][code])
        size = as_told(means[MEAN_ABSOLUTE_ERROR][code])
        levels[code] = replace(levels[code], mean_error=mean, mean_absolute_error=size)
    gaps = []
    every_row = replace(settings, set_aside=())  # the rows of the means that are tested
    for metric, (measure, sample) in samples.items():
        theirs = means[metric][base]
        for code, gap in Study.of(attribute, sample, measure, every_row).estimates.items():
            mean = theirs + gap.value
            error_gap = Contrast(
                metric=metric,
                column=comparison.column,
                level=levels[code].level,
                reference=levels[base].level,
                means=(as_told(means[metric][code]), as_told(theirs)),
                adjusted=as_told(mean) - as_told(theirs),
                low=as_told(mean - gap.margin) - as_told(theirs),
                high=as_told(mean + gap.margin) - as_told(theirs),
                p_value=gap.p_value,
                measure=measure,
                basis=strictest(levels[code].basis, levels[base].basis),
            )
            gaps.append(error_gap)
    return replace(comparison, levels=tuple(levels), error_gaps=tuple(gaps))


def corrected_for_every_test(
    comparisons: Sequence[Comparison], crossed: Sequence[Crossed], gaps_metric: str | None
) -> tuple[list[Comparison], list[Crossed]]:
    """With p-values corrected by Holm's method, over all the tests of a model's errors.

    `gaps_metric` is the error that the comparisons' own gaps are in, if they are in one.
    """

    def same_test(comparison: Comparison, gap: LevelGap) -> Contrast:
        """A gap whose test is the same as that of a gap in errors counts only once."""
        for each in comparison.error_gaps:
            if (each.metric, each.level, each.p_value) == (gaps_metric, gap.level, gap.p_value):
                return each
        return gap

    tests: list[Contrast] = [gap for each in comparisons for gap in each.error_gaps]
    tests += [gap for each in crossed for gap in each.error_gaps]
    if gaps_metric is not None:
        for comparison in comparisons:
            tests += [gap for gap in comparison.tested if same_test(comparison, gap) is gap]
    p_values = holm_by_size([each.p_value or 0.0 for each in tests], [each.basis for each in tests])
    adjusted = {_key(each): p_value for each, p_value in zip(tests, p_values, strict=True)}

    def error_gaps(found: Comparison | Crossed) -> tuple[Contrast, ...]:
        return tuple(replace(gap, p_adjusted=adjusted[_key(gap)]) for gap in found.error_gaps)

    def gaps(found: Comparison) -> tuple[LevelGap, ...]:
        return tuple(
            replace(gap, p_adjusted=adjusted.get(_key(same_test(found, gap)), gap.p_adjusted))
            for gap in found.gaps
        )

    return (
        [replace(each, gaps=gaps(each), error_gaps=error_gaps(each)) for each in comparisons],
        [replace(each, error_gaps=error_gaps(each)) for each in crossed],
    )


def _key(gap: Contrast) -> tuple[str, str, str | None]:
    return gap.column, gap.level, gap.metric
