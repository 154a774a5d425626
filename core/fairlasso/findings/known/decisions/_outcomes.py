"""What a comparison gains for a yes/no target: rates and impact ratios, overall and in cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from fairlasso._arrays import Indices
from fairlasso.design import Categories
from fairlasso.findings.known.groups import Comparison, Study
from fairlasso.findings.known.measures import (
    IMPACT,
    Contrast,
    Rate,
    Selection,
    adverse_impacts,
    rates_by,
    selections,
)


@dataclass(frozen=True)
class Cell:
    levels: tuple[str, str]
    count: int
    selection: Selection | None  # None where it is withheld
    error_rates: Mapping[str, Rate] = field(default_factory=dict)


@dataclass(frozen=True)
class Crossed:
    """The rates at each pair of two columns' levels."""

    attributes: tuple[str, str]
    cells: tuple[Cell, ...]
    error_gaps: tuple[Contrast, ...] = ()  # of each cell against all the others


def with_rates(
    studies: Sequence[Study], comparisons: Sequence[Comparison], *, adverse: bool
) -> tuple[list[Comparison], tuple[Contrast, ...]]:
    """Also the impact ratios that chance does not explain."""
    rated = []
    stated_rates = []
    for study, comparison in zip(studies, comparisons, strict=True):
        rates = level_rates(study)
        stated = [r if s else None for r, s in zip(rates, study.attribute.stated, strict=True)]
        found = selections(stated, len(study.model.everyone.y), adverse=adverse)
        ratios = [each.ratio if each else None for each in found]
        comparison = comparison.with_rates({"rate": rates, IMPACT: ratios})
        levels = (replace(e, selection=s) for e, s in zip(comparison.levels, found, strict=True))
        rated.append(replace(comparison, levels=tuple(levels)))
        stated_rates.append(stated)
    impacts: list[Contrast] = []
    for study, stated in zip(studies, stated_rates, strict=True):
        name = study.attribute.name
        names = study.attribute.categories.levels
        rows = len(study.model.everyone.y)
        impacts += adverse_impacts(name, names, stated, rows, stated_rates, study.measure)
    return rated, tuple(impacts)


def level_rates(study: Study) -> list[Rate | None]:
    everyone = study.model.everyone
    categories = study.attribute.categories
    return rates_by(categories.codes, len(categories.levels), everyone.y, everyone.clusters)


def cells_of(first: Study, second: Study) -> tuple[Indices, list[tuple[str, str]]]:
    """Each row's pair of stated levels, or −1; and the pairs that occur."""
    one = first.attribute
    other = second.attribute
    pairs = [*product(one.categories.levels, other.categories.levels)]
    codes = one.categories.codes * len(other.categories.levels) + other.categories.codes
    occurs = np.bincount(codes, minlength=len(pairs)) > 0
    kept = np.outer(one.stated, other.stated).ravel() & occurs
    places = np.where(kept, np.cumsum(kept) - 1, -1)
    return places[codes], [pairs[k] for k in np.flatnonzero(kept)]


def crossed_rates(first: Study, second: Study, *, adverse: bool) -> Crossed:
    """Each cell of two attributes against the highest cell."""
    everyone = first.model.everyone
    codes, pairs = cells_of(first, second)
    counts = np.bincount(codes[codes >= 0], minlength=len(pairs)).tolist()
    rates = rates_by(codes, len(pairs), everyone.y, everyone.clusters)
    found = selections(rates, len(codes), adverse=adverse)
    cells = tuple(map(Cell, pairs, counts, found))
    return Crossed((first.attribute.name, second.attribute.name), cells)


def rates_within(study: Study, name: str, jobs: Categories, *, adverse: bool) -> Crossed:
    """In each level of a column, such as a job: each group against the highest in that job."""
    attribute = study.attribute
    everyone = study.model.everyone
    groups = attribute.categories.levels
    width = len(attribute.categories.levels)
    codes = jobs.codes * width + attribute.categories.codes
    counts = np.bincount(codes, minlength=len(jobs.levels) * width).reshape(-1, width)
    rates = rates_by(codes, counts.size, everyone.y, everyone.clusters)
    cells = []
    for place, job in enumerate(jobs.levels):
        present = np.flatnonzero(attribute.stated & (counts[place] > 0))
        own = [rates[place * width + k] for k in present]
        found = selections(own, int(counts[place].sum()), adverse=adverse)
        if sum(not each.basis.is_a_handful for each in own if each) < 2:  # nobody to be set against
            found = [None if each is None else Selection(each.rate) for each in found]
        for k, selection in zip(present, found, strict=True):
            cells.append(Cell((job, groups[k]), int(counts[place, k]), selection))
    return Crossed((name, attribute.name), tuple(cells))
