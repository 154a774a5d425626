"""What a comparison gains for a decision or a prediction: rates, impact ratios and error gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fairlasso.design import Design
from fairlasso.findings._multiplicity import holm
from fairlasso.findings.known._comparison import Comparison
from fairlasso.findings.known._effect_sizes import Measure
from fairlasso.findings.known._rates import (
    IMPACT,
    ErrorGap,
    Impact,
    Rate,
    adverse_impacts,
    error_rates,
    impact_ratios,
    pairs_among,
    rate_gap,
    rates_by,
)
from fairlasso.findings.known._study import Study
from fairlasso.settings import Settings


@dataclass(frozen=True)
class Cell:
    levels: tuple[str, str]
    count: int
    rate: Rate | None  # None where it is withheld
    impact_ratio: Rate | None


@dataclass(frozen=True)
class Crossed:
    """The rates at each pair of two attributes' stated levels."""

    attributes: tuple[str, str]
    cells: tuple[Cell, ...]


def with_rates(
    studies: Sequence[Study], comparisons: Sequence[Comparison], design: Design, settings: Settings
) -> tuple[list[Comparison], tuple[Impact, ...]]:
    """For a yes/no target. Also the impact ratios that chance does not explain."""
    events, truth, rated, stated = design.target.values[design.rows], design.target.truth, [], []
    for study, comparison in zip(studies, comparisons, strict=True):
        attribute, clusters = study.attribute, study.model.everyone.clusters
        codes, names, base = (
            attribute.categories.codes,
            attribute.categories.levels,
            attribute.reference,
        )
        rates = {"rate": rates_by(codes, len(names), events, clusters)}
        stated.append(
            [r if s else None for r, s in zip(rates["rate"], attribute.stated, strict=True)]
        )
        errors = {}
        if truth is not None:
            errors = error_rates(codes, len(names), events, truth.values[design.rows], clusters)
        rates |= {IMPACT: impact_ratios(stated[-1], adverse=settings.adverse), **errors}
        levels = tuple(
            replace(level, rates={name: rate for name in rates if (rate := rates[name][code])})
            for code, level in enumerate(comparison.levels)
        )
        gaps = tuple(
            rate_gap(metric, attribute.name, (names[code], names[base]), own, theirs)
            for metric, each in errors.items()
            for code in attribute.others
            if (own := each[code]) and (theirs := each[base])
        )
        rated.append(replace(comparison, levels=levels, error_gaps=gaps))
    pairs = sum(map(pairs_among, stated))
    impacts = (
        impact
        for study, rates_of_levels in zip(studies, stated, strict=True)
        for impact in adverse_impacts(
            study.attribute.name,
            study.attribute.categories.levels,
            rates_of_levels,
            pairs,
            adverse=settings.adverse,
        )
    )
    return _adjusted(rated, with_gaps=False), tuple(impacts)


def with_errors(
    studies: Sequence[Study], comparisons: Sequence[Comparison], design: Design, settings: Settings
) -> list[Comparison]:
    """For a prediction of an amount. Its gaps are in the error; these are in the error's size."""
    assert design.target.errors is not None
    sizes, found = np.abs(design.target.errors[design.rows]), []
    measure = Measure(f"the absolute error in {settings.target}")
    for study, comparison in zip(studies, comparisons, strict=True):
        everyone = replace(study.model.everyone, y=sizes, curves=())
        estimates = Study.of(study.attribute, everyone, measure, settings).estimates
        against, gaps = comparison.levels[study.attribute.reference], []
        for code, gap in estimates.items():
            level = comparison.levels[code]
            if level.mean_absolute_error is not None and against.mean_absolute_error is not None:
                names = "mean_absolute_error", comparison.column, level.level, against.level
                means = level.mean_absolute_error, against.mean_absolute_error
                figures = gap.value, gap.value - gap.margin, gap.value + gap.margin, gap.p_value
                gaps.append(ErrorGap(*names, *means, *figures, measure))
        found.append(replace(comparison, error_gaps=tuple(gaps)))
    return _adjusted(found, with_gaps=True)


def _adjusted(comparisons: list[Comparison], *, with_gaps: bool) -> list[Comparison]:
    """By Holm's method, over all the gaps in a model's errors."""
    tests = [g for c in comparisons for g in (*c.error_gaps, *(c.tested if with_gaps else ()))]
    p_values = holm(np.array([each.p_value for each in tests])).tolist()
    adjusted = {id(each): p_value for each, p_value in zip(tests, p_values, strict=True)}
    return [
        replace(
            each,
            gaps=tuple(replace(g, p_adjusted=adjusted.get(id(g), g.p_adjusted)) for g in each.gaps),
            error_gaps=tuple(replace(g, p_adjusted=adjusted[id(g)]) for g in each.error_gaps),
        )
        for each in comparisons
    ]


def crossed_rates(first: Study, second: Study, settings: Settings) -> Crossed:
    one, other, everyone = first.attribute, second.attribute, first.model.everyone
    pairs = [*product(one.categories.levels, other.categories.levels)]
    codes = one.categories.codes * len(other.categories.levels) + other.categories.codes
    counts = np.bincount(codes, minlength=len(pairs))
    kept = np.flatnonzero(np.outer(one.stated, other.stated).ravel() & (counts > 0))
    every_rate = rates_by(codes, len(pairs), everyone.y, everyone.clusters)
    rates = [every_rate[k] for k in kept]
    figures = zip(kept, rates, impact_ratios(rates, adverse=settings.adverse), strict=True)
    cells = tuple(Cell(pairs[k], int(counts[k]), rate, ratio) for k, rate, ratio in figures)
    return Crossed((one.name, other.name), cells)
