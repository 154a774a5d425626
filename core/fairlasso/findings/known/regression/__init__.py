"""The least-squares fit behind every gap: its rows, curves, blanks and standard errors."""

from fairlasso.findings.known.regression._missing import filled_in
from fairlasso.findings.known.regression._observations import Observations, indicators_of
from fairlasso.findings.known.regression._regression import TOGETHER, Adjustment, Regression
from fairlasso.findings.known.regression._robustness import (
    Benchmark,
    benchmark,
    robustness_of,
    robustness_value,
)
from fairlasso.findings.known.regression._specification import Model, keeping_every_row, specify
from fairlasso.findings.known.regression._standard_errors import (
    BEYOND_CHANCE,
    FEWEST_TESTED,
    NEGLIGIBLE,
    Clusters,
    Estimate,
)
