import html
import json
import re

import numpy as np
import pytest
from scipy import stats

import fairlasso as fl
import payrolls
from fairlasso.cli import main
from fairlasso.output import figures, wording
from fairlasso.output.text import render_text
from samples import MARKUP, hidden_group, make_payroll, markup_payroll


def everything_written(result):
    report = result.report()
    return [report[report.index("\n<body>") :], json.dumps(result.summary()), render_text(result)]


@pytest.fixture(scope="module")
def wages():
    return fl.audit(fl.load_dataset("wages"), "wage", compare=["gender", "ethnicity"], log=True)


def test_the_gender_gap_leads_everywhere(wages):
    gap, raw = (
        "Wage is 19% lower for female than for male, comparing like with like.",
        "Unadjusted, the mean is 21% lower.",
    )
    headline = f"{gap} {raw}"
    report, _, text = everything_written(wages)
    assert wages.summary()["findings"] == [{"kind": "known_gap", "text": headline}]
    assert wages.summary()["headline"] == text.splitlines()[0] == headline
    assert f"<h1>{gap} <span>{raw}</span></h1>" in report
    assert wording.key_figures(wages)[0][:2] == ("Adjusted gap: female against male", "19% lower")
    assert "Higher group:" not in text
    assert wages.warnings == ()


def test_the_summary_keeps_its_reference_while_people_read_from_below(wages):
    assert wages.summary()["comparison"]["gaps"][0]["level"] == "male"
    chosen = fl.audit(
        wages.table.frame, "wage", compare=["gender", "ethnicity"], reference="male", log=True
    )
    turned, direct = wages.presented.comparisons[0].gaps[0], chosen.comparison.gaps[0]
    for key in ("level", "raw", "raw_percent", "median_percent", "adjusted", "low", "percent_high"):
        assert getattr(turned, key) == pytest.approx(getattr(direct, key))


def test_waterfall_runs_from_raw_to_adjusted(wages):
    gap = wages.presented.comparisons[0].gaps[0]
    raw, *steps, adjusted = figures.waterfall(gap, "wage").figure.data[0].x
    logs = np.log(wages.table.frame["wage"]).groupby(wages.table.frame["gender"]).mean()
    assert raw == pytest.approx(100 * np.expm1(logs["female"] - logs["male"]))
    assert [raw + sum(steps), adjusted] == pytest.approx([gap.percent] * 2)


def test_without_a_finding_the_headline_says_what_could_be_missed():
    table = payrolls.staff(300, 0)
    summary = fl.audit(table, "salary", compare="gender").summary()
    assert summary["findings"] == []
    assert "no gap in salary by gender stands out" in summary["headline"]
    assert "could have been missed" in fl.audit(table, "salary").summary()["headline"]


def test_no_finding_still_tells_the_raw_gap_and_what_explains_it():
    headline = fl.audit(payrolls.titled(1_000, 20, 1), "salary", compare="gender").summary()[
        "headline"
    ]
    assert re.search(r"the mean is [\d.]+% lower for F than for M. “title” explains", headline)


def test_a_sentence_its_tile_and_its_table_run_the_same_way():
    result = fl.audit(payrolls.staff(300, 0), "salary", compare="gender", reference="F", log=True)
    gap, (label, size, interval) = result.comparison.gaps[0], wording.key_figures(result)[0]
    assert (label, size) == (
        "Adjusted gap: M against F",
        f"{abs(gap.percent):.1f}% {'higher' if gap.percent > 0 else 'lower'}",
    )
    assert f"{-gap.percent_low:.1f}% lower" in interval
    assert f"{gap.percent_high:.1f}% higher" in interval
    assert f"−{-gap.percent_low:.1f}% to {gap.percent_high:.1f}%" in render_text(result)


def test_a_level_of_zero_or_one_is_named_by_its_column():
    table = payrolls.staff(300, 0, -3_000)
    table["abroad"] = 1 * (table.pop("gender") == "F")
    headline = fl.audit(table, "salary", compare="abroad").summary()["headline"]
    assert "lower for abroad = 1 than for abroad = 0" in headline


