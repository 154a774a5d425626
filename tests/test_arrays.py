import numpy as np
import pytest

from fairlasso._arrays import at_ranks


@pytest.mark.parametrize(
    "shape", [lambda x: x, lambda x: np.exp(8 * x), np.round, np.zeros_like, lambda x: x * 1e200]
)
def test_at_ranks_equals_sorting(shape):
    values = shape(np.random.default_rng(0).normal(size=20_000))
    ranks = np.array([0, 1, 400, 9_999, 10_000, 19_599, 19_999])
    np.testing.assert_array_equal(at_ranks(values, ranks), np.sort(values)[ranks])
