import numpy as np
import pytest

import fairlasso as fl
from samples import hidden_group


def changes(result):
    table = result.labelled
    return (table["pay_debiased"] - table["pay"]).groupby(table["hidden_group"])


def test_removing_subtracts_gamma_z(payroll):
    result = fl.audit(payroll, "pay")
    gamma = result.summary()["gamma"]
    for extreme in (changes(result).min(), changes(result).max()):
        assert extreme.to_dict() == pytest.approx({"higher": -gamma, "lower": gamma})
    assert abs(result.remedies["remove"].unexplained_gap) < 50


@pytest.mark.parametrize("log", [False, True])
def test_equalising_leaves_no_gap_and_costs_nothing(payroll, log):
    table = fl.audit(payroll, "pay", debias="equalize", log=log).labelled
    assert list(table.groupby("hidden_group")["pay_debiased"].mean()) == pytest.approx(
        [payroll["pay"].mean()] * 2
    )


def test_raising_cuts_no_one_and_states_its_cost(payroll):
    result = fl.audit(payroll, "pay").with_debias("raise")
    summary = result.summary()
    assert changes(result).min()["higher"] == 0
    lower = summary["groups"]["lower"]
    assert result.remedies["raise"].cost == pytest.approx(
        lower["count"] * summary["gap"]["estimate"]
    )
    assert lower["mean_after"] - lower["mean_before"] == pytest.approx(summary["gap"]["estimate"])


@pytest.mark.parametrize("log", [False, True])
def test_balancing_closes_the_hidden_gap_and_keeps_the_total(payroll, log):
    result = fl.audit(payroll, "pay", debias="balance", log=log)
    assert result.labelled["pay_debiased"].sum() == pytest.approx(payroll["pay"].sum())
    assert fl.audit(result.labelled, "pay_debiased").verdict == "no_evidence"


def test_log_scale_is_suggested_and_reports_in_percent_and_units(payroll):
    noise = np.random.default_rng(0).normal(0, 0.02, 200)
    fair = 20_000 * np.exp(0.07 * payroll["years"] + noise)
    table = payroll.assign(pay=fair * 1.2 ** (hidden_group() / 2))
    assert fl.audit(table, "pay").summary()["scale"]["log_suggested"]
    assert not fl.audit(payroll, "pay").log_suggested
    result = fl.audit(table, "pay", log=True)
    assert result.gap.percent_low < 20 < result.gap.percent_high < 22
    np.testing.assert_allclose(result.labelled["pay_debiased"], fair, rtol=0.01)
    again = fl.audit(table, "pay", log=True, gamma=result.summary()["gamma"])
    assert again.gap.percent == pytest.approx(result.gap.percent)


def test_log_scale_refuses_a_target_below_zero(payroll):
    with pytest.raises(fl.InputError, match="positive target"):
        fl.audit(payroll.assign(pay=payroll["pay"] - 60_000), "pay", log=True)


def test_the_papers_gamma_is_warned_against():
    warnings = fl.audit(fl.load_dataset("crime"), "ViolentCrimesPerPop", method="paper").warnings
    assert "worse than a plain lasso" in warnings[0]
    assert "1.46 against 0.405" in warnings[0]
    assert "flips and widens" in warnings[1]
