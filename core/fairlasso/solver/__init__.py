"""Arrays in, fit out: the loop, the lasso step, the three group steps and their checks."""

from fairlasso.solver._em import run_em
from fairlasso.solver._estimator import FairLasso, check_parameters, solve
from fairlasso.solver._fit import KKT, METHODS, Fit, Method
from fairlasso.solver._fixed_effects import FixedEffects
from fairlasso.solver._likelihood import Hints, sketch_mixture
from fairlasso.solver._m_step import PRIOR_RIDGE
from fairlasso.solver._mixture import Line, Mixture, soft_group_step
from fairlasso.solver._one_group import PlainFit, fit_plain, outlying, plain_lasso
from fairlasso.solver._paper import (
    PAPER_LAMBDA,
    SDP_MAX_ROWS,
    check_kkt,
    paper_gamma,
    require_sdp_size,
    sdp_group_step,
    sign_group_step,
)
from fairlasso.solver._people import person_means
from fairlasso.solver._predictors import Predictors, invert
from fairlasso.solver._random_effects import LevelEffects, free_levels
from fairlasso.solver._rows import (
    MAX_OUTLIER_SHARE,
    PILOT_ROWS,
    SCORED_ROWS,
    SEARCH_ROWS,
    beyond_fences,
    canonical_order,
    fences,
    fingerprint,
    one_row_each,
    spread_sample,
    systematic_sample,
)

MAX_WILD_SHARE = MAX_OUTLIER_SHARE  # its released name

__all__ = [
    "KKT",
    "MAX_OUTLIER_SHARE",
    "MAX_WILD_SHARE",
    "METHODS",
    "PAPER_LAMBDA",
    "PILOT_ROWS",
    "PRIOR_RIDGE",
    "SCORED_ROWS",
    "SDP_MAX_ROWS",
    "SEARCH_ROWS",
    "FairLasso",
    "Fit",
    "FixedEffects",
    "Hints",
    "LevelEffects",
    "Line",
    "Method",
    "Mixture",
    "PlainFit",
    "Predictors",
    "beyond_fences",
    "canonical_order",
    "check_kkt",
    "check_parameters",
    "fences",
    "fingerprint",
    "fit_plain",
    "free_levels",
    "invert",
    "one_row_each",
    "outlying",
    "paper_gamma",
    "person_means",
    "plain_lasso",
    "require_sdp_size",
    "run_em",
    "sdp_group_step",
    "sign_group_step",
    "sketch_mixture",
    "soft_group_step",
    "solve",
    "spread_sample",
    "systematic_sample",
]
