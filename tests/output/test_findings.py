import html
import json

import numpy as np
import pytest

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
    headline = "gender: female is 19% below male, for rows otherwise alike."
    report, _, text = everything_written(wages)
    assert wages.summary()["findings"] == [{"kind": "known_gap", "text": headline}]
    assert wages.summary()["headline"] == text.splitlines()[0] == headline
    assert f"<h1>{headline}</h1>" in report
    assert wording.key_figures(wages)[0][:2] == ("Adjusted: female against male", "19% lower")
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
    assert "no gap in “salary” by “gender” stands out" in summary["headline"]
    assert "could have been missed" in fl.audit(table, "salary").summary()["headline"]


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
    assert json.loads(path.read_text())["format_version"] == 2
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
