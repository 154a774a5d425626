import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.design.encoding import _matrix, categorise
from samples import make_payroll


def notes(result):
    return "\n".join(result.summary()["notes"])


def test_spellings_merge_into_the_commonest():
    categories = categorise(
        pd.Series(["Sales", "Sales", " sales", "SALES ", "Care", "Care", None], dtype="str")
    )
    assert categories.levels == ("Care", "Sales", "(missing)")
    assert list(categories.counts) == [2, 4, 1]


def test_thousands_of_titles_make_few_columns():
    table = make_payroll(20_000)
    titles = np.where(np.arange(20_000) < 14_000, np.arange(20_000), np.arange(20_000) % 12)
    result = fl.audit(
        table.assign(title=[f"Title {k}" for k in titles]), "pay", roles={"title": "category"}
    )
    assert sum(feature.column == "title" for feature in result.design.features) == 12
    assert "rare values are pooled" in notes(result)


def test_one_unusual_level_takes_one_weight_even_if_it_is_the_commonest():
    table = make_payroll(1_000)
    title = np.maximum(np.arange(1_000) % 11, 1)
    table = table.assign(title=[f"T{k}" for k in title], pay=table["pay"] - 2_000 * (title == 1))
    chosen = [each.name for each in fl.audit(table, "pay").predictors if each.column == "title"]
    assert chosen == ["title = T1"]


def test_a_gap_in_a_predictor_costs_no_row(payroll):
    payroll.loc[:9, ["years", "unit"]] = np.nan
    result = fl.audit(payroll.assign(other=np.sin(np.arange(200))), "pay")
    assert result.summary()["rows"] == {"read": 200, "used": 200}
    assert "filled with its column's median: “years” (10 rows)." in notes(result)
    dropped = fl.audit(payroll.assign(other=np.sin(np.arange(200))), "pay", missing="drop")
    assert {feature.column for feature in dropped.design.features} == {"other"}


def test_a_stand_in_value_does_not_hide_its_column(payroll):
    payroll.loc[4, "years"] = 999_999
    result = fl.audit(payroll, "pay")
    assert result.predictors[0].per_unit == pytest.approx(700, rel=0.05)
    assert "far outside its column's range" in notes(result)


def test_dates_count_in_years(payroll):
    hired = pd.Timestamp("2026-01-01") - pd.to_timedelta(payroll.pop("years") * 365.25, "D")
    assert fl.audit(payroll.assign(hired=hired), "pay").predictors[0].per_unit == pytest.approx(
        -700, rel=0.05
    )


def test_rows_without_a_sound_target_are_left_out_counted_and_named(payroll):
    payroll.loc[[2, 5, 8], "pay"] = [np.nan, 1e11, -50_000]
    result = fl.audit(payroll, "pay")
    summary = result.summary()
    reasons = result.labelled["left_out"].dropna()
    assert reasons.to_dict() == {2: "no target", 5: "absurd target", 8: "far from the fit"}
    assert result.added.iloc[[2, 5, 8], -5:-1].isna().all(axis=None)
    assert summary["rows"] == {"read": 200, "used": 197}
    assert summary["target"] == {
        "name": "pay",
        "count": 199,
        "mean": pytest.approx(payroll["pay"].mean()),
    }
    assert all(f"(data row {row})" in " ".join(result.data_notes) for row in (3, 6, 9))
    assert "data row" not in notes(result)
    assert summary["gap"]["low"] < 8_000 < summary["gap"]["high"]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (5.0, "constant"),
        ([3, 7] * 100, "Name the value to count"),
        (["a", "b", "c", "d"] * 50, "Name the value to count"),
        (pd.date_range("2020-01-01", periods=200), "holds dates"),
        ([1, 2, 3] + [np.nan] * 197, "only 3 rows"),
    ],
)
def test_unusable_target_is_explained(payroll, values, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.audit(payroll.assign(pay=values), "pay")


def test_no_predictor_is_explained(payroll):
    with pytest.raises(fl.InputError, match=r"No column is left.*“id”"):
        fl.audit(payroll[["id", "pay"]], "pay")


def test_encoded_size_is_limited(payroll, monkeypatch):
    monkeypatch.setattr(_matrix, "MAX_ENCODED_CELLS", 500)
    with pytest.raises(fl.InputError, match="widest are “unit”"):
        fl.audit(payroll, "pay")


def test_repairs_of_one_kind_share_a_note_and_none_gives_a_rows_target(payroll):
    holes = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 20))).add_prefix("x")
    holes.iloc[:7] = np.nan
    payroll.loc[9, "pay"] = 987_654_321_000
    design = fl.audit(payroll.join(holes), "pay").design
    assert sum("filled with its column's median" in note for note in design.notes) == 1
    assert any("an extreme value" in note for note in design.notes)
    assert "987" not in "".join(design.notes)
