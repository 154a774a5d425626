import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.design import describe_columns, levels_of, likely_target
from fairlasso.tables import read_table

ROWS = np.arange(200)
SPREAD = np.random.default_rng(3).permutation(200)


def columns(table, target="pay", **choices):
    return {c.name: c for c in describe_columns(read_table(table), fl.Settings(target, **choices))}


@pytest.mark.parametrize(
    ("name", "values", "role", "reason"),
    [
        ("EmployeeID", 7 * SPREAD + 1000, "left_out", "identifier"),
        ("Staff no", 7 * SPREAD + 1000, "left_out", "identifier"),
        ("line", ROWS + 1, "left_out", "row counter"),
        ("Unnamed: 0", ROWS, "left_out", "row index"),
        ("badge", [f"B-{k}" for k in SPREAD], "left_out", "identifiers"),
        ("First name", [f"Name{k % 9}" for k in SPREAD], "left_out", "names"),
        ("manager", [f"Given Family{'ABCDE'[k % 5]}" for k in SPREAD], "left_out", "names"),
        ("contact", [f"user{k % 9}@example.org" for k in SPREAD], "left_out", "contact"),
        ("remarks", [f"this is remark {k} of many" for k in SPREAD], "left_out", "free text"),
        ("year", 2026, "left_out", "constant"),
        ("sparse", np.where(ROWS < 30, SPREAD, np.nan), "left_out", "mostly empty"),
        ("Reports to", [f"Given Family{'ABCDE'[k % 5]}" for k in SPREAD], "left_out", "names"),
        ("employee_id", SPREAD % 20, "left_out", "identifier"),
        (
            "Type of employee",
            np.resize(["Full Time", "Part Time", "Fixed Term"], 200),
            "category",
            "3 values",
        ),
        ("ticked", np.where(ROWS < 120, 1, np.nan), "category", "yes or no"),
        ("Key Stage 2 score", 7 * SPREAD, "number", "numbers"),
        ("Lines of code", 7 * SPREAD, "number", "numbers"),
        ("Deprivation index", 7 * SPREAD, "number", "numbers"),
        ("Department name", [f"Dept {k % 4}" for k in SPREAD], "category", "4 value"),
        ("manager", ["yes", "no"] * 100, "category", "2 value"),
        ("zip", 10_001 + SPREAD % 5, "category", "codes"),
        ("ID", SPREAD % 5, "category", "codes"),
        ("ID", [f"site {k % 5}" for k in SPREAD], "category", "5 values"),
        ("Contract no", 7 * SPREAD + 1000, "left_out", "identifier"),
        ("surname", [f"Name{k % 9}" for k in SPREAD], "left_out", "names"),
        ("line manager", [f"Given Family{'ABCDE'[k % 5]}" for k in SPREAD], "left_out", "names"),
        ("dept_id", SPREAD % 5, "category", "codes"),
        ("union", np.where(ROWS < 30, "x", None), "category", "yes or no"),
        ("number of children", SPREAD % 4, "number", "numbers"),
        ("hired", pd.Timestamp("2015-01-01") + pd.to_timedelta(SPREAD * 9, "D"), "date", "years"),
    ],
)
def test_guessed_role(payroll, name, values, role, reason):
    column = columns(payroll.assign(**{name: values}))[name]
    assert column.role == role
    assert reason in column.reason


@pytest.mark.parametrize(
    "restate",
    [
        lambda pay: pay * 1.08,
        lambda pay: (pay / 12).round(),
        np.log,
        lambda pay: pay.rank(pct=True),
        lambda pay: pay.mask(ROWS < 3, 1e6),
        lambda pay: (pay / 12).round().mask(ROWS % 5 == 0),
    ],
)
def test_a_restated_target_is_left_out(payroll, restate):
    result = fl.audit(payroll.assign(other=restate(payroll["pay"])), "pay")
    assert result.verdict == "two_groups"
    assert "1 column left out (restates the target): “other”." in result.summary()["notes"]


@pytest.mark.parametrize(
    ("target", "left_out"), [("pay", {"total"}), ("total", {"pay", "bonus", "overtime"})]
)
def test_a_sum_beside_its_parts(payroll, target, left_out):
    rng = np.random.default_rng(0)
    bonus = rng.gamma(2, 3_000, 200).round()
    overtime = np.where(ROWS % 4, rng.gamma(2, 2_000, 200), np.nan)
    table = payroll.assign(
        bonus=bonus,
        overtime=overtime,
        total=(payroll["pay"] + bonus + np.nan_to_num(overtime)).round(),
    )
    assert {c.name for c in columns(table, target).values() if "sum" in c.reason} == left_out


