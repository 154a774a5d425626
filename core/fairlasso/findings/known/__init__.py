"""Gaps by what is known of an attribute."""

from fairlasso.findings.known._comparison import Comparison, LevelGap, compare_levels

__all__ = ["Comparison", "LevelGap", "compare_levels"]
