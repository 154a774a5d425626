import numpy as np
import pytest
from scipy import sparse

from fairlasso.solver import FixedEffects, _normal_equations


def awkward_design(rows=400):
    """Crossed and nested categories, a number that a category fixes, and a duplicate."""
    rng = np.random.default_rng(0)
    title, site = (np.unique(rng.integers(0, k, rows), return_inverse=True)[1] for k in (60, 25))
    x = rng.normal(size=(rows, 2)) * [1, 1e6]
    numbers = np.column_stack([x, np.sin(title), np.cos(site), 3 * x[:, 0]])
    codes = [site, title, title // 10]
    dense = np.column_stack([numbers, *(np.eye(each.max() + 1)[each] for each in codes)])
    return numbers, codes, dense / np.linalg.norm(dense, axis=0), rng.normal(size=(rows, 2))


@pytest.fixture(params=["direct", "iterative", "factorised"])
def solver(request, monkeypatch):
    if request.param != "direct":
        monkeypatch.setattr(_normal_equations, "_MAX_DIRECT", 0)
        steps = 0 if request.param == "factorised" else 5_000
        monkeypatch.setattr(_normal_equations, "_QUICK_STEPS", steps)
    return request.param


def test_equals_dense_least_squares(solver):
    numbers, codes, dense, targets = awkward_design()
    effects = FixedEffects(numbers, codes).fit(targets)
    fitted = dense @ np.linalg.lstsq(dense, targets, rcond=1e-10)[0]
    np.testing.assert_allclose(targets - effects.residual, fitted, atol=1e-7)
    parts = sum(levels[each] for levels, each in zip(effects.levels, codes, strict=True))
    centred = numbers - numbers.mean(axis=0)
    np.testing.assert_allclose(centred @ effects.weights + parts, fitted, atol=1e-7)


def test_residual_products_equal_those_of_dense_residuals(solver):
    numbers, codes, dense, _ = awkward_design()
    targets, rows = (
        sparse.random_array(shape, density=0.1, random_state=0).tocsr()
        for shape in ((400, 7), (5, 400))
    )
    residuals = (
        targets.toarray() - dense @ np.linalg.lstsq(dense, targets.toarray(), rcond=1e-10)[0]
    )
    products = FixedEffects(numbers, codes).residual_products(targets)
    np.testing.assert_allclose(products(rows), rows @ residuals, atol=1e-6)


def test_leverage_is_the_hat_matrix_diagonal(solver):
    numbers, codes, dense, _ = awkward_design()
    model, hat = FixedEffects(numbers, codes), dense @ np.linalg.pinv(dense, rcond=1e-10)
    if solver == "direct":
        np.testing.assert_allclose(model.leverage, np.diag(hat), atol=1e-9)
        assert model.rank == round(np.trace(hat))
    else:
        assert np.abs(model.leverage - np.diag(hat)).mean() < 0.02


def test_sparse_columns_are_fitted_and_others_measured_beyond_them(solver):
    numbers, codes, dense, targets = awkward_design()
    slopes = sparse.csr_array(numbers[:, :1] * (codes[1][:, None] == np.arange(12)))
    local, further = slopes[:, :8], slopes[:, 6:]
    whole = np.column_stack([dense, local.toarray()])
    beyond = np.eye(400) - whole @ np.linalg.pinv(whole, rcond=1e-10)
    model = FixedEffects(numbers, codes, local)
    np.testing.assert_allclose(model.fit(targets).residual, beyond @ targets, atol=1e-7)
    columns = np.column_stack([targets, further.toarray()])
    gram = model.gram_beyond(targets, further)
    np.testing.assert_allclose(gram, columns.T @ beyond @ columns, atol=1e-5)
    assert solver == "iterative" or model.rank == round(400 - np.trace(beyond))


def test_collinear_numbers_share_their_effect(solver):
    numbers, codes, _, targets = awkward_design()
    weights = FixedEffects(numbers, codes).fit(targets).weights
    np.testing.assert_allclose(weights[0], 3 * weights[4], rtol=1e-4)


@pytest.mark.parametrize(("reach", "way"), [(2, "Factorised"), (1_500, "Iterative")])
def test_categories_are_factorised_only_where_they_are_weakly_connected(reach, way):
    rng = np.random.default_rng(0)
    title = rng.integers(0, 3_000, 20_000)
    unit = (title // 2 + rng.integers(0, reach, 20_000)) % 1_500
    codes = [np.unique(each, return_inverse=True)[1] for each in (title, unit)]
    model = FixedEffects(np.empty((20_000, 0)), codes)
    assert type(model._solver).__name__ == way
    residual = model.fit(rng.normal(size=(20_000, 1))).residual[:, 0]
    assert max(np.abs(np.bincount(each, residual)).max() for each in codes) < 1e-5


def test_with_no_column_it_takes_the_mean_away():
    y = np.arange(5.0)[:, None]
    np.testing.assert_allclose(FixedEffects(np.empty((5, 0)), []).fit(y).residual, y - 2)
