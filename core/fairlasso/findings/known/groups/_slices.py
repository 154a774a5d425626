"""Subgroup analysis: where a gap differs from the rest, and the gap at each level of a column.

Every slice is counted, a score test picks those worth a regression, and the regression's p-value
is multiplied by the count (Bonferroni). The score can only lose a slice, never make one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import FEWEST_A_SIDE, FEWEST_ROWS, LEVEL
from fairlasso._privacy import Basis, strictest
from fairlasso._words import figure
from fairlasso.design import MAX_STEPS, MISSING, Design, LevelTerm, NumberTerm, has_more_values
from fairlasso.findings._multiplicity import holm
from fairlasso.findings.known.groups._attribute import (
    Attribute,
    column_named,
    levels_or_bands,
    quartile_cuts,
)
from fairlasso.findings.known.groups._study import Study
from fairlasso.findings.known.measures import Contrast, Place
from fairlasso.findings.known.regression import Adjustment, Estimate, Regression
from fairlasso.messages import gaps as messages
from fairlasso.tables import Table

MARKED_PERCENT = 5.0  # the raw gap in a category from which EU Directive 2023/970 asks for more
_SCORE_LEVEL = LEVEL / 2  # stricter, since skewed pay gives extreme scores too often
_THE_SAME_PEOPLE = 0.9  # the share of a slice's rows that lie in another
_MAX_TRIED = 10
_MAX_REPORTED = 5
_MAX_NUMBERS_AS_LEVELS = 6
_MAX_LISTED_NUMBERS = 60
_MAX_CELLS = 60_000_000  # rows × adjusted gaps, which are solved for together


@dataclass(frozen=True)
class Slice(Contrast):
    """A group's gap in one `place`. Where gaps are listed, a significant one has a `direction`."""

    ALWAYS_SHOWN: ClassVar = (
        "level",
        "reference",
        "column",
        "place",
        "rows",
        "measure",
        "direction",
    )


@dataclass(frozen=True, eq=False)
class _Cut:
    """One way to divide the rows."""

    column: str
    codes: Indices
    values: Sequence[str]


@dataclass(frozen=True, eq=False)
class _Candidate:
    score: float
    study: Study
    level: int
    cut: _Cut  # of all rows, informing or not
    code: int

    @property
    def inside(self) -> Mask:
        return np.asarray(self.cut.codes[self.study.informing] == self.code)


def search_slices(studies: Sequence[Study], values: Vector) -> tuple[tuple[Slice, ...], int]:
    """Those that stand out, strongest first, and how many were searched.

    `values` is the target at the design's rows.
    """
    searched = 0
    candidates = []
    for study in studies:
        weights = {level: study.influence(level) for level in study.estimates}
        if not weights:
            continue
        attributes = [other.attribute for other in studies if other is not study]
        for cut in _cuts(study, attributes):
            codes = cut.codes if study.informing.all() else cut.codes[study.informing]
            for level, eligible, scores in _score(study, replace(cut, codes=codes), weights):
                searched += len(eligible)
                for k in np.argsort(-scores)[:_MAX_TRIED]:
                    candidates.append(_Candidate(scores[k], study, level, cut, eligible[k]))
    threshold = -ndtri(_SCORE_LEVEL / 2 / max(searched, 1))
    candidates = [each for each in candidates if each.score > threshold]
    candidates.sort(key=lambda each: -round(each.score, 6))
    found: list[tuple[_Candidate, Slice]] = []
    for candidate in candidates[:_MAX_TRIED]:
        stronger = [
            c for c, _ in found if c.study is candidate.study and c.level == candidate.level
        ]
        piece = _test(candidate, stronger, searched, values)
        if piece is not None:
            found.append((candidate, piece))
    pieces = sorted((piece for _, piece in found), key=lambda piece: piece.p_adjusted or 0.0)
    return tuple(pieces[:_MAX_REPORTED]), searched


def _cuts(study: Study, attributes: Sequence[Attribute]) -> Iterator[_Cut]:
    everyone = study.model.everyone
    used = study.regression.adjustment.columns
    for name in used:
        if name in everyone.categories:
            categories = everyone.categories[name].categories
            yield _Cut(name, categories.codes, categories.levels)
            yield from _ranges_of_levels(everyone.categories[name])
        else:
            yield from _number_cuts(everyone.numbers[name])
    for other in attributes:
        if other.name not in used:
            yield _Cut(other.name, other.categories.codes, other.categories.levels)


def _ranges_of_levels(term: LevelTerm) -> Iterator[_Cut]:
    """A scale that has a level for each value still has a top and a bottom."""
    categories = term.categories
    if categories.named <= MAX_STEPS or term.column.personal:
        return
    if np.isnan(_as_numbers(categories.written[:1])).any():
        return
    values = _as_numbers(categories.written)
    if np.isfinite(values[: categories.named]).all():
        numbers = values[categories.codes]
        yield from _number_cuts(NumberTerm(term.column, np.nan_to_num(numbers), np.isnan(numbers)))


