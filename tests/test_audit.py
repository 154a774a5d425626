import csv
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairlasso as fl
import planted
from fairlasso.output.text import render_text
from samples import hidden_group, make_payroll

ADDED = ["hidden_group", "p_higher", "pay_expected", "pay_debiased", "left_out"]


def test_summary_has_the_promised_keys(payroll):
    summary = fl.audit(payroll, "pay", compare="unit").summary()
    promised = """format_version rows target method gamma lambda verdict p_value detectable_gap
        gap groups predictors comparison notes"""
    assert set(promised.split()) <= set(summary)
    assert summary["gap"]["estimate"] == 2 * summary["gamma"]
    assert set(summary["groups"]["lower"]) == {"count", "mean_before", "mean_after"}
    assert {"name", "column", "weight"} <= set(summary["predictors"][0])
    assert {"level", "reference", "raw", "adjusted", "low", "high"} <= set(
        summary["comparison"]["gaps"][0]
    )
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary


def test_labelled_keeps_the_callers_table(payroll):
    table = payroll.set_index(np.arange(200)[::-1] // 2)
    before = table.copy()
    labelled = fl.audit(table, "PAY ").labelled
    pd.testing.assert_frame_equal(table, before)
    pd.testing.assert_frame_equal(labelled.drop(columns=["groups_found", *ADDED]), before)
    np.testing.assert_array_equal(labelled["hidden_group"] == "higher", hidden_group() > 0)


def test_an_existing_column_is_never_overwritten(payroll):
    labelled = fl.audit(payroll.assign(left_out="mine"), "pay").labelled
    assert (labelled["left_out"] == "mine").all()
    assert list(labelled.columns[-5:]) == [f"{name}_2" for name in ADDED]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_export_audits_as_its_source_did(payroll_file, tmp_path, suffix):
    first = fl.audit(payroll_file, "pay")
    path = tmp_path / f"out{suffix}"
    first.save(path)
    second = fl.audit(path, "pay")
    assert second.gap == first.gap
    assert [proxy.column for proxy in second.proxies] == [proxy.column for proxy in first.proxies]
    assert second.labelled["id"].iloc[0] == "00001"


def test_saving_never_replaces_the_input(payroll_file):
    before = payroll_file.read_bytes()
    with pytest.raises(fl.InputError):
        fl.audit(payroll_file, "pay").save(payroll_file)
    assert payroll_file.read_bytes() == before


@pytest.mark.parametrize("name", ["even", "proxied", "rounded"])
def test_row_order_and_units_change_nothing(name):
    table = planted.two_groups(name, 1, 400).table
    original = fl.audit(table, "y")
    other = fl.audit(table.sample(frac=1, random_state=0).assign(y=lambda t: 500 * t["y"] + 7), "y")
    assert other.gap.estimate == pytest.approx(500 * original.gap.estimate)
    assert np.log(other.evidence.p_value) == pytest.approx(
        np.log(original.evidence.p_value), rel=1e-4
    )
    assert other.labelled["hidden_group"].sort_index().equals(original.labelled["hidden_group"])


def test_gamma_is_in_the_targets_units_with_or_without_standardising(payroll):
    for standardize in (True, False):
        result = fl.audit(
            payroll, "pay", method="paper", gamma=4_000, lam=0.01, standardize=standardize
        )
        assert result.summary()["gamma"] == 4_000
        np.testing.assert_array_equal(result.split.higher, hidden_group() > 0)


COLUMNS = [
    lambda rng, n: rng.normal(size=n),
    lambda rng, n: rng.integers(0, 3, n),
    lambda rng, n: rng.choice(["a", "B", "b ", None], n),
    lambda rng, n: np.ones(n),
    lambda rng, n: rng.lognormal(0, 5, n),
    lambda rng, n: rng.normal(size=n) * 10.0 ** rng.integers(-200, 200),
    lambda rng, n: np.where(rng.random(n) < 0.4, np.nan, rng.normal(size=n)),
    lambda rng, n: pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 999, n), "D"),
]


