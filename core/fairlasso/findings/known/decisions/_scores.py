"""A score beside a yes/no truth: how well it ranks each group, and whether it means the same.

Both use the score's order alone, so they hold in any unit.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.stats import rankdata

from fairlasso._arrays import Mask, Vector, at_ranks
from fairlasso._bounds import FEWEST_ROWS, LARGE_LEVEL
from fairlasso._privacy import Basis, strictest
from fairlasso.design import MAX_STEPS, Design, has_more_values, score_term
from fairlasso.findings.known.groups import Comparison, ScoreBand, Scores, Study
from fairlasso.findings.known.measures import Contrast, Measure, Rate, rates_by
from fairlasso.findings.known.regression import Clusters, Observations
from fairlasso.settings import Settings

AUC = "auc"
CALIBRATION = "calibration"
_MOST_BANDS = 10


def area_under_curve(score: Vector, happened: Mask, clusters: Clusters) -> Rate | None:
    """The chance that a row with the event outscores one without it. A tie counts half.

    Its variance is DeLong's (1988), with a person's rows summed as by Obuchowski (1997). The
    interval is Wilson's for a share of that variance, so that it stays between 0 and 1.
    """
    people = min(clusters.count(happened), clusters.count(~happened))
    if people < FEWEST_ROWS:
        return None
    ranks = rankdata(score)
    events = int(happened.sum())
    others = int((~happened).sum())
    # Each row's placement: the share of the other outcome's rows that it is rightly ranked beside.
    of_events = (ranks[happened] - rankdata(score[happened])) / others
    of_others = 1 - (ranks[~happened] - rankdata(score[~happened])) / events
    auc = float(of_events.mean())
    influence = np.empty(len(score))
    influence[happened] = (of_events - auc) / np.sqrt(events * (events - 1))
    influence[~happened] = (of_others - auc) / np.sqrt(others * (others - 1))
    variance = float(np.square(clusters.sums(influence)).sum())
    # A few rows can be ranked almost perfectly by luck, and then show next to no variance. So it
    # is taken as if one more person had been placed by chance.
    variance += ((auc - 0.5) / people) ** 2
    is_certain = auc in (0, 1) or variance == 0
    effective_rows = people if is_certain else auc * (1 - auc) / variance
    return Rate.of(auc, len(score), Basis(people), effective_rows)


def with_score(
    study: Study, comparison: Comparison, design: Design, settings: Settings
) -> Comparison:
    """With each level's AUC and calibration, and their gaps against the reference."""
    target = design.target
    assert target.score is not None
    assert target.truth is not None
    known = ~np.isnan(target.truth.values[design.rows])
    rows = design.rows[known]
    attribute = study.attribute
    score = target.score[rows]
    truth = target.truth.values[rows]
    clusters = study.model.everyone.clusters.at(known)
    codes = attribute.categories.codes[known]
    levels = []
    aucs = []
    for code, level in enumerate(comparison.levels):
        own = codes == code
        theirs = clusters.at(own)
        aucs.append(area_under_curve(score[own], truth[own] == 1, theirs))
        if own.any():
            basis = Basis.of(own, clusters.codes)
            bands = _bands(score[own], truth[own], theirs)
            level = replace(level, scores=Scores(float(score[own].mean()), bands, basis))
        levels.append(level)
    comparison = replace(comparison, levels=tuple(levels)).with_rates({AUC: aucs})
    if target.kind.is_decision:
        term = score_term(settings.target, score)
        everyone = Observations(rows, truth, (term,), clusters, is_rate=True)
        categories = replace(attribute.categories, codes=codes)
        measure = Measure.at_equal_scores(target.truth, settings)
        study = Study.of(replace(attribute, categories=categories), everyone, measure, settings)
    gaps = (*comparison.error_gaps, *_calibration_gaps(study), *_auc_gaps(study, aucs))
    return replace(comparison, error_gaps=gaps)


def _calibration_gaps(study: Study) -> Iterator[Contrast]:
    """`study` is of the truth, with the score as the one predictor."""
    attribute = study.attribute
    everyone = study.model.everyone
    names = attribute.categories.levels
    rates = rates_by(attribute.categories.codes, len(names), everyone.y, everyone.clusters)
    for code, gap in study.estimates.items():
        own = rates[code]
        theirs = rates[attribute.reference]
        if own is None or theirs is None:
            continue
        yield Contrast(
            metric=CALIBRATION,
            column=attribute.name,
            level=names[code],
            reference=names[attribute.reference],
            means=(own.value, own.value - gap.value),  # the reference's at this level's scores
            adjusted=gap.value,
            low=gap.value - gap.margin,
            high=gap.value + gap.margin,
            p_value=gap.p_value,
            measure=study.measure,
            basis=strictest(own.basis, theirs.basis),
        )


def _auc_gaps(study: Study, aucs: list[Rate | None]) -> Iterator[Contrast]:
    attribute = study.attribute
    names = study.attribute.categories.levels
    measure = Measure("the AUC", decimals=3)
    for code in attribute.others:
        own = aucs[code]
        theirs = aucs[attribute.reference]
        if own is not None and theirs is not None:
            levels = names[code], names[attribute.reference]
            yield Contrast.of_rates(attribute.name, levels, own, theirs, measure, AUC)


def _bands(score: Vector, truth: Vector, clusters: Clusters) -> tuple[ScoreBand, ...]:
    """One level's rows by score, for the calibration chart. Equal scores stay together."""
    count = int(np.clip(len(score) // LARGE_LEVEL, 1, _MOST_BANDS))
    if count == _MOST_BANDS and not has_more_values(score, MAX_STEPS):
        ends = np.unique(score)
    else:
        ends = np.unique(at_ranks(score, np.arange(1, count + 1) * len(score) // count - 1))
    codes = np.searchsorted(ends, score)
    means = np.bincount(codes, score) / np.bincount(codes)
    rates = rates_by(codes, len(ends), truth, clusters)
    return tuple(ScoreBand(float(m), rate) for m, rate in zip(means, rates, strict=True) if rate)
