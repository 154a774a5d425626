"""The paper's two conditions under which the lasso recovers the true predictors."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices
from fairlasso.solver import Predictors, invert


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