@settings(derandomize=True, deadline=None, max_examples=120, database=None)
@given(
    st.lists(st.sampled_from(COLUMNS), min_size=2, max_size=6),
    st.sampled_from([1, 5, 9, 31, 70]),
    st.fixed_dictionaries(
        {},
        optional={
            "method": st.just("paper"),
            "gamma": st.sampled_from([1e-6, 1, 1e6]),
            "lam": st.sampled_from([0, 100]),
            "log": st.booleans(),
            "standardize": st.booleans(),
            "compare": st.sampled_from(["c1", ["c1", "c2"]]),
            "within": st.just("c2"),
            "debias_by": st.just("c1"),
            "debias": st.sampled_from(["balance", "equalize"]),
        },
    ),
)
@pytest.mark.filterwarnings("error")
def test_any_table_gives_a_whole_result_or_an_input_error(kinds, rows, choices):
    rng = np.random.default_rng(rows)
    table = pd.DataFrame({f"c{k}": kind(rng, rows) for k, kind in enumerate(kinds)})
    try:
        result = fl.audit(table, "c0", **choices)
    except fl.InputError:
        return
    assert len(result.labelled) == rows
    assert json.dumps(result.summary(), allow_nan=False)
    assert result.summary()["headline"] in render_text(result)


@pytest.mark.parametrize(
    ("change", "reused"),
    [({"gamma": 900, "lam": 0.1}, True), ({"seed": 1}, True), ({"exclude": ("unit",)}, False)],
)
def test_an_earlier_test_is_reused_only_where_it_is_the_same(payroll, change, reused):
    earlier, settings = fl.audit(payroll, "pay"), fl.Settings("pay", **change)
    again = fl.run(earlier.table, settings, earlier=earlier)
    assert (again.evidence is earlier.evidence) == (again.design is earlier.design) == reused
    assert again.summary() == fl.run(payroll, settings).summary()
    assert fl.run(payroll, settings, earlier=earlier).evidence is not earlier.evidence


def test_known_gaps_that_are_taken_over_follow_the_new_split(payroll):
    earlier = fl.audit(payroll, "pay", compare="unit")
    settings = fl.Settings("pay", compare="unit", gamma=300, lam=0.2)
    again = fl.run(earlier.table, settings, earlier=earlier)
    assert again.known.models[0] is earlier.known.models[0]
    assert again.summary() == fl.run(payroll, settings).summary()


def test_the_seed_fixes_the_result():
    table = make_payroll(gap=3_000).round(-2)
    assert fl.audit(table, "pay", seed=4).summary() == fl.audit(table, "pay", seed=4).summary()


def test_every_awkward_file_gives_the_same_finding(shared_inputs):
    lines = (shared_inputs / "expected.tsv").read_text().splitlines()
    for row in csv.DictReader(lines, delimiter="\t"):
        summary = fl.audit(shared_inputs / row["file"], row["target"]).summary()
        assert summary["target"]["count"] == int(row["count"]), row["file"]
        assert summary["target"]["mean"] == pytest.approx(float(row["mean"]), abs=1e-4), row["file"]
        assert summary["verdict"] == "two_groups", row["file"]
        assert summary["gap"]["low"] < 8_000 < summary["gap"]["high"], row["file"]


@pytest.mark.parametrize(
    ("name", "target", "rows", "mean"),
    [
        ("communities.data", "ViolentCrimesPerPop", 1_994, 0.237979),
        ("student-por.csv", "G3", 649, 11.906009),
        ("glassdoor_pay_gap.csv", "Salary", 1_000, 94_472.653),
        ("montgomery_2023.csv", "Base_Salary", 10_291, 90_312.165744),
        ("duo_exams_2019.csv", "GEMIDDELD CIJFER CENTRAAL EXAMEN", 11_694, 6.443253),
        ("logib_de.xlsx", "Grundlohn (gemäss Beschäftigungsgrad)", 285, 6_038.238596),
    ],
)
def test_public_tables_need_only_the_target(shared_data, name, target, rows, mean):
    summary = fl.audit(shared_data / name, target).summary()
    assert summary["rows"]["read"] == rows
    assert summary["target"]["mean"] == pytest.approx(mean, abs=1e-6)
