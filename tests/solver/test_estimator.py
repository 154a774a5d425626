import subprocess
import sys

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.utils.estimator_checks import parametrize_with_checks

import planted
from fairlasso import FairLasso, InputError
from fairlasso.solver import solve
from samples import arrays


@parametrize_with_checks([FairLasso(), FairLasso("paper")])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("method", ["likelihood", "paper"])
def test_prediction_leaves_out_the_group(method):
    X, y = arrays(planted.two_groups("even", 0))
    model = FairLasso(method, gamma=2).fit(X, y)
    assert set(model.labels_) == {-1, 1}
    np.testing.assert_allclose(model.predict(X), X @ model.coef_ + model.intercept_)


@pytest.mark.parametrize("method", ["likelihood", "paper", "sdp"])
def test_rows_that_were_not_fitted_are_labelled_and_debiased(method):
    rng = np.random.default_rng(0)
    X, z = rng.normal(size=(400, 2)), np.resize([-1, 1], 400)
    fair = X[:, 0] + rng.normal(0, 0.5, 400)
    y = fair + 4 * z
    model = FairLasso(method, gamma=4).fit(X[:40], y[:40])
    np.testing.assert_array_equal(model.predict_group(X[:40], y[:40]), model.labels_)
    np.testing.assert_array_equal(model.predict_group(X[40:], y[40:]), z[40:])
    np.testing.assert_allclose(model.debias(X[40:], y[40:]), fair[40:])
    assert model.predict_group(X[-1:], y[-1:]).tolist() == [1]


@pytest.mark.parametrize("method", ["likelihood", "paper"])
@pytest.mark.parametrize("name", [*planted.TWO_GROUPS, "normal", "cauchy", "exponential"])
def test_the_fitted_rows_get_their_own_labels_again(name, method):
    make = planted.two_groups if name in planted.TWO_GROUPS else planted.one_group
    X, y = arrays(make(name, 0))
    model = FairLasso(method).fit(X, y)
    np.testing.assert_array_equal(model.predict_group(X, y), model.labels_)


@pytest.mark.parametrize("verb", ["predict_group", "debias"])
def test_new_rows_are_validated(verb):
    table = planted.two_groups("even", 0, 100).table
    X, y = table.drop(columns="y"), table["y"]
    with pytest.raises(NotFittedError):
        getattr(FairLasso(), verb)(X, y)
    call = getattr(FairLasso().fit(X, y), verb)
    for rows, target, cause in [
        (X.iloc[:, ::-1], y, "feature names"),
        (X, y[1:], "inconsistent numbers"),
        (X, y.mask(y > 0), "NaN"),
        (X, None, "requires y"),
    ]:
        with pytest.raises(InputError, match=cause):
            call(rows, target)


@pytest.mark.filterwarnings("error::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("method", ["likelihood", "paper"])
def test_only_the_estimator_warns_and_only_at_its_limit(method):
    X, y = arrays(planted.two_groups("even", 0))
    with pytest.warns(ConvergenceWarning, match="max_iter=1"):
        FairLasso(method, max_iter=1).fit(X, y)
    assert FairLasso(method).fit(X, y).converged_
    assert not solve(X, y, method, max_iter=1).converged


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"gamma": 0}, "γ"),
        ({"gamma": -1.0}, "γ"),
        ({"gamma": np.nan}, "γ"),
        ({"lam": -0.1}, "λ"),
        ({"method": "best"}, "Unknown method"),
        ({"n_starts": 0}, "starts"),
    ],
)
def test_bad_parameter_is_named(parameters, cause):
    with pytest.raises(InputError, match=cause):
        FairLasso(**parameters).fit(*arrays(planted.one_group("normal", 0, 50)))


def test_cvxpy_is_imported_only_when_needed():
    code = (
        "import sys, fairlasso as fl; fl.audit(fl.load_dataset('salaries'), 'salary').summary();"
        "print({'cvxpy', 'streamlit'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("outcome", ["error", "inaccurate"])
def test_a_failure_of_scs_is_explained(outcome, monkeypatch):
    import cvxpy as cp

    solve = cp.Problem.solve

    def fail(problem, **options):
        if outcome == "error":
            raise cp.SolverError
        return solve(problem, **options, max_iters=10)

    monkeypatch.setattr(cp.Problem, "solve", fail)
    with pytest.raises(InputError, match=f"SCS did not solve.*{outcome}"):
        FairLasso("sdp").fit(*arrays(planted.one_group("normal", 0, 12)))