def _as_numbers(levels: Sequence[str]) -> Vector:
    return pd.to_numeric(pd.Series(levels), errors="coerce").to_numpy(dtype=float)


def _number_cuts(term: NumberTerm) -> Iterator[_Cut]:
    """Each value of a few; else the quarters, and the halves."""
    name = term.column.name
    numbers = term.numbers
    known = numbers if term.filled is None else numbers[~term.filled]

    def cut_at(bounds: Vector, values: list[str]) -> _Cut:
        codes = np.zeros(len(numbers), dtype=np.intp)
        for bound in bounds:
            codes += numbers > bound
        if term.filled is None:
            return _Cut(name, codes, values)
        return _Cut(name, np.where(term.filled, len(values), codes), [*values, MISSING])

    if not has_more_values(known, _MAX_NUMBERS_AS_LEVELS):
        few = np.unique(known)
        yield cut_at(few[:-1], [figure(value) for value in few])
        return
    bounds = quartile_cuts(known)
    divisions = [bounds]
    if len(bounds) == 3:
        divisions.append(bounds[1:2])  # at the median
    for part in divisions:
        ends = [figure(bound) for bound in part]
        inner = [f"above {low} and at most {high}" for low, high in pairwise(ends)]
        yield cut_at(part, [f"at most {ends[0]}", *inner, f"above {ends[-1]}"])


def _score(
    study: Study, cut: _Cut, weights: dict[int, Vector]
) -> Iterator[tuple[int, Indices, Vector]]:
    """For each level: the slices with rows enough, and roughly how far each stands out."""
    size = len(cut.values)
    width = len(study.attribute.categories.levels)
    counts = np.bincount(cut.codes * width + study.codes, minlength=size * width).reshape(size, -1)
    enough = np.minimum(counts, counts.sum(axis=0) - counts) >= FEWEST_A_SIDE
    rows = np.maximum(counts.sum(axis=1), 1)
    residual = study.regression.residual
    residual = residual - (np.bincount(cut.codes, residual, size) / rows)[cut.codes]
    for level, weight in weights.items():
        eligible = np.flatnonzero(enough[:, level] & enough[:, study.attribute.reference])
        if not len(eligible):
            continue
        weight = weight - (np.bincount(cut.codes, weight, size) / rows)[cut.codes]
        products = weight * residual
        total = np.bincount(cut.codes, products, size)
        variance = np.bincount(cut.codes, products**2, size)
        information = np.bincount(cut.codes, weight**2, size)
        share = information / max(information.sum(), 1e-300)
        spread = (1 - share) ** 2 * variance + share**2 * (variance.sum() - variance)
        scores = np.abs(total - share * total.sum()) / np.sqrt(np.maximum(spread, 1e-300))
        if np.count_nonzero(counts.sum(axis=1)) == 2:  # both sides are one test: take the wider gap
            gaps = study.estimates[level].value + total / np.maximum(share, 1e-300)
            eligible = eligible[[np.abs(gaps[eligible]).argmax()]]
        yield level, eligible, scores[eligible]


def _test(
    candidate: _Candidate, stronger: list[_Candidate], searched: int, values: Vector
) -> Slice | None:
    """Attribute × slice, beside the predictors, the attribute and the slice itself.

    It must stand out beside the `stronger` too. Otherwise the same people would be told of again
    under each column that describes them, and every other department would differ from "the rest".
    """
    study = candidate.study
    level = candidate.level
    inside = candidate.inside
    for code in (level, study.attribute.reference):
        for side in (inside, ~inside):
            if study.sample.clusters.count(side & (study.codes == code)) < FEWEST_A_SIDE:
                return None
    if any(each.inside[inside].mean() > _THE_SAME_PEOPLE for each in stronger):
        return None
    at = study.others.index(level)
    width = len(study.others)
    indicators = study.regression.indicators

    def fit(slices: list[Mask]) -> tuple[Regression, Vector, Vector]:
        crossed = np.hstack(
            [indicators, *(np.column_stack([indicators * s[:, None], s]) for s in slices)]
        )
        units = np.eye(crossed.shape[1])
        return Regression(study.regression.adjustment, crossed), units[at], units[width + at]

    def p_value(regression: Regression, difference: Vector) -> float:
        estimate = regression.estimate(difference)
        if estimate is None:
            return 1.0
        # Rescale the classical standard error, as the subgroup may have a spread of its own.
        squares = regression.residual**2
        weights = regression.influence(difference) ** 2
        local = np.where(inside, squares[inside].mean(), squares[~inside].mean())
        factor = np.sqrt(weights @ local / max(weights.sum() * squares.mean(), 1e-300))
        if estimate.is_rate:  # a slice with no events has no spread, but is no surer for that
            factor = max(factor, 1.0)
        estimate = replace(estimate, classical_error=float(estimate.classical_error * factor))
        return min(estimate.cautious_p_value * searched, 1.0)

    regression, outside, difference = fit([inside])
    p_adjusted = p_value(regression, difference)
    if p_adjusted < LEVEL and stronger:
        beside, _, its_own = fit([inside, *(each.inside for each in stronger)])
        p_adjusted = max(p_adjusted, p_value(beside, its_own))
    gap = regression.estimate(outside + difference)
    elsewhere = regression.estimate(outside)
    if p_adjusted >= LEVEL or gap is None or elsewhere is None:
        return None
    piece = _slice_of(study, level, candidate.cut, candidate.code, values, gap)
    return replace(piece, p_adjusted=p_adjusted, elsewhere=elsewhere)


