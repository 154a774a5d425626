import subprocess
import sys

import numpy as np
import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

import planted
from fairlasso import FairLasso, InputError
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
