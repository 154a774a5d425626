"""Holm's (1979) step-down correction of p-values, for testing many things at once."""

from collections.abc import Sequence

import numpy as np

from fairlasso._arrays import Vector
from fairlasso._privacy import Basis


def holm(p_values: Vector) -> Vector:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def holm_by_size(p_values: Sequence[float], bases: Sequence[Basis]) -> list[float]:
    """Holm's, among the groups of a usual size; and for a handful, Bonferroni's over all the tests.

    A handful can show only a huge gap, so their being tested must not cost the others a finding.
    """
    uncorrected = np.array(p_values, dtype=float)
    is_usual = np.array([not basis.is_a_handful for basis in bases], dtype=bool)
    adjusted = np.minimum(uncorrected * len(uncorrected), 1.0)
    adjusted[is_usual] = holm(uncorrected[is_usual])
    return [float(each) for each in adjusted]
