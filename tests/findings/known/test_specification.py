import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import payrolls
from gaps import known

TRUTH = pytest.approx(-2_000, abs=450)


def audited(table, **choices):
    return known(table, "salary", **{"compare": "gender", "reference": "M", **choices})


def gap(table, **choices):
    return audited(table, **choices).comparisons[0].gaps[0]


def paid(table, extra, **columns):
    return table.assign(salary=table["salary"] + extra, **columns)


@pytest.fixture
def skill(office, rng):
    """It goes with gender, so whatever is left of its effect lands in the gap."""
    return rng.normal(20 - 6 * (office["gender"] == "F"), 5).clip(1).round(1)


@pytest.mark.parametrize(
    "shape",
    [lambda x: 9_000 * np.log(x), lambda x: 60 * (x - 14) ** 2, lambda x: 900 * np.minimum(x, 13)],
)
def test_a_bend_leaves_the_gap_right_with_no_warning(office, rng, shape):
    x = rng.gamma(np.where(office["gender"] == "F", 12, 2), np.where(office["gender"] == "F", 1, 7))
    table = paid(office, shape(x + 1), x=x + 1)
    found = audited(table)
    assert (found.comparisons[0].gaps[0].adjusted, found.cautions, found.slices) == (TRUTH, (), ())
    textbook = (
        smf.ols("salary ~ gender + unit + grade + years + x", table).fit().params["gender[T.M]"]
    )
    assert -textbook != TRUTH
    assert gap(table, curves=False).adjusted == pytest.approx(-textbook)
    assert gap(table, roles={"x": "number"}).adjusted == pytest.approx(-textbook, abs=60)


def test_straight_numbers_stay_straight(office):
    assert audited(office).models[0].everyone.curves == ()


def test_a_jobs_own_ladder_makes_no_slice(office, rng):
    women, steps = office["gender"] == "F", office["unit"] == "Care"
    years = rng.uniform(np.where(women & steps, 5, 0), 20).round(1)
    found = audited(paid(office, 3_000 * np.minimum(years, 5) * steps, in_post=years))
    assert (found.comparisons[0].gaps[0].adjusted, found.slices) == (TRUTH, ())
    assert any("“in_post” within “unit”" in note for note in found.notes)


def test_what_is_peculiar_to_people_makes_no_curve():
    tables = (payrolls.panel(80, 8, seed) for seed in range(5))
    assert [audited(table).models[0].everyone.curves for table in tables] == [()] * 5


@pytest.mark.parametrize("seed", range(4))
def test_a_persons_number_is_not_offered_as_a_predictor(seed):
    found = known(payrolls.panel(80, 8, seed), "salary", compare="gender")
    assert ("employee_id",) not in [each.guess.columns for each in found.alternatives["gender"]]


@pytest.mark.parametrize("mark", [np.nan, -9, -1, 888, 99])
def test_an_unknown_number_does_not_inform_the_gap(office, rng, skill, mark):
    hidden = rng.random(1_500) < 0.25
    table = paid(office, 900 * skill, skill=np.where(hidden, mark, skill))
    found, complete = gap(table), gap(table[~hidden])
    assert (found.adjusted, found.rows) == (pytest.approx(complete.adjusted), (~hidden).sum())
    means = table.groupby("gender")["salary"].mean()
    assert found.raw == pytest.approx(means["F"] - means["M"])
    assert sum(each.part for each in found.breakdown) == pytest.approx(found.raw - found.adjusted)


@pytest.mark.parametrize("mark", [None, "Unknown", "not recorded", "Zzz"])
def test_an_unknown_level_does_not_inform_the_gap(office, rng, skill, mark):
    level, hidden = skill // 6, rng.random(1_500) < 0.25
    names = pd.Series([f"level {k}" for k in level]).mask(hidden, mark)
    assert gap(paid(office, 5_000 * level, school=names)).rows == pytest.approx(
        (~hidden).sum(), abs=15
    )


