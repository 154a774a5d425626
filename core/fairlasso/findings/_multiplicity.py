"""Holm's (1979) step-down adjustment of p-values, for testing many things at once."""

import numpy as np

from fairlasso._arrays import Vector


def holm(p_values: Vector) -> Vector:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)
