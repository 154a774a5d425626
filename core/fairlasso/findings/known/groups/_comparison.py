"""A known attribute: each level's raw and adjusted gap, and Gelbach's decomposition of the rest."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from fairlasso._arrays import Indices, Matrix, Vector, at_ranks
from fairlasso._bounds import FEWEST_ROWS, LEVEL, SMALL_SHARE
from fairlasso._privacy import Basis, strictest
from fairlasso.design import ZERO, Design
from fairlasso.findings.known.groups._study import Study
from fairlasso.findings.known.measures import (
    Contrast,
    Measure,
    Part,
    Rate,
    Selection,
    rates_at,
)
from fairlasso.findings.known.regression import (
    TOGETHER,
    Benchmark,
    Estimate,
    Regression,
    robustness_value,
)
from fairlasso.messages import gaps as messages
from fairlasso.settings import Kind

SKIPPED_ROWS = "(rows skipped)"  # in a breakdown: what those that do not inform the gap add to it


@dataclass(frozen=True)
class ScoreBand:
    """Rows of a similar score: their mean score, and how often the event happened."""

    score: float
    rate: Rate

    @property
    def basis(self) -> Basis:
        return self.rate.basis


@dataclass(frozen=True)
class Scores:
    """Those of a group's rows that have a truth."""

    mean: float
    bands: tuple[ScoreBand, ...]
    basis: Basis


@dataclass(frozen=True)
class Level:
    """One group's own figures. They are None where they are withheld."""

    ALWAYS_SHOWN: ClassVar = ("level", "count", "stated")

    level: str
    count: int
    basis: Basis
    mean: float | None
    share_lower: float | None = None  # of its rows, in the lower hidden group
    median: float | None = None
    quartiles: tuple[float, ...] | None = None  # its share of each quarter, lowest first
    stated: bool = True  # it is no blank and no "prefer not to say"
    share_positive: float | None = None  # where the target is often zero: the share that gets any
    mean_error: float | None = None
    mean_absolute_error: float | None = None
    rates: Mapping[str, Rate] = field(default_factory=dict)  # for a yes/no target, by name
    selection: Selection | None = None  # beside the highest level
    scores: Scores | None = None

    @property
    def mean_score(self) -> float | None:
        return None if self.scores is None else self.scores.mean

    @property
    def score_bands(self) -> tuple[ScoreBand, ...]:
        return () if self.scores is None else self.scores.bands


@dataclass(frozen=True)
class LevelGap(Contrast):
    """A group's gap in the whole table. Holm's method corrects it for all the stated groups."""

    ALWAYS_SHOWN: ClassVar = ("level", "reference", "column", "measure", "is_tested")

    @classmethod
    def between(
        cls, column: str, level: Level, against: Level, estimate: Estimate | None, measure: Measure
    ) -> Self:
        """From the two groups' own figures, and the regression's gap if there is one."""
        basis = strictest(level.basis, against.basis)
        gap = cls(level.level, against.level, column=column, measure=measure, basis=basis)
        if level.mean is None or against.mean is None:
            return gap
        medians = None
        if level.median is not None and against.median is not None:
            medians = level.median, against.median
        return gap.measured((level.mean, against.mean), estimate, medians)


@dataclass(frozen=True)
class Comparison:
    column: str
    gaps: tuple[LevelGap, ...]
    levels: tuple[Level, ...]
    effect: float | None  # Cramér's V between the levels and the hidden groups
    p_value: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    share_stated: float = 1.0  # of the rows with a target
    benchmark: Benchmark | None = None  # for the clearest gap
    error_gaps: tuple[Contrast, ...] = ()
    strengths: Mapping[tuple[str, ...], float] = field(default_factory=dict)

    def level(self, name: str) -> Level:
        return next(level for level in self.levels if level.level == name)

    def with_rates(self, rates: Mapping[str, Sequence[Rate | None]]) -> Self:
        """`rates` has, under each name, an entry for every level."""
        levels = []
        for code, level in enumerate(self.levels):
            levels.append(replace(level, rates={**level.rates, **rates_at(rates, code)}))
        return replace(self, levels=tuple(levels))

    @property
    def tested(self) -> list[LevelGap]:
        return [gap for gap in self.gaps if gap.p_adjusted is not None]

    @property
    def clearest(self) -> LevelGap | None:
        """The gap with the strongest evidence."""
        return min(self.tested, key=by_evidence, default=None)


def by_evidence(gap: Contrast) -> tuple[float, float]:
    """A key for sorting. In a long table, several p-values underflow to zero.

    A withheld gap that is no finding comes last, since there is nothing to say of it.
    """
    assert gap.fitted is not None
    if gap.basis.is_private and (gap.p_adjusted or 0.0) >= LEVEL:
        return math.inf, 0.0
    return gap.fitted.p_value, -abs(gap.fitted.value) / (gap.fitted.used_error or 1e-300)


def compare(study: Study, design: Design, *, stated_only: bool = False) -> Comparison:
    """With `stated_only`, a level that states nothing gets no adjusted gap, which saves a fit."""
    attribute = study.attribute
    levels = _describe_levels(study, design)
    whole = study if stated_only or attribute.stated.all() else study.with_unstated()
    gaps = [
        _level_gap(study if attribute.stated[code] else whole, code, levels)
        for code in range(len(levels))
        if code != attribute.reference
    ]
    share_stated = 1.0
    if not attribute.siblings:
        share_stated = float(attribute.stated[attribute.categories.codes].mean())
    comparison = Comparison(
        column=attribute.name,
        gaps=tuple(gaps),
        levels=tuple(levels),
        effect=None,
        p_value=None,
        notes=(),
        warnings=(),
        share_stated=share_stated,
    )
    notes = _notes(study, comparison, has_identifier=design.subjects is not None)
    return replace(comparison, notes=(*attribute.notes, *study.model.notes, *notes))


