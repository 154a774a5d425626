"""Diagnostics from the paper: its conditions for support recovery, and its group step by SCS."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices
from fairlasso.design import Design
from fairlasso.solver import Fit, Predictors, invert, sdp_group_step, sign_group_step

_SCS_ROWS = 60


@dataclass(frozen=True)
class Assumptions:
    """Both are computed on correlations. They are None where no predictor was chosen."""

    smallest_eigenvalue: float | None
    incoherence: float | None

    @property
    def positive_definite(self) -> bool:
        return self.smallest_eigenvalue is not None and self.smallest_eigenvalue > 1e-8

    @property
    def incoherent(self) -> bool:
        return self.positive_definite and self.incoherence is not None and self.incoherence < 1


def check_assumptions(predictors: Predictors, support: Indices) -> Assumptions:
    """The least eigenvalue of H[S, S], and ‖H[not S, S] H[S, S]⁻¹‖∞."""
    if not len(support):
        return Assumptions(None, None)
    scale = predictors.scale
    correlation = predictors.cross_gram(support) / np.outer(scale, scale[support])
    chosen = correlation[support]
    others = np.delete(correlation, support, axis=0)
    return Assumptions(
        smallest_eigenvalue=max(float(np.linalg.eigvalsh(chosen)[0]), 0.0),
        incoherence=float(np.abs(others @ invert(chosen)).sum(axis=1).max(initial=0.0)),
    )


@dataclass(frozen=True)
class CrossCheck:
    rows: int
    same_as_closed_form: int  # rows where SCS and sign(residual) agree
    same_as_fit: int  # fewer under `likelihood`, whose labels also weigh each group's share


def cross_check(design: Design, fit: Fit, seed: int) -> CrossCheck:
    used = np.flatnonzero(~fit.outliers)
    rows = np.random.default_rng(seed).choice(used, min(_SCS_ROWS, len(used)), replace=False)
    residual = (design.y - fit.expected)[rows]
    z = sdp_group_step(residual, fit.gamma)
    closed_form = sign_group_step(residual, fit.gamma)
    return CrossCheck(
        rows=len(rows),
        same_as_closed_form=int((z == closed_form).sum()),
        same_as_fit=int((z == fit.labels[rows]).sum()),
    )
