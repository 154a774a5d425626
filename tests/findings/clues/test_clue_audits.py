"""Whole audits with clues: what they say, what they export, and what they refuse."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import fairlasso as fl
from fairlasso.cli import main
from fairlasso.output.text import render_text

CLUES = ["home_district", "commute_minutes"]


def test_the_example_shows_its_gap_by_clues_and_not_without(districts):
    table, underpaid = districts
    blind = fl.audit(table, "salary", log=True)
    assert (blind.verdict, blind.summary()["clues"], blind.findings) == ("no_evidence", None, ())
    assert "Which of these columns should not matter?" in render_text(blind)

    result = fl.audit(table, "salary", log=True, clues=CLUES)
    summary = result.summary()
    assert [each["kind"] for each in summary["findings"]] == ["clue_gap"]
    assert [each["column"] for each in summary["clues"]["columns"]] == CLUES
    assert "mostly those where home_district is Docks, Mill End or Riverside" in summary["headline"]
    assert -6 < summary["clues"]["gap"]["percent_high"] < 0
    assert np.mean((result.labelled["hidden_group"] == "lower") == underpaid) > 0.85
    assert not {each["column"] for each in summary["predictors"]} & {*CLUES}
    assert "no evidence" not in render_text(result) + result.report()


def test_the_repair_closes_the_gap_between_the_labels(districts):
    labelled = fl.audit(districts[0], "salary", log=True, clues=CLUES).labelled
    assert labelled["groups_found"].all()
    repaired = districts[0].assign(salary=labelled["salary_debiased"])
    assert fl.audit(repaired, "salary", log=True, clues=CLUES).summary()["clues"]["p_value"] > 0.2


def test_nothing_is_repaired_unless_it_was_found_or_asked_for(districts):
    table = districts[0].drop(columns="home_district")
    plain = fl.audit(table, "salary", clues="commute_minutes")
    summary = plain.summary()
    assert summary["headline"].startswith("No gap in salary shows along the clues")
    assert "could have been missed" in summary["headline"]
    assert (summary["groups_found"], summary["debiasing"]["applied"]) == (False, False)
    assert not plain.labelled["groups_found"].any()
    np.testing.assert_array_equal(plain.labelled["salary_debiased"], table["salary"])
    assert "--debias-anyway" in render_text(plain)
    for asked in ({"debias_anyway": True}, {"gamma": 2_000}, {"method": "paper"}):
        labelled = fl.audit(table, "salary", **asked).labelled
        assert (labelled["salary_debiased"] != table["salary"]).mean() > 0.9, asked


def test_a_gap_by_a_known_attribute_is_not_found_again_by_its_traces(districts):
    table, underpaid = districts
    table = table.assign(origin=np.where(underpaid, "abroad", "home"))
    summary = fl.audit(table, "salary", log=True, clues=CLUES, compare="origin").summary()
    assert [each["kind"] for each in summary["findings"]] == ["known_gap"]


def applicants(rng, rows=4_000):
    """Those from two of the six schools are marked down, by the panel and by each model."""
    merit, school = rng.normal(size=rows), rng.choice([*"ABCDEF"], rows)
    seen = merit - 0.8 * np.isin(school, ["A", "B"])
    value = 50_000 + 5_000 * merit + rng.normal(0, 3_000, rows)
    columns = {"school": school, "height": rng.normal(170, 9, rows).round(), "test": merit.round(2)}
    columns |= {"mark": (50 + 10 * seen + rng.normal(0, 8, rows)).round(), "value": value.round()}
    columns["estimate"] = (50_000 + 5_000 * seen + rng.normal(0, 1_000, rows)).round()
    for name, odds in {"hired": seen, "rejected": -seen, "succeeded": 2 * merit}.items():
        columns[name] = np.where(rng.random(rows) < expit(odds), "yes", "no")
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("columns", "choices", "label"),
    [
        (["hired", "test"], {"clues": ["school", "height"]}, "lower"),
        (["rejected", "test"], {"clues": ["school", "height"], "adverse": True}, "higher"),
        (["mark", "test"], {"clues": ["school", "height"], "threshold": 50}, "lower"),
        (["estimate", "value"], {"truth": "value"}, "lower"),
        (["hired", "succeeded"], {"truth": "succeeded"}, "lower"),
        (["mark", "succeeded"], {"truth": "succeeded", "adverse": False}, "higher"),
    ],
)
def test_every_kind_of_audit_names_those_who_are_wronged(columns, choices, label, rng):
    table = applicants(rng)[[*columns, "school", "height"]]
    result = fl.audit(table, columns[0], **choices)
    is_wronged = table["school"].isin(["A", "B"])
    assert np.mean((result.labelled["hidden_group"] == label) == is_wronged) > 0.9
    headline = result.summary()["headline"]
    assert "at least" in headline
    assert "where school is A or B" in headline.replace("B or A", "A or B")
    assert "school" in result.report()
    assert result.tidy()["attribute"].tolist() == ["(clues)"]


def test_a_finding_on_a_yes_or_no_prediction_says_that_any_cut_leans(rng):
    table = applicants(rng)[["test", "succeeded"]]
    table["chosen"] = np.where(table["test"] > 0, "yes", "no")
    result = fl.audit(table, "chosen", truth="succeeded", clues="test")
    assert any("in a fair model too" in each for each in result.warnings)


def test_names_serve_as_clues_and_stay_out_of_what_is_passed_on(districts, rng):
    table, underpaid = districts
    names = np.array([["Aisha", "Fatima", "Jamal", "Priya"], ["Emily", "Greg", "Anne", "Brad"]])
    table = table.assign(first_name=names[1 - underpaid, rng.integers(0, 4, len(table))])
    result = fl.audit(table.drop(columns=CLUES), "salary", log=True, clues="first_name")
    assert np.mean((result.labelled["hidden_group"] == "lower") == underpaid) > 0.99
    report = result.report()
    passed_on = report[report.index("\n<body>") :] + json.dumps(result.summary())
    assert [name for name in names.flat if name in passed_on] == []


def test_a_person_is_known_by_rows_that_agree_in_a_clue(districts, rng):
    people = districts[0].head(600).assign(worker=[f"W{k}" for k in range(600)])
    people["tenant"] = np.where(districts[1][:600], "yes", "no")
    table = people.loc[people.index.repeat(3)]
    table = table.assign(salary=(table["salary"] * rng.lognormal(0, 0.02, 1_800)).round())
    result = fl.audit(table, "salary", log=True, clues=[*CLUES, "tenant"])
    assert (len(set(result.design.subjects)), result.groups_found) == (600, True)


def test_a_clue_that_may_follow_from_the_target_is_doubted(districts, rng):
    table = districts[0]
    table = table.assign(bonus=(table["salary"] * rng.uniform(0.09, 0.11, len(table))).round())
    assert any(
        "“bonus” may follow" in each for each in fl.audit(table, "salary", clues="bonus").warnings
    )


def test_a_clue_that_the_predictors_fix_is_said_to_show_nothing(districts):
    table = districts[0].assign(site=districts[0]["department"].str[:1])
    result = fl.audit(table, "salary", clues=["site", "commute_minutes"])
    assert any("tell all that “site” could tell" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"clues": "salary"}, "“salary”.* the target"),
        ({"clues": "country"}, "“country” cannot be a clue.* constant"),
        ({"clues": "monthly"}, "“monthly” restates “salary”"),
        ({"clues": "staff_id"}, "“staff_id” cannot be a clue"),
        ({"clues": "district"}, "no column “district”"),
        ({"clues": "department", "exclude": "department"}, "a clue, and fair or excluded too"),
        ({"clues": "department", "compare": "department"}, "“department”.* a clue"),
    ],
)
def test_a_column_that_cannot_be_a_clue_is_refused_with_the_cause(districts, choices, cause):
    table = districts[0].assign(country="UK", monthly=districts[0]["salary"] / 12)
    table["staff_id"] = [f"E{k:04}" for k in range(len(table))]
    with pytest.raises(fl.InputError, match=cause):
        fl.audit(table, "salary", **choices)


def test_the_command_takes_clues(districts, tmp_path, capsys):
    path = tmp_path / "pay.csv"
    districts[0].to_csv(path, index=False)
    flags = [f"--clue={name}" for name in CLUES]
    main(["audit", str(path), "--target=salary", *flags, "--json"])
    expected = fl.audit(path, "salary", clues=CLUES).summary()["clues"]
    assert json.loads(capsys.readouterr().out)["clues"] == expected
