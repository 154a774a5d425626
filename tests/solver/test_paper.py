import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

import fairlasso as fl
from fairlasso.simulate import Experiment, rows_for
from fairlasso.solver import SDP_MAX_ROWS, Predictors, plain_lasso, sdp_group_step, solve
from fairlasso.solver._paper import loss_matrix

CRIME_PREDICTORS = ["PctHousNoPhone", "PctNotHSGrad", "PctLess9thGrade", "RentLowQ"]


def counts(summary):
    return [summary["groups"][group]["count"] for group in ("higher", "lower")]


def test_student_reproduces(shared_data):
    result = fl.audit(shared_data / "student-por.csv", "G3", exclude=["G1", "G2"], method="paper")
    assert counts(result.summary()) == [420, 229]
    assert result.split.means(result.design.y) == pytest.approx((0.2305, -0.4227), abs=5e-5)
    assert [each.column for each in result.predictors] == ["school", "failures", "higher"]
    assert result.design.X.shape == (649, 39)


def test_shipped_crime_reproduces():
    result = fl.audit(fl.load_dataset("crime"), "ViolentCrimesPerPop", method="paper")
    assert counts(result.summary()) == [816, 1177]
    assert [each.name for each in result.predictors] == CRIME_PREDICTORS
    assert result.fit.converged
    assert result.fit.kkt.passed


def test_original_crime_reproduces(shared_data):
    result = fl.audit(
        shared_data / "communities.data",
        "ViolentCrimesPerPop",
        exclude=["state"],
        method="paper",
        missing="drop",
    )
    assert counts(result.summary()) == [816, 1178]
    assert [each.name for each in result.predictors] == CRIME_PREDICTORS


@pytest.mark.parametrize("d", [100, 500])
@pytest.mark.parametrize("seed", range(3))
def test_exact_recovery_at_beta_two(d, seed):
    experiment = Experiment(rows_for(2, d), d)
    X, y, w, z = experiment.draw(np.random.default_rng(seed))
    model = fl.FairLasso("paper", experiment.gamma, experiment.lam).fit(X, y)
    np.testing.assert_array_equal(model.coef_ != 0, w != 0)
    np.testing.assert_array_equal(model.labels_, z)


def test_sdp_and_paper_agree():
    X, y, _, _ = Experiment(40, 6, s=2, noise=1.5).draw(np.random.default_rng(0))
    paper, sdp = (fl.FairLasso(method, 2, 0.1).fit(X, y) for method in ("paper", "sdp"))
    assert paper.coef_.any()
    np.testing.assert_array_equal(sdp.labels_, paper.labels_)
    np.testing.assert_allclose(sdp.coef_, paper.coef_, atol=1e-8)


def test_loss_matrix_gives_the_squared_error():
    rng = np.random.default_rng(0)
    residual, z = rng.normal(size=7), rng.choice([-1.0, 1.0], 7)
    lifted = np.append(1, z)
    assert lifted @ loss_matrix(residual, 1.5) @ lifted == pytest.approx(
        np.mean((1.5 * z - residual) ** 2)
    )
    np.testing.assert_array_equal(sdp_group_step(residual, 1.5), np.sign(residual))


def test_sdp_refuses_a_long_table():
    X, y, _, _ = Experiment(SDP_MAX_ROWS + 1, 12).draw(np.random.default_rng(0))
    with pytest.raises(fl.InputError, match="Use the paper method"):
        fl.FairLasso("sdp").fit(X, y)


@pytest.mark.parametrize("shape", [(80, 12), (30, 260)])
def test_lasso_step_agrees_with_an_independent_solver(shape):
    X, y, _, _ = Experiment(*shape, s=3).draw(np.random.default_rng(1))
    w, b = cp.Variable(shape[1]), cp.Variable()
    loss = cp.sum_squares(X @ w + b - y) / (2 * len(y))
    cp.Problem(cp.Minimize(loss + 0.3 * cp.norm1(w))).solve(solver=cp.CLARABEL)
    weights, _ = plain_lasso(Predictors(X), y, 0.3)
    assert 0 < np.count_nonzero(weights) < shape[1]
    np.testing.assert_allclose(weights, w.value, atol=1e-4)


def test_objective_never_rises_and_extra_starts_lower_it():
    design = fl.audit(fl.load_dataset("crime"), "ViolentCrimesPerPop", method="paper").design
    one, many = (solve(design.X, design.y, "paper", n_starts=starts) for starts in (1, 20))
    assert np.all(np.diff(one.objective_path) <= 1e-12)
    assert many.objective_path[-1] < 0.95 * one.objective_path[-1]
    errors = design.y - many.expected - many.gamma * many.labels
    objective = np.mean(errors**2) / 2 + many.lam * np.abs(many.weights).sum()
    assert many.objective_path[-1] == pytest.approx(objective)


def test_running_out_of_steps_is_reported():
    X, y, _, _ = Experiment(200, 20).draw(np.random.default_rng(0))
    with pytest.warns(ConvergenceWarning):
        model = fl.FairLasso("paper", 2, 0.1, max_iter=1).fit(X, y)
    assert not model.converged_
    assert not model.kkt_.passed


@pytest.mark.parametrize("method", ["paper", "likelihood"])
def test_wide_table_needs_no_square_matrix(method):
    X, y, w, _ = Experiment(300, 8_000, s=3).draw(np.random.default_rng(0))
    tracemalloc.start()
    model = fl.FairLasso(method, 2, 0.3 if method == "paper" else None).fit(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert model.coef_[w != 0].all()
    assert peak < 8_000**2 * 8 / 10
