import joblib
import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
import planted
from fairlasso import simulate
from samples import make_payroll


@pytest.fixture(scope="module")
def result():
    return fl.audit(planted.two_groups("even", 0).table, "y")


def repeated_work(result):
    experiments = simulate.growing_tables(simulate.Experiment(120, 20, s=3), [20], 3)
    sweep = result.sensitivity()
    return (
        result.with_stability(6).stability,
        [(trial.predictors, trial.agreement, round(trial.error, 9)) for trial in sweep.by_gamma],
        simulate.run_experiments(experiments, 2).to_dict(),
    )


def test_stability_tells_true_predictors_from_the_rest(result):
    done = []
    shares = result.with_stability(20, done.append).summary()["stability"]["shares"]
    assert {name for name, share in shares.items() if share > 0.5} == {
        f"x{j}" for j in planted.WEIGHTS
    }
    assert done == [k / 20 for k in range(1, 21)]


def test_sensitivity_marks_the_current_choice_and_sets_methods_side_by_side(result):
    sweep = result.sensitivity()
    best = min(sweep.by_gamma, key=lambda trial: trial.error)
    assert best.current
    assert best.gamma == pytest.approx(result.summary()["gamma"])
    assert len(sweep.by_lambda[0].predictors) > len(sweep.by_lambda[-1].predictors)
    plain, paper, default = sweep.methods.values()
    assert default.agreement == 1
    assert default.error < min(plain.error, paper.error)


def test_results_do_not_depend_on_the_number_of_workers(result):
    with joblib.parallel_config(n_jobs=2):
        shared = repeated_work(result)
    assert shared == repeated_work(result)


def test_a_dask_cluster_takes_the_work(result):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config(backend="dask"):
        remote = repeated_work(result)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) > 0
    assert remote == repeated_work(result)


def test_scs_confirms_the_group_step():
    check = fl.audit(planted.two_groups("even", 0).table, "y", method="paper").cross_check()
    assert check.rows == check.same_as_closed_form == check.same_as_fit == 60


def test_assumptions_match_their_definitions(result):
    H = np.corrcoef(result.design.X.T)
    S = result.fit.weights != 0
    assert result.assumptions.smallest_eigenvalue == pytest.approx(
        np.linalg.eigvalsh(H[S][:, S])[0]
    )
    assert result.assumptions.incoherence == pytest.approx(
        np.linalg.norm(H[~S][:, S] @ np.linalg.inv(H[S][:, S]), np.inf)
    )


def test_a_rows_contributions_add_up_to_its_expected_value(result):
    account = result.explain(17)
    row = result.labelled.iloc[17]
    assert account.baseline + sum(c.effect for c in account.contributions) == pytest.approx(
        row["y_expected"]
    )
    values = pd.Series({each.name: each.value for each in account.contributions})
    np.testing.assert_allclose(values, row[values.index].astype(float), atol=1e-12)
    with pytest.raises(fl.InputError, match="not in the fit"):
        result.explain(1_000)


def test_least_certain_rows_are_nearest_to_a_half(result):
    doubt = np.abs(result.split.p_higher - 0.5)
    np.testing.assert_array_equal(result.split.least_certain(5), np.argsort(doubt)[:5])


def test_the_checks_leave_out_the_pile_that_the_audit_did():
    table = make_payroll(400)
    table.loc[:79, "pay"] = 0
    result = fl.audit(table, "pay")
    assert result.with_stability(4).stability.shares == {"years": 1.0, "unit = Sales": 1.0}
    sweep = result.sensitivity()
    assert sweep.methods["the default"].agreement == 1
    assert sweep.by_lambda[0].gamma == pytest.approx(4_000, rel=0.05)
