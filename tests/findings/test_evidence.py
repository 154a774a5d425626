import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
import planted
from samples import make_payroll


def verdict(table, **choices):
    return fl.audit(table, "y", **choices).verdict


@pytest.mark.parametrize("name", planted.ONE_GROUP)
def test_one_group_of_any_shape_is_no_finding(name):
    assert [verdict(planted.one_group(name, seed).table) for seed in range(2)] == [
        "no_evidence"
    ] * 2


@pytest.mark.parametrize("name", planted.TWO_GROUPS)
def test_two_groups_are_found(name):
    summary = fl.audit(planted.two_groups(name, 0).table, "y").summary()
    assert summary["verdict"] == "two_groups"
    assert summary["p_value"] < 0.01
    assert any("part-time" in note for note in summary["notes"])


def test_no_evidence_states_its_reach_and_is_not_called_fair():
    summary = fl.audit(planted.one_group("normal", 0).table, "y").summary()
    assert 2 < summary["detectable_gap"] < 4
    assert summary["gap"]["low"] == 0
    assert summary["groups"]["lower"]["count"] > 0
    assert "does not mean fair" in summary["notes"][0]
    assert "descriptive only" in summary["notes"][0]


def test_the_detectable_gap_is_usually_found_and_half_of_it_is_not():
    found = []
    for seed in range(12):
        table = planted.one_group("normal", seed).table
        shift = fl.audit(table, "y").detectable_gap / 2 * np.resize([-1, 1], len(table))
        found.append(
            [verdict(table.assign(y=table["y"] + k * shift)) == "two_groups" for k in (1, 0.5)]
        )
    whole, half = np.mean(found, axis=0)
    assert whole >= 0.65
    assert half == 0


def test_a_short_table_gives_too_little_data():
    summary = fl.audit(make_payroll(20), "pay").summary()
    assert (summary["verdict"], summary["p_value"]) == ("too_little_data", None)


def test_a_plain_split_is_found_in_sixty_rows():
    assert fl.audit(make_payroll(60), "pay").verdict == "two_groups"


def test_the_verdict_does_not_depend_on_the_method():
    table = planted.two_groups("even", 0).table
    default, paper = (fl.audit(table, "y", method=method) for method in ("likelihood", "paper"))
    assert paper.evidence.p_value == default.evidence.p_value
    assert any("do not rely on them" in warning for warning in paper.warnings)
    assert not default.warnings


def test_copies_of_rows_add_no_evidence():
    table = planted.one_group("normal", 0, 60).table
    result = fl.audit(pd.concat([table] * 10), "y")
    assert result.verdict == "no_evidence"
    assert len(result.evidence.rows) == 60


@pytest.mark.parametrize("seed", range(3))
def test_steps_on_a_log_scale_are_not_groups(seed):
    table = planted.one_group("normal", seed).table
    assert (
        verdict(table.assign(y=np.random.default_rng(seed).integers(1, 5, 1_000)), log=True)
        == "no_evidence"
    )


def test_filled_in_values_are_not_groups():
    table = planted.one_group("normal", 0).table
    table["y"] += 8 * table["x21"]
    table.loc[::3, "x21"] = np.nan
    assert verdict(table) == "no_evidence"


def test_an_exact_formula_is_no_finding():
    table = planted.one_group("normal", 0).table.round(1)
    result = fl.audit(table.assign(y=3 * table["x0"] + 2.1 * table["x5"]), "y")
    assert result.verdict == "no_evidence"
    assert any("over 99%" in warning for warning in result.warnings)


@pytest.mark.parametrize("zeros", [25, 200])
def test_a_pile_of_zeros_does_not_take_the_place_of_the_real_groups(zeros):
    table = make_payroll(1_000)
    table.loc[: zeros - 1, "pay"] = 0
    result = fl.audit(table, "pay")
    assert result.gap.estimate == pytest.approx(8_000, rel=0.05)
    assert len(result.split) == 1_000 - zeros


@pytest.mark.parametrize("seed", range(4))
def test_a_premium_for_some_sites_in_some_units_is_not_hidden(seed):
    table, rng = make_payroll(1_000, gap=0), np.random.default_rng(seed)
    site = rng.integers(0, 8, 1_000)
    table["pay"] += 5_000 * rng.integers(0, 2, (8, 3))[site, pd.factorize(table["unit"])[0]]
    assert fl.audit(table.assign(site=[f"S{k}" for k in site]), "pay").verdict == "no_evidence"


def test_each_person_is_tested_once():
    table = make_payroll(40, gap=0)
    years = [table.assign(year=k, pay=table["pay"] * 1.02**k) for k in range(4)]
    result = fl.audit(pd.concat(years), "pay")
    assert len(result.evidence.rows) == 40
    assert any("one row for each" in note for note in result.data_notes)
