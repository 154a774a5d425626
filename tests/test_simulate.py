import pytest

from fairlasso import InputError, simulate


def test_recovery_and_assumptions_come_with_rows():
    experiments = simulate.growing_tables(simulate.Experiment(simulate.rows_for(2, 100)), [100], 2)
    few, many = simulate.run_experiments(experiments, 3).to_dict("records")
    assert (few["beta"], many["beta"]) == pytest.approx((0.6, 2), abs=0.02)
    for measure in ("jaccard", "exact_labels", "incoherent"):
        assert few[measure] < 0.2
        assert many[measure] == 1


def test_a_far_too_large_gamma_spoils_recovery():
    results = simulate.run_experiments(simulate.wrong_gammas(simulate.Experiment(460)), 1)
    jaccard = results.set_index("assumed_gamma")["jaccard"]
    assert jaccard[6.0] < 0.5 < jaccard[2.0]


def test_more_true_predictors_than_predictors_is_refused():
    with pytest.raises(InputError, match="s must be"):
        simulate.Experiment(100, d=5, s=5)
