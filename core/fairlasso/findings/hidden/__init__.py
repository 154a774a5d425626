"""Is there a split, how large is it, and who is in it."""

from fairlasso.findings.hidden._choice import Choice
from fairlasso.findings.hidden._evidence import Evidence, Verdict, weigh_evidence
from fairlasso.findings.hidden._groups import SMALLEST_DESCRIPTIVE_SHARE, Problem
from fairlasso.findings.hidden._interval import Gap, measure_gap
from fairlasso.findings.hidden._log_scale import log_fits_better
from fairlasso.findings.hidden._predictors import (
    Predictor,
    RowAccount,
    explain_row,
    list_predictors,
    predictor_names,
)
from fairlasso.findings.hidden._proxies import Proxy, associate_levels, rank_proxies
from fairlasso.findings.hidden._rule import Rule, find_rule
from fairlasso.findings.hidden._search import HiddenGroups, search_hidden
from fairlasso.findings.hidden._split import Split, split_of

__all__ = [
    "SMALLEST_DESCRIPTIVE_SHARE",
    "Choice",
    "Evidence",
    "Gap",
    "HiddenGroups",
    "Predictor",
    "Problem",
    "Proxy",
    "RowAccount",
    "Rule",
    "Split",
    "Verdict",
    "associate_levels",
    "explain_row",
    "find_rule",
    "list_predictors",
    "log_fits_better",
    "measure_gap",
    "predictor_names",
    "rank_proxies",
    "search_hidden",
    "split_of",
    "weigh_evidence",
]
