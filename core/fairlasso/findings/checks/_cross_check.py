"""A cross-check of the group step, by solving the paper's semidefinite programme with SCS."""

from dataclasses import dataclass

import numpy as np

from fairlasso.design import Design
from fairlasso.solver import Fit, person_means, sdp_group_step, sign_group_step

_SCS_ROWS = 60


@dataclass(frozen=True)
class CrossCheck:
    rows: int
    same_as_closed_form: int  # rows where SCS and sign(residual) agree
    same_as_fit: int  # fewer under `likelihood`, whose labels also weigh each group's share


def cross_check(design: Design, fit: Fit, seed: int) -> CrossCheck:
    used = np.flatnonzero(~fit.outliers)
    rows = np.random.default_rng(seed).choice(used, min(_SCS_ROWS, len(used)), replace=False)
    residual = person_means(design.y - fit.expected, design.subjects, ~fit.outliers)[rows]
    z = sdp_group_step(residual, fit.gamma)
    closed_form = sign_group_step(residual, fit.gamma)
    return CrossCheck(
        rows=len(rows),
        same_as_closed_form=int((z == closed_form).sum()),
        same_as_fit=int((z == fit.labels[rows]).sum()),
    )
