"""Arrays in, fit out: the loop, the lasso step, the three group steps and their checks."""

from fairlasso.solver._em import PRIOR_RIDGE, run_em
from fairlasso.solver._estimator import FairLasso, check_parameters, solve
from fairlasso.solver._fit import METHODS, Fit, Method
from fairlasso.solver._fixed_effects import Effects, FixedEffects
from fairlasso.solver._kkt import KKT, check_kkt
from fairlasso.solver._levels import LevelEffects
from fairlasso.solver._likelihood import PILOT_ROWS, SEARCH_ROWS, Hints, free_levels, sketch_mixture
from fairlasso.solver._mixture import Line, Mixture, soft_group_step
from fairlasso.solver._paper import PAPER_LAMBDA, paper_gamma, sign_group_step
from fairlasso.solver._plain import PlainFit, fit_plain, outlying, plain_lasso
from fairlasso.solver._predictors import Predictors, invert
from fairlasso.solver._rows import (
    MAX_OUTLIER_SHARE,
    beyond_fences,
    canonical_order,
    fences,
    fingerprint,
    one_row_each,
    spread_sample,
    systematic_sample,
)
from fairlasso.solver._sdp import SDP_MAX_ROWS, require_sdp_size, sdp_group_step

MAX_WILD_SHARE = MAX_OUTLIER_SHARE  # its released name

__all__ = [
    "KKT",
    "MAX_OUTLIER_SHARE",
    "MAX_WILD_SHARE",
    "METHODS",
    "PAPER_LAMBDA",
    "PILOT_ROWS",
    "PRIOR_RIDGE",
    "SDP_MAX_ROWS",
    "SEARCH_ROWS",
    "Effects",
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
