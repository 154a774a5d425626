"""Nothing about a person leaves in a report, a summary or a pay report, and no finding is lost."""

import html
import io
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.special import expit

import fairlasso as fl
from fairlasso._privacy import Basis, withhold
from fairlasso.output import tabular
from fairlasso.output.text import render_text
from samples import ROOT

REMARK, AMOUNT, ROW = "Withdrew - Anna Quorvax on sick leave", 86_753_091, 236
BOSSES = [f"Anna {name}" for name in ("Quorvax", "Zendril", "Plomquist", "Vexley", "Tarnwick")]


def staff(rng, people=320):
    """A column for every kind of audit."""
    female, grade = rng.random(people) < 0.5, rng.integers(1, 6, people)
    years, fte = rng.uniform(0, 30, people).round(1), rng.choice([0.5, 0.8, 1], people)
    pay = np.exp(10.4 + 0.1 * grade + 0.01 * years - 0.06 * female + rng.normal(0, 0.05, people))
    risk = rng.normal(size=people)
    return pd.DataFrame(
        {
            "gender": np.where(female, "F", "M"),
            "origin": rng.choice(["North", "South", "West"], people),
            "job": rng.choice(["Care", "Sales", "Tech", "Legal"], people),
            "grade": grade,
            "years": years,
            "fte": fte,
            "pay": pay.round(),
            "bonus": rng.choice([0, 900, 2_100], people),
            "forecast": (pay * rng.lognormal(0, 0.05, people)).round(),
            "outcome": np.where(rng.random(people) < 0.6 - 0.2 * female, "Hired", "Rejected"),
            "status": rng.choice([1, 2, 3], people, p=[0.5, 0.05, 0.45]),
            "score": (500 + 80 * risk).round(),
            "flagged": np.where(risk > 0.3, "high", "low"),
            "default": np.where(rng.random(people) < expit(1.5 * risk), "yes", "no"),
            "p_female": np.clip(0.2 + 0.6 * female + rng.normal(0, 0.15, people), 0, 1),
            "n": rng.integers(1, 3, people),
        }
    )


PAY = ["pay", "gender", "job", "grade", "years"]
HIRING = ["outcome", "gender", "origin", "job", "years"]
BY_GENDER = {"compare": "gender"}
# The columns, of which the first is the target; and the choices.
AUDITS = {
    "blind": (PAY, {}),
    "clues": (PAY, {"clues": ["gender", "job"], "log": True}),
    "clues of a decision": (HIRING, {"clues": ["gender", "origin"], "positive": "Hired"}),
    "clues of a score": (
        ["score", "default", "gender", "job"],
        {"truth": "default", "positive": "yes"},
    ),
    "paper": (PAY, {"method": "paper"}),
    "pay": (PAY, {**BY_GENDER, "within": "job", "debias_by": "gender", "debias": "shortfall"}),
    "log": (PAY, {"compare": ["gender", "grade"], "log": True, "within": "grade"}),
    "parts": (
        [*PAY, "bonus", "fte"],
        {**BY_GENDER, "plus": "bonus", "per": "fte", "within": "job"},
    ),
    "bands": (PAY, {"compare": "years", "cuts": {"years": [10]}, "where": {"gender": "F"}}),
    "probability": (
        [*PAY, "p_female"],
        {**BY_GENDER, "probability": "p_female", "probability_of": "F"},
    ),
    "decision": (HIRING, {"compare": ["gender", "origin"], "positive": "Hired", "within": "job"}),
    "counts": ([*HIRING, "n"], {**BY_GENDER, "positive": "Hired", "count": "n"}),
    "codes": (["status", "gender", "years"], BY_GENDER),
    "pass mark": (["score", "gender", "job"], {**BY_GENDER, "threshold": "median"}),
    "score": (["score", "default", "gender"], {**BY_GENDER, "truth": "default", "positive": "yes"}),
    "prediction": (
        ["flagged", "default", "gender", "origin"],
        {
            "compare": ["gender", "origin"],
            "truth": "default",
            "positive": "high",
            "predicts": "yes",
        },
    ),
    "forecast": (["forecast", *PAY], {**BY_GENDER, "truth": "pay"}),
}


def published(result):
    """All the text that can be passed on."""
    report = result.report()
    texts = [html.unescape(report[report.index("\n<body>") :])]
    texts.append(json.dumps(result.summary(), ensure_ascii=False))
    if result.sexes is not None:
        book = openpyxl.load_workbook(io.BytesIO(result.pay_report_file(".xlsx")))
        texts += [str(row) for sheet in book for row in sheet.values]
    return "\n".join(texts)


def with_cell(table, column, rows, value):
    cells = table[column].astype(object)
    cells[rows] = value
    return table.assign(**{column: cells})