@pytest.mark.parametrize(
    ("derive", "reason"),
    [
        (lambda t: (t["pay"] * np.where(SPREAD % 2, 0.05, 0.06)).round(), "at a few rates"),
        (lambda t: (t["pay"] / 52 / t["hours"]).round(2), "product"),
        (lambda t: ((t["pay"] - t["bonus"]) / 12).round(2), "sum"),
        (lambda t: t["pay"] + t["bonus"], "sum"),
        (lambda t: pd.cut(t["pay"], 5).astype(str), "bands"),
        (lambda t: pd.qcut(t["pay"], 4, labels=False), "bands"),
    ],
)
def test_a_column_computed_from_the_target_is_left_out(payroll, derive, reason):
    table = payroll.assign(
        hours=20 + SPREAD % 25, bonus=np.random.default_rng(0).gamma(2, 2_000, 200)
    )
    found = columns(table.assign(other=derive(table)), exclude=("bonus",))
    assert (found["other"].role, found["hours"].role) == ("left_out", "number")
    assert reason in found["other"].reason


def test_grades_that_lie_clear_of_each_other_are_not_bands(payroll):
    table = payroll.assign(
        grade=np.where(SPREAD % 2, "A", "B"), pay=payroll["pay"] + 45_000 * (SPREAD % 2)
    )
    assert columns(table)["grade"].role == "category"


def test_a_debiased_target_is_not_explained_by_its_source(payroll):
    assert columns(fl.audit(payroll, "pay").labelled, "pay_debiased")["pay"].role == "left_out"


def test_a_strong_honest_predictor_stays(payroll):
    last_year = payroll["pay"] * np.random.default_rng(0).normal(0.97, 0.02, 200)
    assert columns(payroll.assign(last_year=last_year))["last_year"].role == "number"


def test_the_user_overrules_any_guess(payroll):
    chosen = columns(
        payroll.assign(copy=payroll["pay"]),
        roles={"COPY": "number", "years": "category"},
        exclude=("unit",),
    )
    assert [chosen[name].role for name in ("copy", "years", "unit")] == [
        "number",
        "category",
        "left_out",
    ]


def test_likely_target_prefers_a_name_like_pay(payroll):
    assert likely_target(read_table(payroll.assign(height=SPREAD / 7))) == "pay"
    assert likely_target(read_table(payroll[["unit"]])) is None


@pytest.mark.parametrize(
    "derive",
    [
        lambda t: 0.09 * t["pay"].clip(upper=60_000),
        lambda t: 0.4 * (t["pay"] - 62_000).clip(lower=0),
        lambda t: np.ceil(5 * t.groupby("unit")["pay"].rank(pct=True)),
    ],
)
def test_a_capped_tax_or_a_rank_within_units_is_left_out(payroll, derive):
    assert "restates the target" in columns(payroll.assign(other=derive(payroll)))["other"].reason


def test_codes_with_a_point_get_levels(payroll):
    job = SPREAD % 12
    worth = np.random.default_rng(0).normal(0, 9_000, 12)
    table = payroll.assign(k=1 + job // 4 + (1 + job % 4) / 10, pay=payroll["pay"] + worth[job])
    assert columns(table)["k"].role == "category"


@pytest.mark.parametrize(
    ("levels", "personal"),
    [
        (["Anna Aaa", "Peter Bbb", "Mary West (HR)", "Ccc Ddd"], True),
        (["San Jose", "Santa Maria", "Port Elizabeth", "Ccc Ddd"], False),
    ],
)
def test_given_names_outweigh_a_heading(payroll, levels, personal):
    assert columns(payroll.assign(team=np.resize(levels, 200)))["team"].personal == personal


@pytest.mark.parametrize(
    ("spellings", "levels"),
    [(["F", "Mujer", "M", "Hombre"], 3), (["F", "Female", "M", "Male", "X", "U"], 4)],
)
def test_an_initial_joins_only_the_sex_that_it_must_mean(spellings, levels):
    codes = dict(zip(spellings, levels_of(pd.Series(spellings, dtype="str")).codes, strict=True))
    assert (len(set(codes.values())), codes["F"] == codes["M"]) == (levels, False)


def test_a_coarse_target_makes_no_leak_of_its_first_predictor():
    x, noise = np.random.default_rng(0).normal(size=(2, 2_000))
    assert columns(pd.DataFrame({"a": x, "pay": (x + noise).round()}))["a"].role == "number"


def test_a_number_that_rises_with_a_short_series_is_no_copy_of_it():
    table = pd.DataFrame({"years": 2 * ROWS[:20], "pay": 1_000 * 1.1 ** ROWS[:20]})
    assert columns(table)["years"].role == "number"


def test_a_level_that_parts_a_short_table_is_no_band():
    table = pd.DataFrame({"grade": np.repeat(["A", "B"], 10), "pay": 1_000.5 + ROWS[:20]})
    assert columns(table)["grade"].role == "category"
