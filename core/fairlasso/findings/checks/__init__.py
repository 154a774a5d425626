"""Stability, sensitivity, the paper's assumptions and the cross-check by SCS."""

from fairlasso.findings.checks._assumptions import Assumptions, check_assumptions
from fairlasso.findings.checks._cross_check import CrossCheck, cross_check
from fairlasso.findings.checks._sensitivity import Sensitivity, Trial, sweep
from fairlasso.findings.checks._stability import Stability, resample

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
