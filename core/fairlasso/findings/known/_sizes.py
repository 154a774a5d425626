"""An estimate on the fitted scale → a gap in the target's units and in percent."""

from dataclasses import dataclass, fields

import numpy as np

from fairlasso._words import amount, percent
from fairlasso.findings.known._errors import Estimate

_MAX_EXPONENT = 300.0


@dataclass(frozen=True, kw_only=True)
class Size:
    """A gap and its 95% interval. The percents are None unless the scale is log."""

    adjusted: float | None = None
    low: float | None = None
    high: float | None = None
    percent: float | None = None
    percent_low: float | None = None
    percent_high: float | None = None


def size_of(estimate: Estimate | None, *, log: bool, base: float) -> Size:
    """On a log scale, the gap in units is that of a row whose target is `base`."""
    if estimate is None:
        return Size()
    bounds = estimate.value + estimate.margin * np.array([0.0, -1.0, 1.0])
    ratios = np.expm1(np.minimum(bounds, _MAX_EXPONENT))
    figures = [*(base * ratios).tolist(), *(100 * ratios).tolist()] if log else bounds.tolist()
    return Size(**{entry.name: each for entry, each in zip(fields(Size), figures, strict=False)})


def percent_of(difference: float | None, base: float | None) -> float | None:
    """None where the base is not positive, because a share of it would mislead."""
    return None if difference is None or base is None or base <= 0 else 100 * difference / base


@dataclass(frozen=True)
class Shortfall:
    """A gap seen from the lower side, as people say it: "F is 19% below M"."""

    lower: str
    higher: str
    size: str
    interval: str

    def __str__(self) -> str:
        return f"{self.lower} is {self.size} below {self.higher}"


def shortfall(level: str, reference: str, estimate: Estimate, *, log: bool) -> Shortfall:
    size, margin = abs(estimate.value), estimate.margin
    text, low, high = (shortfall_text(size + k * margin, log=log) for k in (0, -1, 1))
    sides = (level, reference) if estimate.value <= 0 else (reference, level)
    return Shortfall(*sides, text, f"95% interval {low} to {high}")


def shortfall_text(size: float, *, log: bool) -> str:
    """How far the lower side lies below the higher, given their distance on the fitted scale."""
    return percent(-float(np.expm1(min(-size, _MAX_EXPONENT)))) if log else amount(size)