def monthly(table, months):
    """Each person's row so many times, with slightly different amounts."""
    rows = table.loc[table.index.repeat(months)].rename_axis("employee_id").reset_index()
    amounts = rows.columns.intersection(["pay", "score", "forecast"])
    rows[amounts] += (rows.index.to_numpy() % months)[:, None]
    return rows


def planted_audits(kind, rng):
    """With a remark in one cell of each column, and then an amount."""
    columns, choices = AUDITS[kind]
    table = staff(rng)[columns]
    # The row is audited, and stands for one person.
    table.loc[ROW, table.columns.intersection(["gender"])] = "F"
    table.loc[ROW, table.columns.intersection(["n"])] = 1
    for column in columns:
        for value in (REMARK, AMOUNT):
            try:
                yield column, fl.audit(with_cell(table, column, ROW, value), columns[0], **choices)
            except fl.InputError:
                assert column in ("p_female", "n")  # no probability, and too many people


@pytest.mark.parametrize("kind", AUDITS)
def test_nothing_that_is_planted_in_one_cell_is_published(kind, rng):
    for column, result in planted_audits(kind, rng):
        text = published(result)
        assert "Quorvax" not in text, column
        assert not re.search(r"(?<![\d.])(86,?753,?091|86,?750,?000|8\.675e)", text), column
        assert not re.search(r"\brows? \d", text), column


@pytest.mark.parametrize("kind", ["pay", "decision", "prediction"])
def test_a_remark_in_all_the_rows_of_one_person_is_not_published(kind, rng):
    columns, choices = AUDITS[kind]
    table = monthly(staff(rng, 80)[columns], 12)
    for column in table.select_dtypes(exclude="number"):
        planted = with_cell(table, column, table["employee_id"] == 7, REMARK)
        assert "Quorvax" not in published(fl.audit(planted, columns[0], **choices)), column


@pytest.mark.parametrize(
    "kind", ["blind", "clues", "pay", "log", "parts", "probability", "forecast"]
)
def test_no_figure_depends_on_a_lone_absurd_amount(kind, rng):
    columns, choices = AUDITS[kind]
    table = staff(rng)[columns]

    def figures(amount):
        result = fl.audit(with_cell(table, columns[0], ROW, amount), columns[0], **choices)
        # The summary's check on how the file was read is of every readable value.
        of_the_file = result.table.sha256, json.dumps(result.summary()["target"])
        return re.sub("|".join(map(re.escape, of_the_file)), "", published(result))

    assert figures(24_000_000) == figures(37_000_000)


def test_the_analyst_is_told_the_row_and_both_figures(rng):
    result = fl.audit(with_cell(staff(rng)[PAY], "pay", ROW, AMOUNT), "pay", compare="gender")
    assert "1 row (data row 237)" in render_text(result)
    assert any(re.search(r"with every row it is [\d,]+%", text) for text in result.warnings)
    assert "far from the rest: 1 row." in published(result)
    assert "“pay” is far beyond the rest" in " ".join(result.summary()["warnings"])
    assert result.labelled["left_out"][ROW] == "absurd target"


def test_the_analyst_has_the_key_to_rare_values(rng):
    table = with_cell(staff(rng)[PAY], "job", ROW, REMARK)
    result = fl.audit(table, "pay", compare="gender", within="job")
    assert tabular.rare_values(result).to_numpy().tolist() == [["job", "(rare value 5)", REMARK]]
    assert result.pay_report().query("category == '(rare value 5)'")["withheld"].all()


@pytest.fixture
def months(rng):
    table = staff(rng, 120)[PAY].assign(manager=np.resize(BOSSES, 120))
    return monthly(table, 12)


@pytest.mark.parametrize("heading", ["employee_id", "c7"])
@pytest.mark.parametrize(("kept", "who"), [([5], "one person"), ([5, 6, 7, 8], "only 4 people")])
def test_where_counts_people(months, heading, kept, who):
    table = months.rename(columns={"employee_id": heading})
    with pytest.raises(fl.InputError, match=f"are about {who}"):
        fl.audit(table, "pay", where={heading: kept})


def test_a_few_people_chosen_by_where_are_still_counted_once(months):
    result = fl.audit(months, "pay", compare="job", where={"employee_id": [*range(12)]})
    assert len(set(result.design.subjects)) == 12
    assert [level.mean for level in result.comparison.levels if level.count < 60] == [None] * 3


