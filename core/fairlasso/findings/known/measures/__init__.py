"""What a gap is measured in: units, percent, rates and impact ratios."""

from fairlasso.findings.known.measures._contrast import EVERYWHERE, Contrast, Part, Place
from fairlasso.findings.known.measures._effect_sizes import THE_REST, Measure, level_name
from fairlasso.findings.known.measures._impact import (
    FOUR_FIFTHS,
    IMPACT,
    SMALLEST_BASE,
    Selection,
    adverse_impacts,
    selections,
)
from fairlasso.findings.known.measures._rates import Rate, rates_at, rates_by
