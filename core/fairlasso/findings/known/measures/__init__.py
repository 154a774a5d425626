"""What a gap is measured in: units, percent, rates and impact ratios."""

from fairlasso.findings.known.measures._effect_sizes import THE_REST, Measure, Size, level_name
from fairlasso.findings.known.measures._impact import (
    FOUR_FIFTHS,
    IMPACT,
    SMALLEST_BASE,
    Impact,
    Selection,
    adverse_impacts,
    selections,
)
from fairlasso.findings.known.measures._rates import ErrorGap, Rate, rate_gap, rates_at, rates_by

__all__ = [
    "FOUR_FIFTHS",
    "IMPACT",
    "SMALLEST_BASE",
    "THE_REST",
    "ErrorGap",
    "Impact",
    "Measure",
    "Rate",
    "Selection",
    "Size",
    "adverse_impacts",
    "level_name",
    "rate_gap",
    "rates_at",
    "rates_by",
    "selections",
]
