import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
import payrolls
from fairlasso.output.text import render_text
from gaps import known


@pytest.fixture(scope="module", params=[False, True], ids=["plain", "log"])
def wages(request):
    return fl.audit(fl.load_dataset("wages"), "wage", debias_by="gender", log=request.param)


@pytest.mark.parametrize("way", ["remove", "raise", "balance", "shortfall"])
def test_an_export_audited_again_has_no_gap(wages, way):
    table = wages.with_debias(way).labelled
    again = known(table, "wage_debiased", compare="gender", log=wages.settings.log)
    assert again.comparisons[0].gaps[0].adjusted == pytest.approx(0, abs=1e-9)
    assert table["wage_debiased"].notna().all()
    assert wages.remedies[way].unexplained_gap == pytest.approx(0, abs=1e-9)
    assert wages.remedies[way].cost == pytest.approx(
        (table["wage_debiased"] - table["wage"]).sum(), abs=1e-9
    )


def test_balance_keeps_the_total_and_raise_lowers_nobody(wages):
    balanced, raised = (wages.with_debias(way).labelled for way in ("balance", "raise"))
    assert balanced["wage_debiased"].sum() == pytest.approx(balanced["wage"].sum())
    change = (raised["wage_debiased"] - raised["wage"]).groupby(raised["gender"])
    assert (change.min()["female"] > 0, change.min()["male"], change.max()["male"]) == (True, 0, 0)


def test_summary_gives_the_means_before_and_after(wages):
    result = wages.with_debias("equalize")
    levels = pd.DataFrame(result.summary()["debiasing"]["levels"]).set_index("level")
    means = result.labelled.groupby("gender")["wage"].mean()
    assert levels["mean_before"].to_dict() == pytest.approx(means.to_dict())
    assert list(levels["mean_after"]) == pytest.approx([result.labelled["wage"].mean()] * 2)


def test_like_rows_are_expected_alike_and_every_target_is_repaired():
    table = payrolls.staff(600, 0, -3_000)
    table.loc[[3, 4, 5], "salary"] = [np.nan, 1e12, 150_000]
    table.loc[6:9, "gender"] = None
    labelled = fl.audit(table, "salary", debias_by="gender", debias="raise").labelled
    spread = labelled.groupby(["unit", "grade", "years"])["salary_expected"].agg(
        lambda v: v.max() - v.min()
    )
    assert spread.max() < 1e-6
    assert list(labelled.index[labelled["salary_debiased"].isna()]) == [3]
    assert list(labelled.loc[6:9, "salary_debiased"]) == list(table.loc[6:9, "salary"])


def test_the_repaired_gap_can_be_changed_without_a_new_fit(wages):
    hidden = wages.with_debias_by(None)
    assert hidden.fit is wages.fit
    assert hidden.with_debias_by("Gender").summary() == wages.summary()
    assert "choose “gender” in --debias-by" in " ".join(render_text(hidden).split())
    with pytest.raises(fl.InputError, match="was not compared"):
        wages.with_debias_by("union")


def test_a_small_level_that_is_highest_by_chance_sets_no_standard():
    table = payrolls.staff(600, 0, -2_000)
    table.loc[:5, "gender"] = "X"
    table.loc[:5, "salary"] += np.resize([12_000, -4_000], 6)
    result = fl.audit(table, "salary", debias_by="gender", debias="raise")
    change = (result.labelled["salary_debiased"] - table["salary"]).groupby(table["gender"]).max()
    assert result.comparison.gaps[1].adjusted > result.comparison.gaps[0].adjusted
    assert (change["F"] > 0, change["M"], change["X"]) == (True, 0, 0)


def test_no_attribute_sets_what_is_expected():
    table = fl.load_dataset("wages")
    twins = pd.concat([table, table[:1].assign(gender="male", ethnicity="cauc")], ignore_index=True)
    result = fl.audit(twins, "wage", compare=["gender", "ethnicity"], debias_by="gender")
    assert result.labelled["wage_expected"][534] == pytest.approx(
        result.labelled["wage_expected"][0]
    )


