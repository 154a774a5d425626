"""Stability, sensitivity, the paper's assumptions and the cross-check by SCS."""

from fairlasso.findings.checks._diagnostics import (
    Assumptions,
    CrossCheck,
    check_assumptions,
    cross_check,
)
from fairlasso.findings.checks._refits import Sensitivity, Stability, Trial, resample, sweep

__all__ = [
    "Assumptions",
    "CrossCheck",
    "Sensitivity",
    "Stability",
    "Trial",
    "check_assumptions",
    "cross_check",
    "resample",
    "sweep",
]