def _slice_of(
    study: Study, level: int, cut: _Cut, code: int, values: Vector, gap: Estimate | None
) -> Slice:
    attribute = study.attribute
    clusters = study.model.everyone.clusters
    pair = (level, attribute.reference)
    names = attribute.categories.levels
    sides = [(cut.codes == code) & (attribute.categories.codes == k) for k in pair]
    outcomes = values if study.measure.is_rate else None
    basis = strictest(*(Basis.of(rows, clusters.codes, outcomes) for rows in sides))
    piece = Slice(
        level=names[level],
        reference=names[attribute.reference],
        column=attribute.name,
        place=Place(cut.column, cut.values[code]),
        rows=int(np.sum(sides)),
        basis=basis,
        measure=study.measure,
    )
    means = [float(values[rows].sum() / max(rows.sum(), 1)) for rows in sides]
    return piece.measured((means[0], means[1]), gap)


def levels_to_list(table: Table, design: Design, name: str, cuts: Sequence[float]) -> LevelTerm:
    """The column of `within`, at the design's rows."""
    column = column_named(design, name)
    everywhere, _ = levels_or_bands(table, column, design, _MAX_LISTED_NUMBERS, cuts)
    return LevelTerm(column, everywhere.at(design.rows))


def gaps_within(
    studies: Sequence[Study], term: LevelTerm, design: Design
) -> tuple[tuple[Slice, ...], tuple[str, ...]]:
    """An entry for each level of the column and of the attributes, and notes on the empty ones."""
    name = term.column.name
    entries = [entry for study in studies for entry in _entries(study, term, design)]
    tested = {k: entry.fitted for k, entry in enumerate(entries) if entry.fitted}
    corrected = holm(np.array([gap.p_value for gap in tested.values()]))
    for (k, gap), p_adjusted in zip(tested.items(), corrected.tolist(), strict=True):
        direction = int(np.sign(gap.value)) if p_adjusted < LEVEL else 0
        entries[k] = replace(entries[k], p_adjusted=p_adjusted, direction=direction)
    notes = []
    withheld = sum(entry.basis.is_private for entry in entries)
    if withheld:
        notes.append(messages.withheld_within(name, withheld))
    unadjusted = sum(entry.fitted is None for entry in entries if not entry.basis.is_private)
    if unadjusted:
        notes.append(messages.not_adjusted_within(name, unadjusted))
    return tuple(entries), tuple(notes)


def _entries(study: Study, term: LevelTerm, design: Design) -> Iterator[Slice]:
    """One regression, in which the predictors' effects are shared and each cell has its own gap."""
    attribute = study.attribute
    sample = study.sample
    name = term.column.name
    cut = _Cut(name, term.categories.codes, term.categories.levels)
    length = len(cut.values)
    width = len(attribute.categories.levels)
    cells = cut.codes[study.informing] * width + study.codes
    rows = np.bincount(cells, minlength=length * width).reshape(length, width)
    people = sample.clusters.count_by(cells, rows.size).reshape(length, width)
    has_own_gap = np.minimum(people, people[:, [attribute.reference]]) >= FEWEST_ROWS
    has_own_gap[:, attribute.reference] = False
    largest = np.argsort(-np.where(has_own_gap, rows, 0), axis=None, kind="stable")
    own = largest[: min(np.count_nonzero(has_own_gap), _MAX_CELLS // len(cells))]
    indicators = study.regression.indicators
    if name not in sample.categories:
        apart = replace(term.column, name=f"{name} (levels)")  # it may be there as a number too
        levels = LevelTerm(apart, term.categories).at(np.flatnonzero(study.informing))
        sample = replace(sample, terms=(*sample.terms, levels))
    in_other_cells = np.where(np.isin(cells, own)[:, None], 0.0, indicators)
    crossed = np.hstack([cells[:, None] == own, in_other_cells])
    regression = Regression(Adjustment(sample, indicators), crossed)
    estimates = dict(zip(own.tolist(), regression.estimates(), strict=False))
    values = design.target.values[design.rows]
    for level in study.others:
        for code in range(length):
            gap = estimates.get(code * width + level)
            yield _slice_of(study, level, cut, code, values, gap)