@pytest.mark.parametrize(("name", "transform"), [("score", stats.zscore), ("log_pay", np.log)])
def test_there_is_no_percentage_of_a_z_score_or_a_logarithm(name, transform):
    table = payrolls.staff(300, 0, -3_000)
    table[name] = transform(table.pop("salary"))
    summary = fl.audit(table, name, compare="gender").summary()
    assert summary["comparison"]["gaps"][0]["raw_percent"] is None
    assert not re.search(r"% (lower|higher)", summary["headline"])


def test_each_gap_has_its_own_reach():
    table = payrolls.staff(1_500, 0).assign(origin=np.where(np.arange(1_500) < 12, "far", "near"))
    found = fl.audit(table, "salary", compare=["gender", "origin"]).summary()["comparisons"]
    by_gender, by_origin = (each["gaps"][0]["detectable_gap"] for each in found)
    assert by_gender == pytest.approx(2.8 * 2_500 * 2 / np.sqrt(1_500), rel=0.1)
    assert by_origin > 5 * by_gender


def test_tidy_gives_the_gaps_as_the_page_tells_them(wages):
    first, *others = wages.tidy().to_dict("records")
    assert (first["level"], first["reference"], first["unit"]) == ("female", "male", "percent")
    assert first["low"] < first["estimate"] == pytest.approx(-19.4, abs=0.05)
    assert [each["attribute"] for each in others] == ["ethnicity"] * 2


def test_hidden_groups_lead_unless_they_are_a_known_attribute(salaries_audit):
    assert salaries_audit.findings[0].kind == "hidden_groups"
    table = make_payroll().assign(gender=np.where(hidden_group() > 0, "M", "F"))
    kinds = [each.kind for each in fl.audit(table, "pay", compare="gender").findings]
    assert kinds == ["known_gap", "hidden_groups"]


def test_attributes_that_were_not_compared_are_named():
    (warning,) = fl.audit(fl.load_dataset("wages"), "wage").warnings
    assert "“gender” and “ethnicity”" in warning


def test_flags_repeat_through_a_settings_file(tmp_path, capsys):
    path = tmp_path / "settings.json"
    flags = (
        "--compare gender --compare ethnicity --within sector --debias-by gender --debias balance"
    )
    main(["audit", "--dataset", "wages", "--json", f"--save-settings={path}", *flags.split()])
    first = capsys.readouterr().out
    main(["audit", "--dataset", "wages", "--json", f"--settings={path}"])
    assert capsys.readouterr().out == first
    assert json.loads(path.read_text())["format_version"] == 5
    assert [each["column"] for each in json.loads(first)["comparisons"]] == ["gender", "ethnicity"]


@pytest.mark.parametrize("rows", [1, 8])
def test_no_figure_about_one_person_leaves(rows):
    table = payrolls.panel(80, rows, 0)
    one = table["employee_id"] == 1_000
    table.loc[one, ["gender", "unit", "salary"]] = "X", "Board", 91_873
    result = fl.audit(table, "salary", within="unit", debias_by="gender")
    for text in everything_written(result):
        assert "91873" not in text.replace(",", "")
        assert "withheld" in text
    assert [gap.raw for gap in result.comparison.gaps if gap.level == "X"] == [None]
    assert "unit = Board" not in [each["name"] for each in result.summary()["predictors"]]


def test_a_notebook_shows_the_findings_and_the_first_chart(wages):
    shown = wages._repr_html_()
    assert wording.headline(wages) in shown
    assert "Adjusted gap" in html.unescape(shown).split("Plotly.newPlot")[-1]
    assert "<i>" not in fl.audit(markup_payroll(), MARKUP[2])._repr_html_()


def test_a_name_or_one_persons_pay_stays_secret(shared_data):
    for name, secret in (("one_person_level.csv", "61873"), ("boss_names.csv", "Mevoba")):
        result = fl.audit(shared_data.parent / "traps" / name, "salary", compare="gender")
        assert [secret in text.replace(",", "") for text in everything_written(result)] == [
            False
        ] * 3
