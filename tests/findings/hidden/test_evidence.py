from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import fairlasso as fl
import planted
from fairlasso.findings.hidden import _evidence
from fairlasso.findings.hidden._unimodality import FittedMixture, Valley, p_value
from fairlasso.output import wording
from fairlasso.solver import Line, Mixture, Predictors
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
    assert "does not show fairness" in summary["notes"][0]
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


@pytest.mark.parametrize(
    ("gamma", "words"),
    [(500, "the gap shown is only 1,000"), (1_500, "not the ones"), (2_500, "not the ones")],
)
def test_a_split_other_than_the_confirmed_one_warns(gamma, words):
    result = fl.audit(fl.load_dataset("salaries"), "salary", exclude=["home_district"], gamma=gamma)
    assert result.verdict == "two_groups"
    assert [words in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize("gamma", [None, 4_000, 5_000])
def test_the_confirmed_split_does_not_warn(gamma):
    result = fl.audit(fl.load_dataset("salaries"), "salary", exclude=["home_district"], gamma=gamma)
    assert not result.warnings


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
    assert 0.05 <= result.split.higher.mean() <= 0.95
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
    table = make_payroll(1_000, gap=0)
    rng = np.random.default_rng(seed)
    site = rng.integers(0, 8, 1_000)
    table["pay"] += 5_000 * rng.integers(0, 2, (8, 3))[site, pd.factorize(table["unit"])[0]]
    assert fl.audit(table.assign(site=[f"S{k}" for k in site]), "pay").verdict == "no_evidence"


def test_each_person_is_tested_once():
    table = make_payroll(40, gap=0)
    years = [table.assign(year=k, pay=table["pay"] * 1.02**k) for k in range(4)]
    result = fl.audit(pd.concat(years), "pay")
    assert len(result.evidence.rows) == 40
    (note,) = (note for note in result.data_notes if "one row for each" in note)
    assert "gap between hidden groups counts every row" in note


def test_the_bootstrap_discounts_the_valley_that_a_search_carves_from_flat_noise():
    tables = (planted.one_group("uniform", seed, 60).table.to_numpy() for seed in range(12))
    searches = (FittedMixture.of(Predictors(each[:, :-1]), each[:, -1]) for each in tables)
    flattered = [each for each in searches if each.z_given_predictors > 1.645][:3]
    p_values = [p_value(each, each.strength, np.random.default_rng(0)) for each in flattered]
    assert len(p_values) == 3
    assert np.median(p_values) > 0.05


def test_levelled_noise_keeps_its_place_and_loses_its_valley():
    for odds in (0.0, 0.3, 2.0):
        valley = Valley.of(Mixture(Line(0.0), Line(odds), 2.5, 1.0), np.full(50_000, odds))
        drawn = valley.draw_levelled(np.random.default_rng(0))
        assert valley.z_score(drawn) < 3
        assert drawn.mean() == pytest.approx(2.5 * np.tanh(odds / 2), abs=0.3)


@pytest.mark.parametrize(
    ("name", "explanation", "words"),
    [
        ("either_or", "threshold", "other columns say which"),
        ("many_zeros", "pile", "A pile of rows"),
    ],
)
def test_plain_clusters_are_explained_and_not_denied(name, explanation, words):
    result = fl.audit(planted.one_group(name, 0).table, "y")
    assert (result.verdict, result.evidence.explained_by) == ("no_evidence", explanation)
    assert words in result.summary()["headline"]
    assert "this table could have revealed" not in wording.caveat(result)


def test_a_wave_along_a_predictor_is_not_hidden():
    day = np.arange(300) + 0.5
    y = 3 * np.tanh(2 * np.sin(day / 3)) + np.random.default_rng(0).normal(0, 0.7, 300)
    assert fl.audit(pd.DataFrame({"day": day, "y": y}), "y").evidence.explained_by == "threshold"


@pytest.mark.parametrize("name", ["exponential", "cauchy", "counts", "slipped_digits"])
def test_a_descriptive_split_has_a_twentieth_on_each_side(name):
    share = fl.audit(planted.one_group(name, 1, 300).table, "y").split.higher.mean()
    assert 0.05 <= share <= 0.95


def test_a_few_rows_apart_are_outliers_and_move_no_other_row():
    table = planted.one_group("normal", 0).table
    table.loc[:14, "y"] += 7 - (table["y"] - fl.audit(table, "y").split.expected)[:15] / 2
    result = fl.audit(table, "y")
    assert result.verdict == "no_evidence"
    assert result.labelled["left_out"][:15].eq("far from the fit").all()
    assert result.gap.estimate < 2


def test_each_step_is_announced(payroll):
    steps = []
    fl.run(payroll, fl.Settings("pay"), progress=steps.append)
    assert steps.index("Testing for two groups") < steps.index("Describing the groups")


def left_to_chance(kind):
    """Weak groups, so that p is neither 0 nor 1, in a table that needs replicates."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(400, 3)).round(1)
    unit, title = rng.integers(0, [[3], [40]], (2, 400))
    table = pd.DataFrame(x, columns=["a", "b", "c"]).assign(unit=[f"U{k}" for k in unit])
    y = x[:, 0] + unit + 1.6 * rng.choice([-1, 1], 400) + rng.normal(size=400)
    if kind == "titles":
        title_effects = rng.normal(0, 2, 40)
        team_effects = rng.normal(0, 2, 35)
        team = rng.integers(0, 35, 400)
        y += title_effects[title] + team_effects[team]
        table = table.assign(title=[f"T{k}" for k in title], team=[f"M{k}" for k in team])
    if kind == "people":
        table["employee_id"] = [f"E{k // 2}" for k in range(400)]
    return table.assign(y=np.maximum((2 * y).round(), -3) if kind == "rounded" else y)


@pytest.mark.parametrize("kind", ["rounded", "titles", "people"])
def test_neither_seed_nor_order_nor_units_have_a_say(kind):
    table = left_to_chance(kind)
    other = table.sample(frac=1, random_state=1).iloc[:, ::-1]
    other = other.assign(a=50 + 12 * other["a"], y=1_000 * other["y"] + 7)
    first = fl.audit(table, "y").evidence
    second = fl.audit(other, "y", seed=5).evidence
    assert 0.001 < first.p_value < 0.999
    assert second.p_value == pytest.approx(first.p_value, rel=1e-3)


def test_one_odd_replicate_is_outvoted(monkeypatch):
    real = _evidence.replicates
    table = planted.one_group("counts", 0, 300).table

    def with_an_odd_first(*arguments):
        tables = real(*arguments)
        first = next(tables)
        yield replace(first, y=first.y + np.resize([-3.0, 3.0], len(first.y)))
        yield from tables

    monkeypatch.setattr(_evidence, "replicates", with_an_odd_first)
    assert verdict(table) == "no_evidence"


def test_evidence_on_the_line_is_called_borderline():
    table = planted.one_group("normal", 0).table[["x0"]]
    noise = np.random.default_rng(0).permutation(ndtri((np.arange(1_000) + 0.5) / 1_000))
    summaries = [
        fl.audit(table.assign(y=noise + gamma * np.resize([-1, 1], 1_000)), "y").summary()
        for gamma in np.linspace(1.1, 1.6, 11)
    ]
    near = [0.025 < each["p_value"] < 0.1 for each in summaries]
    assert 0 < sum(near) < len(near)
    assert [each["borderline"] for each in summaries] == near
    assert ["borderline" in each["headline"] for each in summaries] == near


@pytest.mark.parametrize("name", ["normal", "cauchy"])
def test_one_group_is_reported_as_the_result_and_still_split(name):
    result = fl.audit(planted.one_group(name, 0).table, "y")
    fit = result.fit
    split = result.split
    assert (fit.one_group, fit.converged, fit.kkt.passed) == (True, True, True)
    assert "The best fit has one group" in wording.convergence(result)
    assert split.higher.mean() == pytest.approx(0.5, abs=0.01)
    assert split.difference(split.residual) == pytest.approx(2 * fit.gamma, rel=1e-3)
    slopes = split.residual @ result.design.X[split.design_rows][:, fit.weights != 0] / len(split)
    np.testing.assert_allclose(slopes, 0, atol=1e-6)


def test_the_valleys_curves_are_read_as_numpy_would_within_the_grid_and_beyond():
    valley = Valley.of(Mixture(Line(0.0), Line(0.0), 2.5, 1.0), np.zeros(1))
    residual = np.append(np.random.default_rng(0).normal(0, 6, 500), valley.grid)
    expected = np.interp(residual, valley.grid, valley.densities[0])
    assert valley._interpolate(valley.densities[0], residual) == pytest.approx(expected)
