import numpy as np
import pytest

from fairlasso.simulate import Experiment
from fairlasso.solver import Predictors, check_kkt, solve
from fairlasso.solver._paper import check_group_step, loss_matrix

GAMMA, LAMBDA = 2.0, 0.1


def witness(residual, z):
    """The paper's Λ and Z, as explicit matrices."""
    M, Z = loss_matrix(residual, GAMMA), np.outer(np.append(1, z), np.append(1, z))
    return M - np.diag(np.diag(M @ Z)), Z


@pytest.fixture
def solved():
    X, y, _, _ = Experiment(30, 6, s=2, noise=1).draw(np.random.default_rng(0))
    return X, y, solve(X, y, "paper", GAMMA, LAMBDA)


@pytest.mark.parametrize("flips", [0, 1, 5])
def test_dual_feasibility_matches_the_eigenvalues(flips):
    residual = np.random.default_rng(flips).normal(size=12)
    z = np.sign(residual) * np.where(np.arange(12) < flips, -1, 1)
    dual, Z = witness(residual, z)
    violation, slack = check_group_step(residual, z, GAMMA)
    assert (violation == 0) == (np.linalg.eigvalsh(dual)[0] > -1e-12) == (flips == 0)
    assert slack == pytest.approx(np.sum(dual * Z), abs=1e-12)


def test_slackness_matches_the_inner_product_for_undecided_labels():
    residual, z = np.linspace(3, 5, 8), np.full(8, 0.5)
    dual, Z = witness(residual, z)
    slack = check_group_step(residual, z, GAMMA)[1]
    assert slack > 0.1
    assert GAMMA * slack == pytest.approx(abs(np.sum(dual * Z)))


def test_stationarity_matches_the_gradient_of_the_matrix_objective(solved):
    X, y, fit = solved
    weights = fit.weights + 0.2
    Z = witness(y, fit.labels)[1]

    def objective(w):
        return np.sum(loss_matrix(y - X @ w, GAMMA) * Z) / 2 + LAMBDA * np.abs(w).sum()

    gradient = [(objective(weights + e) - objective(weights - e)) / 2e-6 for e in 1e-6 * np.eye(6)]
    residual, predictors = y - X @ weights, Predictors(X, centre=False)
    check = check_kkt(predictors, residual, weights, fit.labels, GAMMA, LAMBDA)
    expected = np.max(np.abs(gradient) / predictors.scale) / np.sqrt(np.mean(residual**2))
    assert check.stationarity == pytest.approx(expected, rel=1e-5)


def test_check_passes_on_the_solution_and_fails_on_wrong_ones(solved):
    X, y, fit = solved

    def passes(weights, z):
        return check_kkt(
            Predictors(X, centre=False), y - X @ weights, weights, z, GAMMA, LAMBDA
        ).passed

    flipped = fit.labels * np.where(np.arange(len(y)) == 0, -1, 1)
    assert passes(fit.weights, fit.labels)
    assert not passes(fit.weights * 1.05, fit.labels)
    assert not passes(np.zeros(6), fit.labels)
    assert not passes(fit.weights, flipped)
