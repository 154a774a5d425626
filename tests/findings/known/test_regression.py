import csv

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import fairlasso as fl
import payrolls
from gaps import known


def women(table, target="salary", **choices):
    choices = {"compare": "gender", "reference": "M", **choices}
    return known(table, target, **choices).comparisons[0].gaps[0]


def warnings(table, target="salary", **choices):
    return [each.text for each in known(table, target, compare="gender", **choices).cautions]


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_thousands_of_levels_agree_with_pyfixest():
    pyfixest = pytest.importorskip("pyfixest")
    table = payrolls.payroll(30_000, 0)
    expected = pyfixest.feols(payrolls.FORMULA, table, vcov="hetero", fixef_rm="none")
    gap = women(table)
    assert gap.adjusted == pytest.approx(-expected.coef()["gender[T.M]"], abs=0.01)
    assert gap.fitted.std_error == pytest.approx(expected.se()["gender[T.M]"], rel=0.03)
    assert gap.low < -1_500 < gap.high
    assert sum(each.part for each in gap.breakdown) == pytest.approx(gap.raw - gap.adjusted)
    assert gap.breakdown[0].column == "title"


def test_crossed_categories_leave_the_classical_error():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"gender": rng.choice(["F", "M"], 3_000), "salary": rng.normal(size=3_000)}
    )
    for name in "abc":
        table[name] = [f"{name}{k}" for k in rng.integers(0, 700, 3_000)]
    gap = women(table, roles=dict.fromkeys("abc", "category")).fitted
    spare = 3_000 - sum(table[name].nunique() - 1 for name in "abc") - 2
    assert gap.std_error == pytest.approx(2 / np.sqrt(spare), rel=0.08)


def test_a_category_that_groups_another_has_no_part():
    table = payrolls.titled(3_000, 60, 0)
    unit = np.clip(np.random.default_rng(0).normal(6 - 2 * (table["gender"] == "F"), 3), 0, 11) // 1
    table = table.assign(unit=[f"u{k}" for k in unit], wing=[f"w{k // 4}" for k in unit])
    gap = women(table.assign(salary=table["salary"] + 900 * unit))
    assert {each.column: each.part for each in gap.breakdown}["wing"] == 0


def test_a_job_held_by_one_sex_does_not_inform_the_gap():
    table = payrolls.staff(300, 0)
    table.loc[table.index[table["gender"] == "M"][:40], "unit"] = "Mine"
    assert women(table).rows == 260


def test_a_difference_of_two_means_gets_welchs_interval():
    rng = np.random.default_rng(0)
    gender = np.where(np.arange(2_000) < 8, "F", "M")
    salary = rng.normal(0, np.where(gender == "F", 3, 1))
    table = pd.DataFrame({"gender": gender, "x": rng.normal(size=2_000), "salary": salary})
    welch = stats.ttest_ind(salary[:8], salary[8:], equal_var=False).confidence_interval()
    gap = women(table)
    assert (gap.low, gap.high) == pytest.approx(welch, abs=0.05)


def test_a_small_level_of_like_values_is_not_taken_at_its_word():
    table = payrolls.staff(300, 0).assign(gender=np.where(np.arange(300) < 5, "F", "M"))
    fit = smf.ols("salary ~ unit + grade + years", table).fit()
    table.loc[:4, "salary"] = (fit.fittedvalues[:5] - 1_000).round()
    assert women(table).p_adjusted > 0.3


@pytest.mark.parametrize("choices", [{}, {"person": "wer"}])
def test_a_persons_rows_count_once(choices):
    table = payrolls.panel(80, 8, 0)
    expected = smf.ols("salary ~ gender + unit + grade + years + year", table).fit(
        cov_type="cluster", cov_kwds={"groups": table["employee_id"]}
    )
    gap = women(
        table.rename(columns={"employee_id": choices.get("person", "employee_id")}), **choices
    )
    assert gap.adjusted == pytest.approx(-expected.params["gender[T.M]"])
    assert 1 < (gap.high - gap.adjusted) / (1.96 * expected.bse["gender[T.M]"]) < 1.15


def test_more_predictors_than_rows_give_calibrated_gaps():
    gaps = [women(payrolls.wide(150, 200, seed)) for seed in range(12)]
    assert np.mean([gap.raw for gap in gaps]) < -5_000
    assert np.sqrt(np.mean([(gap.adjusted / gap.fitted.std_error) ** 2 for gap in gaps])) < 1.5


