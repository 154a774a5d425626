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
    are_many,
    by_evidence,
    quartile_shares,
)
from fairlasso.findings.known._effect_sizes import Measure, level_name
from fairlasso.findings.known._errors import (
    ERROR_RATES,
    FALSE_NEGATIVES,
    FALSE_POSITIVES,
    MEAN_ABSOLUTE_ERROR,
    MEAN_ERROR,
)
from fairlasso.findings.known._impact import (
    FOUR_FIFTHS,
    IMPACT,
    SMALLEST_BASE,
    Impact,
    Selection,
)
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
from fairlasso.findings.known._rates import ErrorGap, Rate
from fairlasso.findings.known._regression import TOGETHER
from fairlasso.findings.known._review import ExplainedAway, Question, Review, answers
from fairlasso.findings.known._robustness import robustness_of
from fairlasso.findings.known._scores import AUC, CALIBRATION, area_under_curve
from fairlasso.findings.known._sexes import (
    Sexes,
    read_sexes,
    sex_among,
    which_is_which,
    why_no_pay_report,
)
from fairlasso.findings.known._slices import MARKED_PERCENT, Slice
from fairlasso.findings.known._specification import Model, specify
from fairlasso.findings.known._standard_errors import Clusters, Estimate
from fairlasso.findings.known._study import Expectation

__all__ = [
    "AUC",
    "CALIBRATION",
    "ERROR_RATES",
    "FALSE_NEGATIVES",
    "FALSE_POSITIVES",
    "FOUR_FIFTHS",
    "IMPACT",
    "MARKED_PERCENT",
    "MEAN_ABSOLUTE_ERROR",
    "MEAN_ERROR",
    "SKIPPED_ROWS",
    "SMALLEST_BASE",
    "TOGETHER",
    "Alternative",
    "Attribute",
    "Bin",
    "Clusters",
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
    "Selection",
    "Sexes",
    "Slice",
    "answers",
    "are_many",
    "area_under_curve",
    "beside_groups",
    "by_evidence",
    "compare_attributes",
    "compare_levels",
    "from_below",
    "level_name",
    "measure_known",
    "quartile_shares",
    "read_sexes",
    "robustness_of",
    "sex_among",
    "specify",
    "which_is_which",
    "why_no_pay_report",
]
