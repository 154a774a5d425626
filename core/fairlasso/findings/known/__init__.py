"""Gaps by what is known of an attribute: adjusted, broken down, sliced, or only probable."""

from fairlasso.findings.known._attribute import Attribute
from fairlasso.findings.known._chances import Bin
from fairlasso.findings.known._comparison import Comparison, LevelGap, Part
from fairlasso.findings.known._errors import LEVEL, Estimate
from fairlasso.findings.known._known import (
    KnownGaps,
    beside_groups,
    compare_attributes,
    compare_levels,
    measure_known,
)
from fairlasso.findings.known._levels import Level
from fairlasso.findings.known._probable import ProbableGap
from fairlasso.findings.known._sizes import Shortfall, shortfall, shortfall_text, size_of
from fairlasso.findings.known._slices import Slice
from fairlasso.findings.known._study import expected_at_reference
from fairlasso.findings.known._turning import from_below
from fairlasso.findings.known._within import MARKED_PERCENT

__all__ = [
    "LEVEL",
    "MARKED_PERCENT",
    "Attribute",
    "Bin",
    "Comparison",
    "Estimate",
    "KnownGaps",
    "Level",
    "LevelGap",
    "Part",
    "ProbableGap",
    "Shortfall",
    "Slice",
    "beside_groups",
    "compare_attributes",
    "compare_levels",
    "expected_at_reference",
    "from_below",
    "measure_known",
    "shortfall",
    "shortfall_text",
    "size_of",
]
