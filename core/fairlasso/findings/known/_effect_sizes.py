"""Effect sizes: an estimate on the fitted scale → units, percent or points, and words."""

import re
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from fairlasso._bounds import MAX_EXPONENT
from fairlasso._words import amount, percent
from fairlasso.design import Design, is_yes, is_yes_or_no
from fairlasso.findings.known._standard_errors import Estimate
from fairlasso.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Size:
    """A gap and its 95% interval. The percents are None unless the scale is log."""

    adjusted: float | None = None
    low: float | None = None
    high: float | None = None
    percent: float | None = None
    percent_low: float | None = None
    percent_high: float | None = None


@dataclass(frozen=True)
class Measure:
    """What a gap is a gap in, and how it is told."""

    noun: str = "the target"
    log: bool = False
    is_rate: bool = False  # then gaps are differences of rates, told in percentage points
    has_percentages: bool = True

    @classmethod
    def of(cls, design: Design, settings: Settings) -> Self:
        target, noun = design.target, settings.target
        if target.outcome is not None:
            value = target.outcome.counted
            return cls(
                f"the rate of {noun}{f' = {value}' * (not is_yes(value))}",
                is_rate=True,
                has_percentages=False,
            )
        if settings.plus:
            parts = settings.plus
            noun += f" with {parts[0] if len(parts) == 1 else 'its other parts'}"
        if settings.per is not None:
            noun += " at full time" if target.is_share else f" per unit of {settings.per}"
        if settings.truth is not None:
            noun = (
                f"the ratio of {noun} to {settings.truth}"
                if settings.log
                else f"the error in {noun}"
            )
        return cls(noun, settings.log, has_percentages=target.has_percentages)

    def size(self, estimate: Estimate | None, base: float) -> Size:
        """On a log scale, the gap in units is that of a row whose target is `base`."""
        if estimate is None:
            return Size()
        bounds = estimate.value + estimate.margin * np.array([0.0, -1.0, 1.0])
        ratios = np.expm1(np.minimum(bounds, MAX_EXPONENT))
        figures = [*base * ratios, *100 * ratios] if self.log else [*bounds]
        return Size(**{e.name: float(each) for e, each in zip(fields(Size), figures, strict=False)})

    def percent_of(self, difference: float, base: float) -> float | None:
        """None where a share of the base would mislead."""
        return 100 * difference / base if base > 0 and self.has_percentages else None

    def shown(self, gap: float) -> float:
        """A gap on the fitted scale as people read it: in percent, points or units."""
        if self.log:
            return 100 * float(np.expm1(min(gap, MAX_EXPONENT)))
        return 100 * gap if self.is_rate else gap

    def signed(self, gap: float) -> str:
        """'−19%', '−3.2 points' or '−1,500'."""
        if self.log:
            return percent(self.shown(gap) / 100)
        if self.is_rate:
            return f"{self.shown(gap):.1f} points".replace("-", "−")
        return amount(gap)

    def unsigned(self, gap: float) -> str:
        if self.log:
            return percent(abs(self.shown(gap)) / 100)
        return self.signed(min(abs(gap), 1.0) if self.is_rate else abs(gap))

    def directed(self, gap: float) -> str:
        return f"{self.unsigned(gap)} {'higher' if gap > 0 else 'lower'}"

    def interval(self, value: float, low: float, high: float) -> str:
        """In the direction of the sentence that gives `value`."""
        near, far = (low, high) if value > 0 else (high, low)
        if low * high > 0:
            start = self.unsigned(near).removesuffix(" points")
            return f"95% interval {start} to {self.directed(far)}"
        return f"95% interval {self.directed(near)} to {self.directed(far)}"

    def interval_of(self, estimate: Estimate) -> str:
        value, margin = estimate.value, estimate.margin
        return self.interval(value, value - margin, value + margin)

    def plain_gap(self, one: float, other: float) -> str:
        """Between two means or medians: in percent where that has a meaning."""
        if self.is_rate:
            return self.directed(one - other)
        share = self.percent_of(one - other, other)
        size = amount(abs(one - other)) if share is None else percent(abs(share) / 100)
        return "the same" if one == other else f"{size} {'higher' if one > other else 'lower'}"

    def value(self, mean: float | None) -> str:
        """A level's mean or rate."""
        return f"{mean:.1%}" if self.is_rate and mean is not None else amount(mean)


def level_name(column: str, level: str) -> str:
    """A level such as 1, yes or a band means nothing without its column."""
    if re.fullmatch(r"band \d \(.*\)", level):
        return f"{column} {level}"
    is_bare = is_yes_or_no(level) and (len(level) > 1 or level.upper() in "YN")  # F is no "false"
    return f"{column} = {level}" if is_bare or re.fullmatch(r"-?[\d.]+|no\. \d+", level) else level
