"""Stability, sensitivity, the paper's assumptions and the cross-check by SCS."""

from fairlasso.findings.checks._cross_check import (
    CrossCheck,
    cross_check,
)
from fairlasso.findings.checks._refits import Sensitivity, Stability, Trial, resample, sweep