@pytest.mark.parametrize("log", [False, True])
def test_rounding_dust_is_no_gap(log):
    table = payrolls.staff(300, 0)
    exact = 40_000 * 1.013 ** table["years"] if log else 40_000 + 1_000 / 3 * table["years"]
    gap = women(table.assign(salary=exact.round(2)), log=log, roles={"years": "number"})
    assert (gap.adjusted, gap.p_adjusted) == (0, 1)


@pytest.mark.parametrize("log", [False, True])
def test_breakdown_is_gelbachs_in_any_order(log):
    table = payrolls.staff(400, 1, -2_000)
    y = "np.log(salary)" if log else "salary"
    full = smf.ols(f"{y} ~ gender + unit + grade + years", table).fit()
    means = table.groupby("gender")["years"].mean()
    gap, backwards = (women(t, log=log, curves=False) for t in (table, table.iloc[::-1, ::-1]))
    parts = {each.column: each.part for each in gap.breakdown}
    assert parts["years"] == pytest.approx(full.params["years"] * (means["F"] - means["M"]))
    assert {each.column: each.part for each in backwards.breakdown} == pytest.approx(parts)
    raw = -smf.ols(f"{y} ~ gender", table).fit().params["gender[T.M]"]
    assert sum(parts.values()) == pytest.approx(raw + full.params["gender[T.M]"])


def test_columns_that_fix_each_other_are_shown_as_one_part():
    gap = known(fl.load_dataset("wages"), "wage", compare="gender").comparisons[0].gaps[0]
    assert {"age", "education", "experience"} in [set(columns) for columns, _ in gap.parts]


def test_p_values_are_adjusted_over_all_attributes():
    found = known(fl.load_dataset("wages"), "wage", compare=["gender", "ethnicity"])
    gaps = sorted((gap for each in found.comparisons for gap in each.gaps), key=lambda g: g.p_value)
    assert [gap.p_adjusted / gap.p_value for gap in gaps[:2]] == pytest.approx([3, 2])


def test_one_attribute_does_not_show_anothers_gap():
    table = payrolls.staff(2_000, 0, -3_000)
    abroad = np.random.default_rng(1).random(2_000) < np.where(table["gender"] == "F", 0.7, 0.3)
    table["origin"] = np.where(abroad, "abroad", "here")
    expected = smf.ols("salary ~ gender + origin + unit + grade + years", table).fit()
    gap = known(table, "salary", compare=["gender", "origin"]).comparisons[1].gaps[0]
    assert gap.adjusted == pytest.approx(expected.params["origin[T.here]"])
    twice = known(table.assign(sex=table["gender"]), "salary", compare=["gender", "sex"])
    assert twice.comparisons[0].gaps[0].adjusted == pytest.approx(-women(table).adjusted)


def test_people_who_recur_with_no_identifier_count_once():
    table = payrolls.staff(100, 0)
    months = pd.concat([table.assign(month=month) for month in range(12)])
    monthly = women(months, roles=dict.fromkeys(["grade", "years"], "number"))
    assert monthly.fitted.std_error == pytest.approx(women(table).fitted.std_error, rel=0.05)
    scale = payrolls.staff(2_000, 0).round({"salary": -3})
    scale["salary"] -= 123 * (scale["gender"] == "F")
    assert not any("one person" in note for note in known(scale, "salary", compare="gender").notes)


@pytest.mark.parametrize(
    ("level", "stated"),
    [
        *(
            (each, False)
            for each in (
                "Did not disclose",
                "Não informado",
                "keine Angabe",
                "U",
                "Don't know",
                "Not asked",
            )
        ),
        *((each, True) for each in ("Non-binary", "Not Hispanic", "No known disability", "X")),
    ],
)
def test_levels_that_state_nothing(level, stated):
    table = payrolls.staff(200, 0)
    table.loc[:29, "gender"] = level
    assert known(table, "salary", compare="gender").comparisons[0].level(level).stated == stated


def test_a_mean_that_skips_the_chief_executive_says_so():
    table = payrolls.staff(300, 0)
    table.loc[table.index[table["gender"] == "M"][0], "salary"] = 2e6
    means = table.groupby("gender")["salary"].mean()
    assert f"with every row it is {means['M'] / means['F']:.0%}" in warnings(table)[0]


