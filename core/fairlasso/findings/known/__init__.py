"""Gaps by what is known of an attribute: adjusted, broken down, sliced, or only probable."""

from fairlasso.findings.known._adjusted import compare_attributes
from fairlasso.findings.known._alternatives import Alternative, FlaggedGuess
from fairlasso.findings.known._attribute import Attribute
from fairlasso.findings.known._calibration import Bin
from fairlasso.findings.known._comparison import (
    SKIPPED_ROWS,
    Comparison,
    Level,
    LevelGap,
    Part,
    by_evidence,
)
from fairlasso.findings.known._effect_sizes import Measure, level_name
from fairlasso.findings.known._known import (
    KnownGaps,
    beside_groups,
    compare_levels,
    from_below,
    measure_known,
)
from fairlasso.findings.known._observations import Observations
from fairlasso.findings.known._outcomes import Crossed
from fairlasso.findings.known._probability import ProbableGap
from fairlasso.findings.known._rates import ERROR_RATES, FOUR_FIFTHS, IMPACT, ErrorGap, Impact, Rate
from fairlasso.findings.known._regression import TOGETHER
from fairlasso.findings.known._review import ExplainedAway, Question, Review, answers
from fairlasso.findings.known._robustness import robustness_of
from fairlasso.findings.known._slices import MARKED_PERCENT, Slice
from fairlasso.findings.known._specification import Model, specify
from fairlasso.findings.known._standard_errors import Estimate
from fairlasso.findings.known._study import Expectation

__all__ = [
    "ERROR_RATES",
    "FOUR_FIFTHS",
    "IMPACT",
    "MARKED_PERCENT",
    "SKIPPED_ROWS",
    "TOGETHER",
    "Alternative",
    "Attribute",
    "Bin",
    "Comparison",
    "Crossed",
    "ErrorGap",
    "Estimate",
    "Expectation",
    "ExplainedAway",
    "FlaggedGuess",
    "Impact",
    "KnownGaps",
    "Level",
    "LevelGap",
    "Measure",
    "Model",
    "Observations",
    "Part",
    "ProbableGap",
    "Question",
    "Rate",
    "Review",
    "Slice",
    "answers",
    "beside_groups",
    "by_evidence",
    "compare_attributes",
    "compare_levels",
    "from_below",
    "level_name",
    "measure_known",
    "robustness_of",
    "specify",
]
