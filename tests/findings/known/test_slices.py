import numpy as np
import pytest
import statsmodels.formula.api as smf

import fairlasso as fl
import payrolls
from gaps import known


def with_gap(table, where, gap=-4_000):
    return table.assign(salary=table["salary"] + gap * (where & (table["gender"] == "F")))


@pytest.fixture
def staff():
    return payrolls.staff(1_200, 0)


def test_a_gap_in_one_unit_is_reported_alone_after_the_overall_gap(staff):
    table = with_gap(staff, staff["unit"] == "Sales")
    summary = fl.audit(table, "salary", compare="gender").summary()
    (piece,) = summary["slices"]
    assert (piece["column"], piece["value"], piece["level"]) == ("unit", "Sales", "M")
    premium = (table["gender"] == "M") & (table["unit"] == "Sales")
    expected = smf.ols(
        "salary ~ gender + premium + unit + grade + years", table.assign(premium=premium)
    ).fit()
    assert piece["adjusted"] == pytest.approx(expected.params.filter(regex="gender|premium").sum())
    assert piece["low"] < 4_000 < piece["high"]
    assert [each["kind"] for each in summary["findings"]] == ["known_gap", "slice"]
    assert summary["findings"][1]["text"].startswith(
        f"Where unit is Sales, salary is {piece['adjusted']:,.0f} lower for F than for M"
    )


def test_a_slice_leads_where_there_is_no_overall_gap(staff):
    table = with_gap(with_gap(staff, staff["unit"] == "Sales"), True, 1_000)
    assert fl.audit(table, "salary", compare="gender").findings[0].kind == "slice"


def test_the_same_people_are_one_slice(staff):
    table = with_gap(staff, staff["years"] > staff["years"].median())
    table = table.assign(squared=table["years"] ** 2, months=12 * table["years"])
    assert len(known(table, "salary", compare="gender").slices) == 1


def test_a_gap_in_the_top_quarter_of_a_number(staff):
    cut = staff["years"].quantile(0.75)
    first = known(with_gap(staff, staff["years"] > cut), "salary", compare="gender").slices[0]
    assert first.place == ("years", f"above {cut:.0f}")


def test_another_attribute_is_searched_and_the_wider_side_named(staff):
    table = staff.assign(origin=np.resize(["here", "here", "abroad"], len(staff)))
    found = known(
        with_gap(table, table["origin"] == "abroad"), "salary", compare=["gender", "origin"]
    )
    assert {(s.column, s.place.value) for s in found.slices} == {
        ("gender", "abroad"),
        ("origin", "F"),
    }


def test_a_constant_gap_and_a_curve_make_no_slice():
    tables = (payrolls.staff(1_000, seed, -3_000) for seed in range(20))
    curved = (t.assign(salary=t["salary"] - 15 * (t["years"] - 14) ** 2) for t in tables)
    assert sum(bool(known(t, "salary", compare="gender").slices) for t in curved) <= 3


def test_a_steeper_career_in_one_unit_makes_no_slice():
    table = payrolls.staff(4_000, 0)
    steeper = table["salary"] + 600 * table["years"] * (table["unit"] == "Sales")
    assert known(table.assign(salary=steeper), "salary", compare="gender").slices == ()


def test_a_slice_of_narrow_spread_is_judged_by_its_own_noise(staff):
    sales, noise = staff["unit"] == "Sales", np.random.default_rng(1).normal(0, 9_000, len(staff))
    table = with_gap(staff.assign(salary=staff["salary"] + noise * ~sales), sales, -3_500)
    assert [piece.place.value for piece in known(table, "salary", compare="gender").slices] == [
        "Sales"
    ]


def test_within_lists_every_level_and_withholds_the_small(staff):
    staff.loc[:5, "unit"] = "Board"
    table = with_gap(staff, staff["unit"] == "Sales")
    summary = fl.audit(table, "salary", compare="gender", reference="M", within="unit").summary()
    within = {entry["value"]: entry for entry in summary["within"]}
    assert set(within) == set(table["unit"])
    expected = smf.ols("salary ~ unit + unit:gender + grade + years", table).fit()
    assert within["Sales"]["adjusted"] == pytest.approx(-expected.params["unit[Sales]:gender[T.M]"])
    means = table[table["unit"] == "Sales"].groupby("gender")["salary"].mean()
    assert within["Sales"]["raw_percent"] == pytest.approx(100 * (means["F"] / means["M"] - 1))
    assert [within["Board"][key] for key in ("raw", "raw_percent", "adjusted")] == [None] * 3
    assert any("Withheld within “unit”" in note for note in summary["notes"])


def test_within_needs_an_attribute(staff):
    with pytest.raises(fl.InputError, match="known attribute"):
        fl.audit(staff, "salary", within="unit")
