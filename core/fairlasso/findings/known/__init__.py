"""Gaps by what is known of an attribute: adjusted, broken down, sliced, or only probable."""

from fairlasso.findings.known._known import (
    KnownGaps,
    beside_groups,
    compare_levels,
    from_below,
    measure_known,
)
from fairlasso.findings.known.decisions import (
    AUC,
    CALIBRATION,
    ERROR_RATES,
    FALSE_NEGATIVES,
    FALSE_POSITIVES,
    MEAN_ABSOLUTE_ERROR,
    MEAN_ERROR,
    Crossed,
    area_under_curve,
)
from fairlasso.findings.known.groups import (
    MARKED_PERCENT,
    SKIPPED_ROWS,
    Attribute,
    Comparison,
    Expectation,
    Level,
    LevelGap,
    Sexes,
    Slice,
    are_many,
    by_evidence,
    quartile_shares,
    read_sexes,
    sex_among,
    which_is_which,
    why_no_pay_report,
)
from fairlasso.findings.known.measures import (
    FOUR_FIFTHS,
    IMPACT,
    SMALLEST_BASE,
    Contrast,
    Measure,
    Rate,
    Selection,
    level_name,
)
from fairlasso.findings.known.probability import Bin, ProbableGap
from fairlasso.findings.known.regression import (
    TOGETHER,
    Clusters,
    Estimate,
    Observations,
    robustness_of,
    specify,
)
from fairlasso.findings.known.sensitivity import (
    Alternative,
    Question,
    answers,
    compare_attributes,
)