@pytest.mark.parametrize("share", [0.3, 0.7])
def test_a_blank_that_means_none_loses_no_row(office, rng, skill, share):
    none = rng.random(1_500) < share
    table = paid(office, 900 * skill * ~none, abroad=np.where(none, np.nan, skill))
    assert (gap(table).adjusted, gap(table).rows) == (TRUTH, 1_500)
    assert gap(table, blanks={"abroad": "unknown"}).rows == (~none).sum()


def test_with_too_few_complete_rows_a_number_is_filled_in(office, rng, skill):
    table = paid(office, 500 * skill, skill=np.where(rng.random(1_500) < 0.72, np.nan, skill))
    found = audited(table)
    assert found.comparisons[0].gaps[0].adjusted == pytest.approx(-2_000, abs=700)
    assert any("Too few rows are complete" in note for note in found.notes)


def test_a_stand_in_date_does_not_inform_the_gap(office, rng, skill):
    hidden = rng.random(1_500) < 0.2
    hired = pd.Timestamp("2024-01-01") - pd.to_timedelta((365 * skill).round(), "D")
    table = paid(office, 900 * skill, hired=hired.where(~hidden, pd.Timestamp("1900-01-01")))
    assert (gap(table).adjusted, gap(table).rows) == (TRUTH, (~hidden).sum())


def test_a_slipped_digit_does_not_widen_the_interval(office):
    table = office.assign(salary=office["salary"] / np.where(office.index < 6, 10, 1))
    found, rest = gap(table, log=True), gap(office[6:], log=True)
    assert (found.percent, found.percent_high) == pytest.approx((rest.percent, rest.percent_high))


def test_a_compared_number_is_held_alike_as_a_number(office, skill):
    table = paid(office, 900 * skill, age=skill + 20)
    assert gap(table, compare=["gender", "age"]).adjusted == pytest.approx(gap(table).adjusted)


@pytest.mark.parametrize(("rows", "seed"), [(500, 0), (500, 1), (25_000, 2)])
def test_no_figure_depends_on_the_order_of_rows_or_columns_or_on_units(rows, seed):
    rng, table = np.random.default_rng(seed), payrolls.staff(rows, seed, -2_000)
    team, budget = np.arange(rows) // 8, rng.lognormal(3, 1, rows)
    extra = 3_000 * np.log(budget) + rng.normal(0, 2_000, rows)[team]
    table = paid(table, extra, team=[f"t{k}" for k in team], budget=budget).round({"salary": -2})
    table["years"] = table["years"].mask(rng.random(rows) < 0.1)
    other = table.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    other = other.assign(salary=other["salary"] / 1_000, budget=other["budget"] * 7.3)

    def figures(found, unit):
        (own,) = found.comparisons[0].gaps
        tried = [
            each.gap.percent or each.gap.adjusted * unit for each in found.alternatives["gender"]
        ]
        parts = sorted(each.part * unit for each in own.breakdown)
        return [
            own.adjusted * unit,
            own.high * unit,
            own.rows,
            found.slices_searched,
            *parts,
            *tried,
        ]

    assert figures(audited(other), 1_000) == pytest.approx(figures(audited(table), 1), rel=1e-6)


def test_a_level_whose_pay_merely_varies_more_is_no_unknown(office, rng):
    commission = rng.normal(0, 9_000, 1_500) * (office["unit"] == "Legal")
    assert gap(paid(office, commission)).rows == pytest.approx(1_500, abs=30)


def test_a_few_rows_entered_twice_make_no_repeated_people(office):
    twice = pd.concat([office, office[:100]]).assign(salary=lambda t: t["salary"] + t.index / 1e4)
    assert audited(twice).models[0].everyone.clusters.codes is None


def test_a_number_that_gives_the_attribute_away_leaves_no_gap(office):
    table = office.assign(x=(office["gender"] == "F") + office["years"] / 7 + office["grade"] / 3)
    assert gap(table).adjusted is None
