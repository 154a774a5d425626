"""A known attribute: each level's raw and adjusted gap, as a pay-equity analysis gives them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np

from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso._words import percent, quoted
from fairlasso.design import Design
from fairlasso.findings.known._adjustment import Sample
from fairlasso.findings.known._errors import Estimate
from fairlasso.findings.known._levels import Level, describe_levels
from fairlasso.findings.known._sizes import percent_of, size_of
from fairlasso.findings.known._study import Study


@dataclass(frozen=True)
class Part:
    """What one column explains of a raw gap, on the fitted scale."""

    column: str
    part: float
    entangled: bool = False  # with other columns, so that only the sum of their parts is sure


@dataclass(frozen=True)
class LevelGap:
    """A level less the reference, in the target's units. None where withheld or not estimable."""

    level: str
    reference: str
    raw: float | None
    adjusted: float | None
    low: float | None
    high: float | None
    percent: float | None = None  # the adjusted gap and its interval, on a log scale
    percent_low: float | None = None
    percent_high: float | None = None
    p_value: float | None = None
    p_adjusted: float | None = None  # by Holm's method, over the stated levels of all attributes
    raw_percent: float | None = None  # of the reference's mean
    median: float | None = None
    median_percent: float | None = None
    rows: int | None = None  # those of the two levels that inform the adjusted gap
    breakdown: tuple[Part, ...] = ()  # largest first
    fitted: Estimate | None = None  # in the target's units, or in logarithms on a log scale

    @property
    def parts(self) -> list[tuple[tuple[str, ...], float]]:
        """The breakdown with its entangled columns as one, largest first."""
        parts = [((each.column,), each.part) for each in self.breakdown if not each.entangled]
        tangle = [each for each in self.breakdown if each.entangled]
        joint = [(tuple(each.column for each in tangle), sum(each.part for each in tangle))]
        return sorted([*parts, *(joint if tangle else ())], key=lambda pair: -abs(pair[1]))

    @property
    def has_parts(self) -> bool:
        """Whether the raw gap is large enough for shares of it to mean something."""
        return (
            self.fitted is not None
            and abs(self.raw_fitted) > self.fitted.margin / 2
            and bool(self.breakdown)
        )

    @property
    def raw_fitted(self) -> float:
        return (self.fitted.value if self.fitted else 0.0) + sum(p.part for p in self.breakdown)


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

    def level(self, name: str) -> Level:
        return next(level for level in self.levels if level.level == name)


def compare(study: Study, everyone: Sample, design: Design) -> Comparison:
    attribute = study.attribute
    size, base = len(attribute.categories.levels), attribute.reference
    people = everyone.clusters.count_by(attribute.categories.codes, size)
    levels = describe_levels(attribute, design.target.values[design.rows], people)
    others = [code for code in range(size) if code != base]
    # The levels that state nothing are set against the reference too, which takes every row.
    whole = replace(study, sample=everyone, others=others)
    gaps = [
        _level_gap(study if attribute.stated[code] else whole, code, levels[code], levels[base])
        for code in others
    ]
    comparison = Comparison(
        attribute.name, (*gaps,), (*levels,), None, None, (), (), len(study.codes) / len(everyone.y)
    )
    return replace(
        comparison,
        notes=(*attribute.notes, *_notes(study, comparison, design.subjects is not None)),
    )


def _level_gap(study: Study, code: int, level: Level, against: Level) -> LevelGap:
    gap = gap_between(level, against, study.estimates.get(code), log=study.log)
    if gap.raw is None:
        return gap
    rows = int(np.count_nonzero(study.informative & study.pair(code)))
    return replace(gap, rows=rows, breakdown=_breakdown(study, code) if gap.fitted else ())


def gap_between(level: Level, against: Level, estimate: Estimate | None, *, log: bool) -> LevelGap:
    if level.mean is None or against.mean is None or level.median is None or against.median is None:
        return LevelGap(level.level, against.level, None, None, None, None)
    raw, median = level.mean - against.mean, level.median - against.median
    return LevelGap(
        level.level,
        against.level,
        raw,
        **asdict(size_of(estimate, log=log, base=against.mean)),
        p_value=estimate.p_value if estimate else None,
        raw_percent=percent_of(raw, against.mean),
        median=median,
        median_percent=percent_of(median, against.median),
        fitted=estimate,
    )


def _breakdown(study: Study, code: int) -> tuple[Part, ...]:
    """Gelbach's: the parts add up to raw less adjusted, whatever the order of the columns."""
    base, entangled = study.attribute.reference, study.regression.adjustment.entangled
    parts = [
        Part(name, float(means[code] - means[base]), name in entangled)
        for name, means in study.contributions.items()
    ]
    return tuple(sorted(parts, key=lambda each: -abs(each.part)))


def _notes(study: Study, comparison: Comparison, identified: bool) -> Iterator[str]:
    name, adjustment = f"“{comparison.column}”", study.regression.adjustment
    if comparison.share_stated < 1:
        yield (
            f"The gaps by {name} rest on the {percent(comparison.share_stated)} of rows that state "
            "it. The others may be treated differently."
        )
    if small := [level.level for level in comparison.levels if level.mean is None]:
        yield (
            f"The figures for {quoted(small)} in {name} are withheld, because they would be about "
            f"fewer than {FEWEST_PEOPLE} people."
        )
    if unknown := [g.level for g in comparison.gaps if g.adjusted is None and g.raw is not None]:
        yield (
            f"{name} has no adjusted gap for {quoted(unknown)}: too few people have a peer of "
            "another level, or the predictors give the level away. Exclude any column that "
            "restates it."
        )
    if adjustment.is_selection:
        yield (
            "There are too many predictors to adjust for them all. The adjusted gaps allow for "
            f"the {len(adjustment.columns):,} that best predict the target or {name} (double "
            "selection). Many weak ones together could still move them."
        )
    if (clusters := study.sample.clusters).codes is not None:
        guess = "" if identified else " Like rows of equal target were taken for one person."
        yield (
            f"The intervals by {name} count each of the {len(clusters.sizes):,} people once, "
            f"however many rows they have.{guess}"
        )
