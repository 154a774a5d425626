import json

import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
import payrolls
from fairlasso.cli import main
from fairlasso.tables import read_table
from gaps import known

WHOLE = {"plus": ["bonus"], "per": "fte", "where": {"status": "Active"}, "compare": "gender"}


@pytest.fixture(scope="module")
def full_time():
    return payrolls.staff(600, 0, -3_000)


@pytest.fixture(scope="module")
def as_paid(full_time):
    """The same people with shares of full time, a bonus for some, and 50 who have left."""
    rng = np.random.default_rng(0)
    part_time = rng.random(600) < np.where(full_time["gender"] == "F", 0.5, 0.1)
    fte = np.where(part_time, rng.choice([0.5, 0.6, 0.8], 600), 1)
    bonus = np.where(rng.random(600) < 0.6, rng.uniform(500, 4_000, 600).round(), np.nan)
    table = full_time.assign(fte=fte, bonus=bonus, status="Active")
    table["salary"] = full_time["salary"] * fte - np.nan_to_num(bonus)
    leavers = table[:50].assign(status="Left", salary=lambda t: t["salary"] / 3)
    return pd.concat([table, leavers], ignore_index=True)


@pytest.fixture(scope="module")
def prepared(as_paid):
    return fl.audit(as_paid, "salary", **WHOLE, debias_by="gender", debias="raise")


def gap(table, target="salary", **choices):
    return known(table, target, **{"compare": "gender", **choices}).comparisons[0].gaps[0]


@pytest.mark.parametrize("unit", [1, 100])
def test_parts_shares_and_rows_give_the_prepared_table(as_paid, full_time, unit):
    found = gap(as_paid.assign(fte=unit * as_paid["fte"]), **WHOLE)
    expected = gap(full_time)
    assert (found.raw, found.adjusted, found.high) == pytest.approx(
        (expected.raw, expected.adjusted, expected.high)
    )


def test_hours_give_a_rate(as_paid, full_time):
    found = gap(as_paid.assign(fte=40 * as_paid["fte"]), **WHOLE)
    assert found.adjusted == pytest.approx(gap(full_time).adjusted / 40)


def test_one_line_says_what_was_audited(prepared):
    line = (
        "Audited: “salary” + “bonus”, at full time by “fte”, "
        "in the 600 rows where “status” is Active."
    )
    assert prepared.summary()["audited"] == line
    assert line in prepared.report()


def test_a_repair_falls_on_the_target_column_in_the_files_terms(prepared, as_paid):
    table = prepared.labelled
    raised = table["salary_debiased"] - table["salary"]
    women = table["gender"] == "F"
    active = table["status"] == "Active"
    assert list(raised[women & active]) == pytest.approx(
        list(prepared.comparison.gaps[0].adjusted * table["fte"][women & active])
    )
    assert (raised[~women | ~active] == 0).all()
    assert set(table["left_out"][~active]) == {"outside where"}
    assert prepared.remedies["raise"].cost == pytest.approx(raised.sum())
    pd.testing.assert_frame_equal(table[as_paid.columns], as_paid)


@pytest.mark.parametrize("log", [False, True])
def test_repaired_and_audited_again_it_has_no_gap(as_paid, log):
    result = fl.audit(as_paid, "salary", **WHOLE, log=log, debias_by="gender")
    for way in ("balance", "raise", "shortfall"):
        table = result.with_debias(way).labelled
        assert gap(table, "salary_debiased", **WHOLE, log=log).adjusted == pytest.approx(
            0, abs=1e-6
        )
    for way in ("balance", "equalize"):
        assert result.with_debias(way).labelled["salary_debiased"].sum() == pytest.approx(
            as_paid["salary"].sum()
        )


def test_the_choices_are_offered(as_paid):
    changes = [each.change for each in fl.audit(as_paid[:600], "salary").cautions]
    assert {"per": "fte"} in changes
    assert {"plus": ("bonus",)} in changes


def test_a_row_with_no_divisor_is_left_out_and_named(as_paid):
    table = as_paid.assign(fte=as_paid["fte"].mask(as_paid.index == 3).mask(as_paid.index == 8, 0))
    result = fl.audit(table, "salary", **WHOLE)
    assert any(
        "“fte” that is blank or not above zero: 2 rows (data rows 4 and 9)" in n
        for n in result.data_notes
    )
    assert list(result.labelled.loc[[3, 8], "salary_debiased"]) == list(table.loc[[3, 8], "salary"])


@pytest.mark.parametrize(("column", "mark"), [("bonus", -9_999), ("fte", 99)])
def test_a_stand_in_is_no_amount(as_paid, full_time, column, mark):
    table = as_paid.assign(**{column: as_paid[column].mask(as_paid.index < 30, mark)})
    assert gap(table, **WHOLE).adjusted == pytest.approx(gap(full_time[30:]).adjusted)


