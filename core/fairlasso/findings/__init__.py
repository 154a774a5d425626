"""Fit → what can be said about it: evidence, sizes, who is in the groups, and remedies."""

from fairlasso.findings._assumptions import Assumptions, check_assumptions
from fairlasso.findings._choice import Choice
from fairlasso.findings._comparison import Comparison, LevelGap, compare_levels
from fairlasso.findings._cross_check import CrossCheck, cross_check
from fairlasso.findings._debias import Remedy, debias, weigh_remedies
from fairlasso.findings._evidence import Evidence, Verdict, weigh_evidence
from fairlasso.findings._interval import Gap, measure_gap
from fairlasso.findings._log_scale import log_fits_better
from fairlasso.findings._predictors import Predictor, RowAccount, explain_row, list_predictors
from fairlasso.findings._proxies import Proxy, rank_proxies
from fairlasso.findings._rule import Rule, find_rule
from fairlasso.findings._sensitivity import Sensitivity, Trial, sweep
from fairlasso.findings._split import Split, split_of
from fairlasso.findings._stability import Stability, resample
from fairlasso.findings._traits import describing_columns
from fairlasso.findings._warnings import column_warnings, fit_warnings

__all__ = [
    "Assumptions",
    "Choice",
    "Comparison",
    "CrossCheck",
    "Evidence",
    "Gap",
    "LevelGap",
    "Predictor",
    "Proxy",
    "Remedy",
    "RowAccount",
    "Rule",
    "Sensitivity",
    "Split",
    "Stability",
    "Trial",
    "Verdict",
    "check_assumptions",
    "column_warnings",
    "compare_levels",
    "cross_check",
    "debias",
    "describing_columns",
    "explain_row",
    "find_rule",
    "fit_warnings",
    "list_predictors",
    "log_fits_better",
    "measure_gap",
    "rank_proxies",
    "resample",
    "split_of",
    "sweep",
    "weigh_evidence",
    "weigh_remedies",
]
