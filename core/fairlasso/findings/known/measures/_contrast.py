"""The one shape of a gap between two groups: overall, in a subgroup, in an error or as a ratio."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from fairlasso._bounds import LEVEL
from fairlasso._privacy import WHOLE_TABLE, Basis, strictest
from fairlasso.findings.known.measures._effect_sizes import Measure, level_name
from fairlasso.findings.known.measures._rates import Rate, fisher_test
from fairlasso.findings.known.regression import Estimate
from fairlasso.messages.gaps import compared

Pair: TypeAlias = tuple[float, float]  # the group's figure, and the reference's


class Place(NamedTuple):
    """The rows in which a column has a value."""

    column: str
    value: str

    def __str__(self) -> str:
        return f"{self.column} is {self.value}"


EVERYWHERE = Place("", "")


@dataclass(frozen=True)
class Part:
    """What one column explains of an unadjusted gap, on the fitted scale."""

    column: str
    part: float
    entangled: bool = False  # with other columns, so that only the sum of their parts is sure


@dataclass(frozen=True)
class Contrast:
    """A group less its reference, in the units of `measure`.

    A figure is None where it is withheld, cannot be estimated, or has no meaning for this gap. One
    about too few people is left out altogether, unless a subclass says what is `ALWAYS_SHOWN`.
    """

    level: str
    reference: str
    raw: float | None = None  # between the two means
    adjusted: float | None = None  # the gap that is tested, with its 95% interval
    low: float | None = None
    high: float | None = None
    percent: float | None = None  # the same three, on a log scale
    percent_low: float | None = None
    percent_high: float | None = None
    p_value: float | None = None
    p_adjusted: float | None = None  # corrected for the number of tests
    raw_percent: float | None = None  # of the reference's mean
    median: float | None = None
    median_percent: float | None = None
    rows: int | None = None  # those of the two groups that inform it
    breakdown: tuple[Part, ...] = ()  # largest first
    fitted: Estimate | None = None  # by a regression: in units, or in logarithms on a log scale
    detectable_gap: float | None = None  # that would be found 4 times in 5
    detectable_percent: float | None = None
    robustness_value: float | None = None
    column: str = ""  # the attribute, or the probability
    measure: Measure = field(default_factory=Measure)
    means: Pair | None = None  # or rates
    medians: Pair | None = None
    is_tested: bool = False
    basis: Basis = WHOLE_TABLE
    metric: str | None = None  # a model's error that it is in; None for what the audit measures
    place: Place = EVERYWHERE
    elsewhere: Estimate | None = None  # the gap outside `place`
    ratio: Rate | None = None  # the impact ratio
    direction: int = 0  # 1 or −1 where it is significant, and may be told without its figures

    @classmethod
    def of_rates(
        cls,
        column: str,
        levels: tuple[str, str],
        own: Rate,
        theirs: Rate,
        measure: Measure,
        metric: str,
    ) -> Self:
        """A gap in an error rate, with Newcombe's (1998) interval and Fisher's exact test."""
        gap = own.value - theirs.value
        return cls(
            *levels,
            adjusted=gap,
            low=gap - float(np.hypot(own.value - own.low, theirs.high - theirs.value)),
            high=gap + float(np.hypot(own.high - own.value, theirs.value - theirs.low)),
            p_value=fisher_test(own, theirs),
            column=column,
            measure=measure,
            means=(own.value, theirs.value),
            basis=strictest(own.basis, theirs.basis),
            metric=metric,
        )

    def measured(self, means: Pair, estimate: Estimate | None, medians: Pair | None = None) -> Self:
        """With the figures that follow from the two groups' own, and from a regression's gap."""
        percent_of = self.measure.percent_of
        raw = means[0] - means[1]
        gap = replace(self, means=means, raw=raw, raw_percent=percent_of(raw, means[1]))
        if medians is not None:
            median = medians[0] - medians[1]
            share = percent_of(median, medians[1])
            gap = replace(gap, medians=medians, median=median, median_percent=share)
        return gap if estimate is None else gap.estimated(estimate, means[1])

    def estimated(self, estimate: Estimate, base: float, *, reach: int = -1) -> Self:
        """With a regression's gap. On a log scale, its units are those of a row at `base`.

        There a fall and a rise differ, and `reach` is the sign of the gap that could be missed.
        """
        size = self.measure.size
        adjusted, percent = size(estimate.value, base)
        low, percent_low = size(estimate.value - estimate.margin, base)
        high, percent_high = size(estimate.value + estimate.margin, base)
        detectable, detectable_percent = size(reach * estimate.detectable, base)
        return replace(
            self,
            adjusted=adjusted,
            low=low,
            high=high,
            percent=percent,
            percent_low=percent_low,
            percent_high=percent_high,
            p_value=estimate.p_value,
            fitted=estimate,
            detectable_gap=abs(detectable),
            detectable_percent=detectable_percent and abs(detectable_percent),
        )

    def turned(self) -> Self:
        """The reference less the group."""
        turned = replace(
            self,
            level=self.reference,
            reference=self.level,
            breakdown=tuple(replace(each, part=-each.part) for each in self.breakdown),
            elsewhere=self.elsewhere and -self.elsewhere,
            direction=-self.direction,
        )
        if self.fitted is None and self.adjusted is not None:
            value, low, high = self.bounds
            turned = replace(turned, adjusted=-value, low=-high, high=-low)
        if self.means is None:
            return turned
        medians = self.medians and self.medians[::-1]
        return turned.measured(self.means[::-1], self.fitted and -self.fitted, medians)

    def without_figures(self) -> Self:
        """All that may be told of a finding about a few people: who, which way, and how clearly."""
        value = self.bounds[0] if self.ratio is None else self.raw or 0.0
        is_higher = value > (self.elsewhere.value if self.elsewhere else 0.0)
        told = ("level", "reference", "column", "measure", "metric", "place", "p_adjusted")
        return type(self)(**{n: getattr(self, n) for n in told}, direction=1 if is_higher else -1)

    @property
    def stands_out(self) -> bool:
        """Whether it is significant, after the correction for the number of tests."""
        return self.p_adjusted is not None and self.p_adjusted < LEVEL

    @property
    def bounds(self) -> tuple[float, float, float]:
        """A tested gap and the ends of its interval, on the fitted scale."""
        if self.fitted is not None:
            value = self.fitted.value
            return value, value - self.fitted.margin, value + self.fitted.margin
        assert self.adjusted is not None
        assert self.low is not None
        assert self.high is not None
        return self.adjusted, self.low, self.high

    @property
    def sides(self) -> tuple[str, str]:
        """The group and the reference, as a sentence names them."""
        return level_name(self.column, self.level), level_name(self.column, self.reference)

    @property
    def size(self) -> str:
        """The tested gap in words, such as "19% lower"."""
        return self.measure.directed(self.bounds[0])

    @property
    def interval(self) -> str:
        """The tested gap's 95% interval in words."""
        return self.measure.interval(*self.bounds)

    @property
    def in_words(self) -> str:
        """A clause such as "pay is 19% lower for women than for men"."""
        return compared(self.measure.noun, self.size, *self.sides)

    @property
    def plain(self) -> str:
        """The gap between the two means, in words."""
        return self.measure.plain_gap(*self.means or (0.0, 0.0))

    @property
    def own_figures(self) -> list[str]:
        """The group's mean or rate and the reference's, in words."""
        return [self.measure.value(mean) for mean in self.means or (None, None)]

    @property
    def parts(self) -> list[tuple[tuple[str, ...], float]]:
        """The breakdown with its entangled columns as one, largest first."""
        parts: list[tuple[tuple[str, ...], float]] = [
            ((each.column,), each.part) for each in self.breakdown if not each.entangled
        ]
        entangled = [each for each in self.breakdown if each.entangled]
        if entangled:
            columns = tuple(each.column for each in entangled)
            parts.append((columns, sum(each.part for each in entangled)))
        return sorted(parts, key=lambda pair: -abs(pair[1]))

    def part_of(self, column: str) -> float:
        """What this column explains in the breakdown."""
        return sum(each.part for each in self.breakdown if each.column == column)

    @property
    def has_parts(self) -> bool:
        """Whether the unadjusted gap is large enough for shares of it to mean something."""
        return (
            self.fitted is not None
            and abs(self.raw_fitted) > self.fitted.margin / 2
            and bool(self.breakdown)
        )

    @property
    def raw_fitted(self) -> float:
        """The unadjusted gap on the fitted scale: the adjusted one and the whole breakdown."""
        return (self.fitted.value if self.fitted else 0.0) + sum(p.part for p in self.breakdown)