def test_only_the_named_predictors_are_adjusted_for(full_time):
    found = gap(full_time, predictors=["grade"])
    assert found.adjusted == pytest.approx(gap(full_time[["gender", "grade", "salary"]]).adjusted)


@pytest.mark.parametrize("choices", [{"predictors": []}, {"exclude": ["unit", "grade", "years"]}])
def test_with_no_predictor_the_figures_are_called_unadjusted(full_time, choices):
    result = fl.audit(full_time, "salary", compare="gender", **choices)
    summary = result.summary()
    medians = full_time.groupby("gender")["salary"].median()
    (found,) = summary["comparison"]["gaps"]
    assert (found["adjusted"], found["median"]) == pytest.approx(
        (found["raw"], medians["M"] - medians["F"])
    )
    assert "unadjusted" in summary["headline"]
    assert summary["robustness"] is None
    assert "comparable" not in result.report().split("<body>")[1]
    assert (summary["verdict"], len(result.labelled)) == ("not_applicable", 600)


def test_zeros_on_a_log_scale_are_left_out_and_many_get_a_share(full_time):
    one = fl.audit(
        full_time.assign(salary=full_time["salary"].mask(full_time.index == 7, 0)),
        "salary",
        compare="gender",
        log=True,
    )
    assert any("no logarithm: 1 row (data row 8)" in note for note in one.data_notes)
    assert one.comparison.gaps[0].percent == pytest.approx(gap(full_time.drop(7), log=True).percent)
    none = (full_time.index % 2 == 0) & (full_time["gender"] == "F")
    many = known(
        full_time.assign(salary=full_time["salary"].mask(none, 0)),
        "salary",
        compare="gender",
        log=True,
    )
    shares = [level.share_positive for level in many.comparisons[0].levels]
    assert shares == pytest.approx(list((~none).groupby(full_time["gender"]).mean()))
    assert "among those who get any" in many.cautions[0].text


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"plus": ["tips"]}, "tips"),
        ({"plus": ["unit"]}, "“unit” holds text, where an amount is needed"),
        ({"per": "status"}, "“status” holds text, where an amount is needed"),
        ({"per": "salary"}, "is the target"),
        ({"where": {"status": "Retired"}}, "no value “Retired”. It has “Active” and “Left”"),
        ({"where": {"status": "Left", "grade": 1, "unit": "Care"}}, "keeps only"),
        ({"predictors": ["bonus"], "plus": "bonus"}, "cannot be a predictor"),
        ({"adverse": True}, "is an amount, so it cannot have `adverse`"),
    ],
)
def test_an_unusable_choice_is_explained(as_paid, choices, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.audit(as_paid, "salary", **choices)


def test_flags_say_the_same(as_paid, prepared, tmp_path, capsys):
    path = tmp_path / "pay.csv"
    as_paid.to_csv(path, index=False)
    flags = "--target salary --plus bonus --per fte --where status=Active --debias-by gender"
    main(["audit", str(path), "--json", *flags.split(), "--predictor=grade", "--no-curves"])
    found = json.loads(capsys.readouterr().out)["comparison"]["gaps"][0]
    assert found["raw"] == pytest.approx(prepared.comparison.gaps[0].raw)
    assert [each["column"] for each in found["breakdown"]] == ["grade"]


def test_logibs_workbook_as_an_employer_fills_it_in(shared_data):
    path = shared_data / "logib_de.xlsx"
    names = list(read_table(path).values.columns)
    choices = {
        "plus": names[11:14],
        "per": names[8],
        "predictors": [names[k] for k in (1, 3, 4, 6, 7)],
    }
    result = fl.audit(
        path, names[10], compare="Geschlecht", where={"Grundgesamtheit": 1}, log=True, **choices
    )
    (found,) = result.presented.comparisons[0].gaps
    assert (len(result.design.rows), found.level) == (278, "F")
    assert found.raw_percent == pytest.approx(-6.7, abs=0.05)
    assert found.percent == pytest.approx(-2.6, abs=0.3)


@pytest.mark.parametrize("hours", [[100, 100, 120, 160], [10, 20, 30, 100]])
def test_hours_that_reach_100_are_no_percentages(full_time, hours):
    table = full_time.assign(hours=np.resize(hours, 600))
    gap = known(table, "salary", per="hours", compare="gender").comparisons[0].gaps[0]
    assert gap.measure.noun == "salary per unit of hours"


@pytest.mark.parametrize("shares", [[0.8, *[1] * 9], [0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]])
def test_a_divisor_is_offered_under_any_heading(full_time, shares):
    share = np.resize(shares, 600)
    table = full_time.assign(osuus=share, salary=full_time["salary"] * share)
    assert {"per": "osuus"} in [each.change for each in known(table, "salary").cautions]
