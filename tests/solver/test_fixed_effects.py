import numpy as np
import pytest

from fairlasso.solver import FixedEffects, _fixed_effects


def awkward_design(rows=400):
    """Crossed and nested categories, a number that a category fixes, and a duplicate."""
    rng = np.random.default_rng(0)
    title, site = (np.unique(rng.integers(0, k, rows), return_inverse=True)[1] for k in (60, 25))
    x = rng.normal(size=(rows, 2)) * [1, 1e6]
    numbers = np.column_stack([x, np.sin(title), np.cos(site), 3 * x[:, 0]])
    codes = [site, title, title // 10]
    dense = np.column_stack([numbers, *(np.eye(each.max() + 1)[each] for each in codes)])
    return numbers, codes, dense / np.linalg.norm(dense, axis=0), rng.normal(size=(rows, 2))


@pytest.fixture(params=["direct", "iterative"])
def solver(request, monkeypatch):
    if request.param == "iterative":
        monkeypatch.setattr(_fixed_effects, "_MAX_DIRECT_LEVELS", 0)
    return request.param


def test_equals_dense_least_squares(solver):
    numbers, codes, dense, targets = awkward_design()
    effects = FixedEffects(numbers, codes).fit(targets)
    fitted = dense @ np.linalg.lstsq(dense, targets, rcond=1e-10)[0]
    np.testing.assert_allclose(targets - effects.residual, fitted, atol=1e-7)
    parts = sum(levels[each] for levels, each in zip(effects.levels, codes, strict=True))
    centred = numbers - numbers.mean(axis=0)
    np.testing.assert_allclose(centred @ effects.weights + parts, fitted, atol=1e-7)


def test_leverage_is_the_hat_matrix_diagonal(solver):
    numbers, codes, dense, _ = awkward_design()
    model, hat = FixedEffects(numbers, codes), dense @ np.linalg.pinv(dense, rcond=1e-10)
    if solver == "direct":
        np.testing.assert_allclose(model.leverage, np.diag(hat), atol=1e-9)
        assert model.rank == round(np.trace(hat))
    else:
        assert np.abs(model.leverage - np.diag(hat)).mean() < 0.02


def test_with_no_column_it_takes_the_mean_away():
    y = np.arange(5.0)[:, None]
    np.testing.assert_allclose(FixedEffects(np.empty((5, 0)), []).fit(y).residual, y - 2)