@pytest.mark.parametrize(
    "choices",
    [
        {"where": {"manager": "anna quorvax"}, "compare": "gender"},
        {"compare": "manager", "reference": "Anna Quorvax"},
    ],
)
def test_a_name_among_the_choices_is_numbered_and_the_reports_settings_still_work(months, choices):
    result = fl.audit(months, "pay", **choices)
    text = published(result)
    assert "quorvax" not in (text + render_text(result)).lower()
    settings = fl.Settings.from_json(text[text.index("<pre>") + 5 : text.index("</pre>")])
    assert "no. 2" in settings.to_json()
    assert fl.run(months, settings).summary() == result.summary()
    assert (
        "uorvax" in result.settings.to_json()
    )  # the analyst's own file must fit next year's table


def test_counts_do_not_tell_who_of_a_few_gets_a_bonus(rng):
    table = staff(rng)[[*PAY, "bonus"]]
    table.loc[:2, ["job", "gender"]] = [["Board", "F"], ["Board", "M"], ["Board", "M"]]
    report = fl.audit(table, "pay", plus="bonus", compare="gender", within="job").pay_report()
    small = report[report["category"] == "(rare value 1)"].set_index("component")
    assert small.loc["total", ["women_count", "men_count"]].tolist() == [1, 2]
    assert small.loc["variable", ["women_count", "men_count"]].isna().all()


def hires(*groups):
    rows = [(name, int(k < hired)) for name, hired, size in groups for k in range(size)]
    return pd.DataFrame(rows, columns=["group", "hired"])


def test_nobody_hired_of_nineteen_is_a_finding_without_its_rate():
    table = hires(("A", 120, 200), ("B", 0, 19), ("C", 118, 200))
    result = fl.audit(table, "hired", compare="group", reference="A")
    summary = result.summary()
    assert summary["headline"] == (
        "The rate of hired is lower for B than for A, unadjusted. The figures are withheld, as "
        "they would tell about a few people."
    )
    assert [each["kind"] for each in summary["findings"]] == ["known_gap", "impact_ratio"]
    level, gap = summary["comparison"]["levels"][1], summary["comparison"]["gaps"][0]
    assert [key for key, value in level.items() if value] == ["level", "count", "stated"]
    assert [key for key, value in gap.items() if value] == ["level", "reference", "column"]
    row = result.tidy().set_index("level").loc["B"]
    assert row["p_value"] < 0.001
    assert np.isnan(row["estimate"])


def test_ratios_do_not_give_away_a_base_that_is_withheld():
    table = hires(("A", 80, 200), ("B", 19, 19))
    result = fl.audit(table, "hired", compare="group")
    large = result.summary()["comparison"]["levels"][0]
    assert (large["rate"], large["impact_ratio"], large["shortfall"]) == (0.4, None, None)
    assert "lower for A than for B, with an impact ratio under four fifths" in published(result)


def test_a_handful_costs_the_others_no_evidence():
    groups = [("A", 120, 200), ("C", 98, 200)]
    alone, beside = (
        fl.audit(hires(*groups, *more), "hired", compare="group").comparison.clearest
        for more in ([], [("B", 2, 3)])
    )
    assert (alone.p_adjusted, beside.p_adjusted) == (alone.p_value, beside.p_value)


def is_found(result, people):
    """Whether a finding is about the small group."""
    label = next(each.level for each in result.comparison.levels if each.count == people)
    return any(label in each["text"] for each in result.summary()["findings"])