def with_gaps_of(study: Study, found: Comparison) -> Comparison:
    """The same levels, with the bare gaps of another fit: no breakdown, and no robustness value."""
    against = found.levels[study.attribute.reference]
    gaps = [
        LevelGap.between(found.column, found.levels[code], against, estimate, study.measure)
        for code, estimate in study.estimates.items()
    ]
    return replace(found, gaps=tuple(gaps))


def _describe_levels(study: Study, design: Design) -> list[Level]:
    """The plain figures that pay-gap reports ask for."""
    attribute = study.attribute
    target = design.target
    is_rate = study.measure.is_rate
    codes = attribute.categories.codes
    names = attribute.categories.levels
    values = target.values[design.rows]
    people = study.model.everyone.clusters.codes
    quartiles = None if is_rate else quartile_shares(codes, values, len(names))
    zeros = np.zeros(len(target.values), dtype=bool) if is_rate else target.values == 0
    zeros = target.left_out.get(ZERO, zeros)
    if target.kind is Kind.PREDICTED_AMOUNT:  # an error of zero is no pay of zero
        zeros = np.zeros_like(zeros)
    levels = []
    for code, name in enumerate(names):
        own = values[codes == code]
        basis = Basis.of(codes == code, people, values if is_rate else None)
        level = Level(name, len(own), basis, float(own.mean()), stated=bool(attribute.stated[code]))
        if quartiles is not None:
            shares = tuple(quartiles[code].tolist())
            level = replace(level, median=float(np.median(own)), quartiles=shares)
        if are_many(int(zeros.sum()), len(values)):
            none = np.sum(zeros & (attribute.table_codes == code))
            some = np.sum(own != 0)
            level = replace(level, share_positive=float(some / (some + none)))
        levels.append(level)
    return levels


def are_many(zeros: int, rows: int) -> bool:
    """Whether zeros are a part of the story, as with a bonus, and not a few odd rows."""
    return zeros >= max(FEWEST_ROWS, SMALL_SHARE * rows)


def quartile_shares(codes: Indices, values: Vector, size: int) -> Matrix:
    """Rows that tie at a boundary are shared between the two quarters in proportion."""
    n = len(values)
    below = [np.zeros(size)]
    ranks = np.array([n / 4, n / 2, 3 * n / 4])
    for rank, boundary in zip(ranks, at_ranks(values, ranks.astype(np.intp)), strict=True):
        under = np.bincount(codes, values < boundary, size)
        tied = np.bincount(codes[values == boundary], minlength=size)
        below.append(under + tied * (rank - under.sum()) / tied.sum())
    return np.diff([*below, np.bincount(codes, minlength=size)], axis=0).T / (n / 4)


def _level_gap(study: Study, code: int, levels: list[Level]) -> LevelGap:
    attribute = study.attribute
    estimate = study.estimates.get(code)
    against = levels[attribute.reference]
    gap = LevelGap.between(attribute.name, levels[code], against, estimate, study.measure)
    gap = replace(gap, rows=int(np.count_nonzero(study.with_peers & study.pair(code))))
    if estimate is None:
        return gap
    robustness = robustness_value(study.regression, study.unit(code)) if estimate.value else 0.0
    return replace(gap, breakdown=breakdown(study, code), robustness_value=robustness)


def breakdown(study: Study, code: int) -> tuple[Part, ...]:
    """Gelbach's (2016): the parts add up to raw less adjusted, in any order of the columns."""
    base = study.attribute.reference
    entangled = study.regression.adjustment.entangled
    parts = [
        Part(name, float(means[code] - means[base]), name in entangled)
        for name, means in study.contributions.items()
    ]
    if not study.model.usable.all():
        y = study.model.everyone.y
        codes = study.attribute.categories.codes
        own = codes == code
        theirs = codes == base
        in_all_rows = y[own].mean() - y[theirs].mean()
        in_used_rows = y[own & study.informing].mean() - y[theirs & study.informing].mean()
        parts.append(Part(SKIPPED_ROWS, float(in_all_rows - in_used_rows)))
    return tuple(sorted(parts, key=lambda each: -abs(each.part)))


def strengths(fit: Regression) -> dict[tuple[str, ...], float]:
    """By column, largest first: the deviation of what it adds to the fit, over the target's."""
    sizes = {
        names: float(added.std() / (fit.y.std() or 1))
        for names, added in fit.joint_contributions()
        if names != (TOGETHER,)
    }
    return dict(sorted(sizes.items(), key=lambda pair: -pair[1]))


def _notes(study: Study, comparison: Comparison, *, has_identifier: bool) -> Iterator[str]:
    name = comparison.column
    if comparison.share_stated < 1:
        yield messages.partly_stated(name, comparison.share_stated)
    withheld = [level for level in comparison.levels if level.basis.is_private]
    if withheld:
        groups = [level.level for level in withheld]
        all_are_tiny = all(level.basis.is_a_handful for level in withheld)
        yield messages.groups_withheld(name, groups, all_are_tiny=all_are_tiny)
    unadjusted = [gap for gap in comparison.gaps if gap.adjusted is None]
    unknown = [gap.level for gap in unadjusted if not gap.basis.is_a_handful]
    if unknown:
        yield messages.no_adjusted_gap(name, unknown)
    adjustment = study.regression.adjustment
    if adjustment.is_selection:
        yield messages.predictors_selected(name, len(adjustment.columns))
    clusters = study.sample.clusters
    if clusters.codes is not None:
        yield messages.people_counted_once(name, len(clusters.sizes), has_identifier=has_identifier)
