"""What a decision, a prediction or a score adds: rates, errors and calibration."""

from fairlasso.findings.known.decisions._errors import (
    ERROR_RATES,
    FALSE_NEGATIVES,
    FALSE_POSITIVES,
    MEAN_ABSOLUTE_ERROR,
    MEAN_ERROR,
    corrected_for_every_test,
    with_crossed_errors,
    with_error_rates,
    with_errors_of_an_amount,
)
from fairlasso.findings.known.decisions._outcomes import (
    Crossed,
    crossed_rates,
    level_rates,
    rates_within,
    with_rates,
)
from fairlasso.findings.known.decisions._scores import (
    AUC,
    CALIBRATION,
    area_under_curve,
    with_score,
)