def worsening(kind, people, rng):
    """The same table again and again, as a small group fares worse step by step."""
    table = staff(rng, 400).assign(group=rng.choice(["Ada", "Cy"], 400))
    table.loc[: people - 1, "group"] = "Bo"
    is_member, columns = table["group"] == "Bo", ["group", "years"]
    if kind == "pay":
        for factor in (1, 0.9, 0.8, 0.6, 0.4, 0.1):
            pay = table["pay"].where(~is_member, table["pay"] * factor)
            yield table[[*columns, "grade"]].assign(pay=pay), {"target": "pay"}
        return
    is_good = rng.random(400) < rng.uniform(0.7, 0.95)
    for left in sorted({people // 2, 3, 2, 1, 0}, reverse=True):
        is_good = np.where(is_member, table.index < left, is_good)
        if kind == "benefit":
            yield table[columns].assign(hired=is_good), {"target": "hired"}
        elif kind == "harm":
            yield table[columns].assign(fired=~is_good), {"target": "fired", "adverse": True}
        else:
            truth = (table.index % 4 == 0) & ~is_member
            model = table[columns].assign(flagged=~is_good | truth, default=truth)
            yield model, {"target": "flagged", "truth": "default", "adverse": True}


@pytest.mark.parametrize("kind", ["benefit", "harm", "errors", "pay"])
@pytest.mark.parametrize("people", [4, 6, 12, 19, 25])
def test_making_a_groups_outcomes_worse_never_removes_its_finding(kind, people):
    steps = worsening(kind, people, np.random.default_rng(people))
    results = [fl.audit(table, compare="group", **choices) for table, choices in steps]
    found = [is_found(result, people) for result in results]
    assert found == sorted(found)
    assert found[-1]
    assert "nan" not in published(results[-1]).split()


@pytest.mark.parametrize("factor", [0.9, 0.5, 0.1])
def test_a_small_group_far_from_the_rest_is_not_set_aside(factor, rng):
    table = staff(rng, 400).assign(group=rng.choice(["Ada", "Cy"], 400))
    table["forecast"] = table["pay"] + rng.normal(0, 300, 400)
    table.loc[:4, "group"] = "Bo"
    table.loc[:4, "forecast"] *= factor
    result = fl.audit(table[["forecast", "pay", "group"]], "forecast", truth="pay", compare="group")
    assert not result.design.target.absurd.any()
    assert is_found(result, 5)


def test_zeros_that_are_most_of_a_group_are_not_skipped_in_silence(rng):
    table = staff(rng, 800)[["pay", "grade"]].assign(group=rng.choice(["Ada", "Cy"], 800))
    table.loc[:5, ["group", "pay"]] = "Bo", 0
    result = fl.audit(table, "pay", compare="group", log=True)
    assert any("which a log scale skips" in text for text in result.summary()["warnings"])


def test_three_people_against_two_are_no_finding():
    table = pd.DataFrame({"group": list("AAABB"), "pay": [50_000, 50_010, 50_020, 40_000, 40_010]})
    assert fl.audit(table, "pay", compare="group").summary()["findings"] == []


def test_a_withheld_gap_within_a_job_keeps_its_direction():
    care = hires(("F", 170, 200), ("M", 170, 200)).assign(job="Care")
    tech = hires(("F", 0, 9), ("M", 170, 200)).assign(job="Tech")
    result = fl.audit(pd.concat([care, tech]), "hired", compare="group", within="job")
    assert "withheld, but clearly lower" in published(result)


def test_a_withheld_gap_is_not_repaired(rng):
    table = staff(rng)[["pay", "grade"]].assign(group="Ada")
    table.loc[:2, "group"] = "Bo"
    with pytest.raises(fl.InputError, match="it is withheld"):
        fl.audit(table, "pay", compare="group", debias_by="group")


def test_a_slice_in_which_nobody_of_a_few_is_hired_is_found():
    parts = {"Care": (170, 170), "Sales": (172, 168), "Tech": (0, 170)}
    tables = [
        hires(("F", women, 200 if women else 15), ("M", men, 200)).assign(job=job)
        for job, (women, men) in parts.items()
    ]
    result = fl.audit(pd.concat(tables), "hired", compare="group", within="job")
    (piece,) = result.summary()["slices"]
    assert (piece["value"], piece["raw"], piece["adjusted"]) == ("Tech", None, None)
    assert "Where job is Tech, the rate of hired for F, against M, is lower" in published(result)


def test_a_new_figure_is_withheld_unless_its_class_says_otherwise():
    @dataclass(frozen=True)
    class Group:
        ALWAYS_SHOWN = ("label",)
        label: str
        basis: Basis
        new_figure: float

    groups = Group("few", Basis(4), 1.0), Group("alike", Basis(19, True), 1.0)
    shown = withhold({"groups": (*groups, Group("enough", Basis(5), 1.0))})["groups"]
    assert {each.label: each.new_figure for each in shown} == {
        "few": None,
        "alike": None,
        "enough": 1.0,
    }


def classes_with_no_basis(value, has_basis=False):
    """Those of results with a number, and nothing above them that says whom it is about."""
    if isinstance(value, Mapping):
        value = [*value.values()]
    if type(value) in (tuple, list):
        return {name for item in value for name in classes_with_no_basis(item, has_basis)}
    if not is_dataclass(value) or type(value).__eq__ is object.__eq__:
        return set()
    has_basis = has_basis or hasattr(value, "basis")
    parts = [getattr(value, field.name) for field in fields(value)]
    is_bare = not has_basis and any(isinstance(part, float) for part in parts)
    return classes_with_no_basis(parts, has_basis) | ({type(value).__name__} if is_bare else set())


def test_every_result_states_its_basis_or_is_about_the_whole_table(rng):
    table, found = staff(rng), set()
    for columns, choices in AUDITS.values():
        result = fl.audit(table[columns], columns[0], **choices)
        pay = result.sexes and result.pay
        found |= classes_with_no_basis([result.known, result.predictors, result.proxies, pay])
    assert found == {"Comparison", "Question"}


def test_no_output_reads_past_the_gate():
    sources = [*ROOT.glob("core/fairlasso/output/**/*.py"), *ROOT.glob("dashboard/**/*.py")]
    assert [path.name for path in sources if "as_measured" in path.read_text("utf-8")] == []
