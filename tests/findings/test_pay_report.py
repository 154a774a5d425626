import numpy as np
import openpyxl
import pandas as pd
import pytest

import fairlasso as fl
import payrolls
from fairlasso.cli import main
from fairlasso.output import gap_tables
from fairlasso.tables import read_table

CHOICES = {"plus": ["bonus", "overtime"], "per": "fte", "compare": "gender", "within": "unit"}
SMALL = "(rare value 3)"
KEYS = ["category", "component", "measure"]


@pytest.fixture(scope="module")
def staff():
    """800 women and men, of whom women lead; and 9 others. The unit "Lab" has 3 people."""
    rng = np.random.default_rng(0)
    table = payrolls.staff(809, 0, 2_500)
    table.loc[800:, "gender"] = "X"
    table.loc[:2, "unit"] = "Lab"
    table["unit"] = table["unit"].replace({"Sales": "=Sales"})
    table["fte"] = rng.choice([0.5, 0.8, 1], 809)
    table["salary"] = (table["salary"] + rng.random(809)) * table["fte"]
    table["bonus"] = pd.Series(rng.uniform(100, 4_000, 809)).where(rng.random(809) < 0.5)
    table["overtime"] = rng.choice([0, 0, 0, 700], 809)
    return table


@pytest.fixture(scope="module")
def result(staff):
    return fl.audit(staff, "salary", **CHOICES)


def by_pandas(table):
    table = table[table["gender"] != "X"].replace({"Lab": SMALL})
    variable = (table["bonus"].fillna(0) + table["overtime"]) / table["fte"]
    basic = table["salary"] / table["fte"]
    sex = table["gender"]
    pay = {"total": basic + variable, "basic": basic, "variable": variable.where(variable > 0)}
    figures = {("All", "variable", "share receiving"): (variable > 0).groupby(sex).mean()}
    for component, amounts in pay.items():
        for measure in ("mean", "median"):
            figures["All", component, measure] = amounts.groupby(sex).agg(measure)
        for unit, own in amounts.groupby(table["unit"]):
            figures[unit, component, "mean"] = own.groupby(sex).mean()
    for k, own in sex.groupby(pd.qcut(pay["total"], 4, labels=False)):
        figures["All", "total", f"quartile {k + 1}"] = own.value_counts(normalize=True)
    return pd.DataFrame(figures).T.sort_index()


def test_every_figure_equals_pandas(staff, result):
    report = result.pay_report().set_index(KEYS).sort_index()
    expected = by_pandas(staff)
    assert list(report.index) == list(expected.index)
    assert report.loc[SMALL, "withheld"].all()
    assert report.loc[SMALL, ["women", "men", "gap_percent"]].isna().all(axis=None)
    report = report.drop(SMALL)
    expected = expected.drop(SMALL)
    assert report[["women", "men"]].to_numpy() == pytest.approx(expected[["F", "M"]].to_numpy())
    gaps = 100 * (expected["M"] - expected["F"]) / expected["M"]
    measure = report.index.get_level_values("measure")
    gaps = gaps.where(measure.isin(["mean", "median"]))
    assert list(report["gap_percent"]) == pytest.approx(list(gaps), nan_ok=True)
    assert list(report["marked"]) == list((gaps.abs() >= 5) & (measure == "mean"))


@pytest.mark.parametrize("log", [False, True])
def test_the_adjusted_gap_stands_beside_the_mark_whatever_the_reference(staff, log):
    def totals(reference):
        result = fl.audit(staff, "salary", **CHOICES, reference=reference, log=log)
        report = result.pay_report().query("component == 'total' and measure == 'mean'")
        return result.summary(), report.set_index("category").drop(SMALL)

    summary, report = totals("M")
    _, turned = totals("F")
    entries = {each["value"]: each for each in summary["within"] if each["level"] == "F"}
    entries["All"] = summary["comparison"]["gaps"][0]
    for name, row in report.iterrows():
        gap = entries[name]["percent"] if log else 100 * entries[name]["adjusted"] / row["men"]
        assert row["adjusted_low"] < row["adjusted_percent"] == pytest.approx(-gap)
    assert turned["adjusted_percent"]["All"] == pytest.approx(report["adjusted_percent"]["All"])


