"""The findings in plain sentences, the same on the page, in the report and in the terminal."""

from fairlasso.output.wording._checks import (
    assumptions,
    convergence,
    coverage,
    cross_check,
    fitted,
    stability,
)
from fairlasso.output.wording._fixed import (
    DEBIAS_NAMES,
    DESCRIPTIVE,
    LIMITS,
    NO_COMPARISON,
    NO_PREDICTORS,
    NO_REPAIRS,
    REMEDIES,
)
from fairlasso.output.wording._hidden import (
    advice,
    caveat,
    detectable_text,
    gap_text,
    headline,
    interval_text,
    key_figures,
    row_figures,
    rule,
)
from fairlasso.output.wording._known import alignment, known_gaps

__all__ = [
    "DEBIAS_NAMES",
    "DESCRIPTIVE",
    "LIMITS",
    "NO_COMPARISON",
    "NO_PREDICTORS",
    "NO_REPAIRS",
    "REMEDIES",
    "advice",
    "alignment",
    "assumptions",
    "caveat",
    "convergence",
    "coverage",
    "cross_check",
    "detectable_text",
    "fitted",
    "gap_text",
    "headline",
    "interval_text",
    "key_figures",
    "known_gaps",
    "row_figures",
    "rule",
    "stability",
]