def test_a_board_and_a_strong_cause_get_no_warning():
    table, rng = payrolls.staff(600, 0), np.random.default_rng(0)
    board = table.assign(unit=table["unit"].mask(table.index < 8, "Board"))
    assert warnings(board.assign(salary=table["salary"] * np.where(table.index < 8, 5, 1))) == []
    tenure = rng.uniform(0, 30, 600) * np.where(table["gender"] == "F", 0.7, 1)
    assert (
        warnings(
            table.assign(tenure=tenure, salary=40_000 + 1_200 * tenure + rng.normal(0, 3_000, 600))
        )
        == []
    )


def test_the_gap_rests_on_the_rows_that_state_the_attribute():
    table = payrolls.staff(600, 0, -2_000)
    silent = np.resize(["Prefer not to say", None, "", ""], 600)
    found = known(
        table.assign(gender=table["gender"].where(silent == "", silent)), "salary", compare="gender"
    )
    gaps = {gap.level: gap for gap in found.comparisons[0].gaps}
    assert gaps["M"].adjusted == pytest.approx(-women(table[silent == ""]).adjusted)
    assert gaps["Prefer not to say"].p_adjusted is None
    assert "rest on the 50% of rows" in found.notes[0]


def test_quartiles_share_ties_in_proportion():
    salary = [1] * 10 + [2] * 20 + [3] * 10
    gender = ["F"] * 10 + ["F"] * 5 + ["M"] * 15 + ["M"] * 10
    table = pd.DataFrame({"gender": gender, "x": np.sin(np.arange(40)), "salary": salary})
    comparison = known(table, "salary", compare="gender", reference="M").comparisons[0]
    assert comparison.levels[0].quartiles == pytest.approx((1, 0.25, 0.25, 0))
    (gap,) = comparison.gaps
    assert (gap.median, gap.median_percent) == (-1, -50)
    assert gap.raw_percent == pytest.approx(100 * (20 / 15 / 2.4 - 1))


@pytest.mark.parametrize("curves", [False, True])
def test_published_answers(shared_data, curves):
    logib = women(
        pd.read_csv(shared_data / "logib_prepared.csv"),
        "standardized_salary",
        compare="sex",
        log=True,
        curves=curves,
    )
    assert logib.percent == pytest.approx(-2.61, abs=0.005)
    chicago = pd.read_csv(shared_data / "chicago.csv").drop(columns="high.school")
    chicago["wage"] = np.exp(chicago.pop("ln.real.wage"))
    gap = women(chicago, "wage", compare="foreign.born", reference="0", curves=curves)
    if curves:  # pay flattens with age
        assert gap.adjusted == pytest.approx(-2.64, abs=0.1)
        return
    county = pd.read_csv(shared_data / "montgomery_2023.csv")
    county_gap = women(county, "Base_Salary", compare="Gender", curves=False)
    assert county_gap.adjusted == pytest.approx(-95, abs=0.5)
    assert (gap.raw, gap.adjusted) == pytest.approx((-3.015574, -2.063003), abs=1e-6)
    parts = {
        "age": 1.02247,
        "female": 0.38278,
        "LTHS": -0.77193,
        "some.college": -0.53065,
        "college": -0.34942,
        "advanced.degree": -0.70581,
    }
    assert {each.column: each.part for each in gap.breakdown} == pytest.approx(parts, abs=1e-5)


def test_payrolls_made_to_mislead(shared_data):
    folder = shared_data.parent / "traps"
    lines = (folder / "expected.tsv").read_text(encoding="utf-8").splitlines()
    rows = [
        row
        for row in csv.DictReader(lines, delimiter="\t")
        if row["must"] in ("gap", "interval", "gap_or_warning", "warning")
    ]
    assert rows
    for row in rows:
        result = fl.audit(folder / row["file"], "salary", compare="gender")
        if row["word"]:
            assert any(f"“{row['word']}”" in text for text in result.warnings), row["file"]
            continue
        (gap,), error = result.comparison.gaps, float(row["error"])
        sign = -1 if gap.reference.lower().startswith("f") else 1
        assert sign * gap.adjusted == pytest.approx(float(row["gap"]), abs=error), row["file"]
        assert (result.verdict != "two_groups", result.warnings) == (True, ()), row["file"]
        if row["must"] == "interval":
            assert 0.9 < (gap.high - gap.adjusted) / (1.96 * error) < 1.35