def test_shortfall_raises_only_those_below_expectation_and_in_proportion(wages):
    rows = wages.shortfalls().set_index("row")
    table = wages.with_debias("shortfall").labelled
    scale = np.log if wages.settings.log else np.positive
    raised = scale(table["wage_debiased"]) - scale(table["wage"])
    # One woman's age does not fit her schooling and experience, so she has no peer.
    (unjudged,) = np.flatnonzero(wages.repair.unsure & (table["gender"] == "female"))
    assert raised[unjudged] == pytest.approx(np.ptp(wages.repair.effects[:2]))
    raised = raised.drop(unjudged)
    short = rows[(rows["level"] == "female") & ~rows["few_peers"]]
    assert set(raised.index[raised != 0]) == set(short.index)
    shares = raised[short.index] / (scale(short["expected"]) - scale(short["value"]))
    assert shares.max() == pytest.approx(shares.min())
    assert 0 < shares.max() < 1


@pytest.mark.parametrize("log", [False, True])
def test_a_row_that_cannot_be_judged_gets_the_common_raise_and_a_typo_none(log):
    table = payrolls.staff(1_000, 0, -3_000)
    women = table.index[table["gender"] == "F"]
    typo = women[0]
    blank = women[1:61]
    table.loc[blank, "grade"] = np.nan
    table.loc[typo, "salary"] //= 10
    result = fl.audit(table, "salary", debias_by="gender", debias="shortfall", log=log)
    paid, common = (
        result.with_debias(way).labelled["salary_debiased"] for way in ("shortfall", "raise")
    )
    assert list(paid[blank]) == pytest.approx(list(common[blank]))
    assert paid[typo] == table["salary"][typo]
    assert result.remedies["shortfall"].unexplained_gap == pytest.approx(0, abs=1e-6)
    assert result.summary()["debiasing"]["unjudged"] == {"common_raise": 60, "no_raise": 1}
    assert "too few rows are comparable: 60 rows" in result.report()


def test_many_monthly_or_zero_salaries_are_not_raised_to_a_years():
    table = payrolls.staff(400, 0, -3_000)
    odd = table.index[table["gender"] == "F"][:30]
    table.loc[odd, "salary"] *= np.resize([0, 1 / 12], 30)
    labelled = fl.audit(table, "salary", debias_by="gender", debias="shortfall").labelled
    assert list(labelled["salary_debiased"][odd]) == list(table["salary"][odd])


def test_shortfall_closes_the_gap_between_hidden_groups(salaries_audit):
    remedies = salaries_audit.remedies
    assert remedies["shortfall"].unexplained_gap == pytest.approx(remedies["raise"].unexplained_gap)


def test_shortfalls_name_the_row_and_mark_those_with_few_peers():
    table = payrolls.staff(400, 0, -2_000).assign(staff_id=[f"S{k}" for k in range(400)])
    table.loc[:1, ["unit", "salary"]] = [["Lab", 90_000], ["Lab", 40_000]]
    table.loc[7, "salary"] -= 15_000
    table.loc[[8, 9], ["unit", "salary"]] = [[None, 30_000], [None, 80_000]]
    rows = fl.audit(table, "salary", compare="gender").shortfalls()
    assert [*rows.columns[:4]] == ["row", "value", "expected", "shortfall"]
    first = rows.head(3).set_index("identifier")
    assert first["few_peers"].to_dict() == {"S1": True, "S7": False, "S8": True}
    assert list(rows["running_cost"]) == pytest.approx(
        [*(rows["expected"] - rows["value"]).cumsum()]
    )


@pytest.mark.parametrize(
    ("way", "warns"), [("raise", True), ("remove", True), ("shortfall", True), ("balance", False)]
)
def test_a_handful_set_nobodys_pay_without_a_warning(way, warns, with_a_rich_few):
    assert any("“X” in “gender”" in w for w in with_a_rich_few.with_debias(way).warnings) == warns


@pytest.fixture(scope="module")
def with_a_rich_few():
    table = payrolls.staff(600, 0, -2_000)
    table.loc[:9, "gender"] = "X"
    table.loc[:9, "salary"] += 20_000
    return fl.audit(table, "salary", debias_by="gender", debias="raise")


def test_a_large_level_is_the_standard_even_if_its_lead_could_be_chance():
    table = payrolls.staff(400, 0)
    gap = known(table, "salary", compare="gender", reference="F").comparisons[0].gaps[0].adjusted
    table["salary"] += np.where(table["gender"] == "M", 50 - gap, 0)
    raised = fl.audit(table, "salary", debias_by="gender", reference="F", debias="raise").labelled
    change = (raised["salary_debiased"] - raised["salary"]).groupby(raised["gender"]).mean()
    assert change.to_dict() == pytest.approx({"F": 50, "M": 0})
