"""Is there a split, how large is it, and who is in it."""

from fairlasso.findings.hidden._assumptions import Assumptions, check_assumptions
from fairlasso.findings.hidden._effects import (
    Predictor,
    RowAccount,
    explain_row,
    list_predictors,
    predictor_names,
)
from fairlasso.findings.hidden._evidence import Evidence, Verdict, weigh_evidence
from fairlasso.findings.hidden._groups import (
    SMALLEST_DESCRIPTIVE_SHARE,
    Choice,
    Problem,
    Split,
    split_of,
)
from fairlasso.findings.hidden._interval import Gap, measure_gap
from fairlasso.findings.hidden._proxies import (
    Proxy,
    associate_levels,
    describing_columns,
    rank_proxies,
)
from fairlasso.findings.hidden._rule import Rule, find_rule
from fairlasso.findings.hidden._search import (
    HiddenGroups,
    lasso_error,
    log_fits_better,
    search_hidden,
)