def test_the_mark_is_of_mens_pay_even_where_women_lead():
    pay = np.repeat([105.1, 100, 150, 100], 20) + np.resize([-1, 1], 80)
    table = pd.DataFrame(
        {"sex": np.repeat([*"FMFM"], 20), "job": np.repeat([*"AB"], 40), "pay": pay}
    )
    result = fl.audit(table, "pay", compare="sex", within="job")
    assert list(gap_tables.within(result.presented.within).iloc[:, -1]) == ["yes", "yes"]
    assert result.pay_report().query("category == 'A'")["marked"].all()


def test_the_workbook_defines_each_figure_and_holds_no_formula(result, tmp_path):
    for name in ("pay.xlsx", "pay.csv"):
        result.save_pay_report(tmp_path / name)
        saved = read_table(tmp_path / name).values
        assert list(saved["men"]) == pytest.approx(list(result.pay_report()["men"]), nan_ok=True)
    book = openpyxl.load_workbook(tmp_path / "pay.xlsx")
    assert {cell.data_type for cell in book["Pay report"]["A"]} == {"s"}
    terms = dict(book["Definitions"].values)
    assert {"basic", "variable", "total", "mean", "median", "share receiving"} <= {*terms}
    assert "“bonus” and “overtime”, at full time by “fte”" in terms["variable"]
    notes = " ".join(note for (note,) in book["Notes"].values)
    assert "Not counted: 9 rows" in notes
    assert "claims no compliance" in notes
    assert "follows from the other means and counts" in notes
    assert "Mean variable pay by “unit”" in result.report()


@pytest.mark.parametrize(
    ("name", "women", "men", "asks"),
    [
        ("Geschlecht", "w", "m", False),
        ("sexe", "F", "H", False),
        ("c3", "Femme", "Homme", False),
        ("female", 1, 0, False),
        ("is_male", "no", "yes", False),
        ("sex", 2, 1, True),
        ("sexo", "M", "H", True),
    ],
)
def test_which_is_which_is_asked_unless_the_words_tell(name, women, men, asks):
    table = payrolls.staff(200, 0, -3_000)
    expected = table.groupby("gender")["salary"].mean()
    table[name] = table.pop("gender").map({"F": women, "M": men})
    if asks:
        with pytest.raises(fl.InputError, match="stands for women, and which for men"):
            fl.audit(table, "salary", compare=name).pay_report()
    report = fl.audit(table, "salary", compare=name, women=women if asks else None).pay_report()
    assert list(report.loc[0, ["women", "men"]]) == pytest.approx([*expected])


@pytest.mark.parametrize(
    ("target", "choices", "cause"),
    [
        ("years", {"compare": "gender"}, "“years” does not look like one"),
        (
            "salary",
            {"compare": "gender", "threshold": "median"},
            "audited as a number with a pass mark",
        ),
        ("salary", {"compare": "unit"}, "attribute that is sex, and “unit” is not"),
        ("salary", {}, "nothing is compared"),
        ("salary", {"compare": "gender", "women": "Q"}, "no group “Q”"),
    ],
)
def test_anything_but_pay_by_sex_is_refused(target, choices, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.audit(payrolls.staff(200, 0), target, **choices).pay_report()


@pytest.mark.parametrize("name", ["Hourly Rate", "Annual Base", "Jahresbrutto", "Månadslön", "RAL"])
def test_pay_goes_by_many_headings(name):
    table = payrolls.staff(100, 0).rename(columns={"salary": name})
    assert len(fl.audit(table, name, compare="gender", predictors=[]).pay_report()) == 8


def test_logibs_workbook_with_its_hourly_staff_from_one_command(shared_data, tmp_path):
    path = shared_data / "logib_de.xlsx"
    out = tmp_path / "pay.xlsx"
    table = read_table(path).values.query("Grundgesamtheit == 1")
    names = list(table.columns)
    flags = [f"--target={names[10]}", f"--per={names[8]}", f"--hours={names[9]}", "--full-time=174"]
    flags += [f"--plus={name}" for name in names[11:14]]
    flags += ["--compare=Geschlecht", "--where=Grundgesamtheit=1", f"--within={names[6]}"]
    assert main(["audit", str(path), *flags, "--pay-report", str(out)]) == 0
    share = (table[names[8]] / 100).where(table[names[8]] > 0, table[names[9]] / 174)
    means = (table[names[10:14]].sum(axis=1) / share).groupby(table["Geschlecht"]).mean()
    first = pd.read_excel(out, engine="openpyxl").loc[0]
    assert first["women_count"] + first["men_count"] == 280
    assert [first["women"], first["men"]] == pytest.approx([means["F"], means["M"]])
