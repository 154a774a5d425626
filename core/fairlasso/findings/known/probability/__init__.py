"""The gap of a group whose members are only probable."""

from fairlasso.findings.known.probability._calibration import Bin
from fairlasso.findings.known.probability._probability import ProbableGap, ProbableStudy
