"""Effect sizes: an estimate on the fitted scale → units, percent or points, and words."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from fairlasso._bounds import MAX_EXPONENT
from fairlasso._words import amount, direction, listed, percent
from fairlasso.design import Design, Outcome, Target, is_numbered, is_yes_or_no
from fairlasso.findings.known.regression import Estimate
from fairlasso.settings import Kind, Settings

THE_REST = "everyone else"


@dataclass(frozen=True)
class Measure:
    """What a gap is a gap in, and how it is told."""

    noun: str = "the target"
    log: bool = False
    is_rate: bool = False  # then gaps are differences of rates, told in percentage points
    has_percentages: bool = True
    higher_is_better: bool = True  # for the people concerned
    in_percent: bool = False  # values are percentages already, and their gaps are points
    decimals: int | None = None  # for a figure on a fixed scale, as the AUC is

    @classmethod
    def at_equal_scores(cls, truth: Outcome, settings: Settings) -> Self:
        """Where a harm is rarer than the score says, the score wrongs that group."""
        is_benefit = settings.benefit or (not settings.adverse and truth.sounds_harmful is False)
        noun = f"the rate of {truth.event}"
        return cls(noun, is_rate=True, has_percentages=False, higher_is_better=not is_benefit)

    @classmethod
    def of(cls, design: Design, settings: Settings) -> Self:
        """What the audit's own gaps are in."""
        target = design.target
        if target.outcome is None:
            noun = _name_of_the_amount(target, settings)
            return cls(noun, settings.log, has_percentages=target.has_percentages)
        if target.kind is Kind.SCORE:
            return cls.at_equal_scores(target.outcome, settings)
        noun = f"the rate of {target.outcome.event}"
        return cls(noun, is_rate=True, has_percentages=False, higher_is_better=not settings.adverse)

    def favours(self, gap: float) -> bool:
        """Whether the level that has this gap is the better off."""
        return gap > 0 if self.higher_is_better else gap < 0

    def size(self, gap: float, base: float) -> tuple[float, float | None]:
        """A fitted gap in units, for a row at `base`; and on a log scale also in percent."""
        if not self.log:
            return float(gap) + 0.0, None  # and not −0.0
        ratio = float(np.expm1(min(gap, MAX_EXPONENT)))
        return base * ratio, 100 * ratio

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
        if self.is_rate or self.in_percent:
            return f"{self.shown(gap):.1f} points".replace("-", "−")
        return self.value(gap)

    def unsigned(self, gap: float) -> str:
        if self.log:
            return percent(abs(self.shown(gap)) / 100)
        return self.signed(min(abs(gap), 1.0) if self.is_rate else abs(gap))

    def directed(self, gap: float) -> str:
        return f"{self.unsigned(gap)} {direction(gap)}"

    def interval(self, value: float, low: float, high: float) -> str:
        """In the direction of the sentence that gives `value`."""
        near = low if value > 0 else high
        far = high if value > 0 else low
        if low * high > 0:
            start = self.unsigned(near).removesuffix(" points")
            return f"95% interval {start} to {self.directed(far)}"
        return f"95% interval {self.directed(near)} to {self.directed(far)}"

    def interval_of(self, estimate: Estimate) -> str:
        value = estimate.value
        margin = estimate.margin
        return self.interval(value, value - margin, value + margin)

    def plain_gap(self, one: float, other: float) -> str:
        """Between two means or medians: in percent where that has a meaning."""
        if self.is_rate:
            return self.directed(one - other)
        if one == other:
            return "the same"
        share = self.percent_of(one - other, other)
        size = amount(abs(one - other)) if share is None else percent(abs(share) / 100)
        return f"{size} {direction(one - other)}"

    def value(self, mean: float | None) -> str:
        """A level's mean or rate."""
        if mean is None:
            return amount(mean)
        if self.is_rate or self.in_percent:
            return f"{self.shown(mean):z.1f}%".replace("-", "−")
        if self.decimals is not None:
            return f"{mean:z.{self.decimals}f}".replace("-", "−")
        return amount(mean)


def _name_of_the_amount(target: Target, settings: Settings) -> str:
    noun = settings.target
    if settings.plus:
        noun += f" with {settings.plus[0] if len(settings.plus) == 1 else 'its other parts'}"
    time = target.working_time
    if time is not None:
        units = [name for name in time.factors if name not in time.shares]
        if time.shares:
            noun += " at full time"
        if units:
            noun += f" per unit of {listed(units)}"
    if target.kind is Kind.AMOUNT:
        return noun
    return f"the ratio of {noun} to {settings.truth}" if settings.log else f"the error in {noun}"


def level_name(column: str, level: str) -> str:
    """A level such as 1, yes or a band means nothing without its column."""
    if re.fullmatch(r"band \d \(.*\)|([−\d.,]+ to )?under [−\d.,]+|[−\d.,]+ and over", level):
        return f"{column} {level}"
    is_bare = is_yes_or_no(level) and (len(level) > 1 or level.upper() in "YN")  # F is no "false"
    is_a_number = is_numbered(level) or re.fullmatch(r"-?[\d.]+", level)
    return f"{column} = {level}" if is_bare or is_a_number else level
