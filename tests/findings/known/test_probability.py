import numpy as np
import pytest

import fairlasso as fl
import payrolls
from gaps import known

PARTLY = {"compare": "gender", "probability_of": "F"}


def with_chance(table, seed=0, stated=0.0):
    rng = np.random.default_rng([seed, 5])
    table = table.assign(p=payrolls.chance_of((table["gender"] == "F").to_numpy(), rng))
    gender = table.pop("gender").where(rng.random(len(table)) < stated)
    return table.assign(gender=gender) if stated else table


def probable(table, **choices):
    found = known(table, "salary", probability="p", **choices)
    return found.probable, " ".join(each.text for each in found.cautions)


def test_recovers_the_whole_gap_where_many_titles_tell_the_group():
    gaps = []
    for seed in range(30):
        table = payrolls.titled(3_000, 300, seed)
        table["salary"] -= 3_000 * (table["gender"] == "F")
        gaps.append(probable(with_chance(table, seed))[0].fitted)
    values, errors = np.array([(gap.value, gap.std_error) for gap in gaps]).T
    assert values.mean() == pytest.approx(-3_000, abs=3 * values.std() / np.sqrt(30))
    assert errors.mean() == pytest.approx(values.std(), rel=0.35)


def test_is_a_finding_in_every_output():
    result = fl.audit(
        with_chance(payrolls.staff(2_000, 0, -2_000)), "salary", probability="p", log=True
    )
    summary = result.summary()
    gap = summary["probable_gap"]
    assert [each["kind"] for each in summary["findings"]] == ["probable_gap"]
    assert gap["low"] < -2_000 < gap["high"]
    assert gap["percent_low"] < gap["percent"] < gap["percent_high"] < 0
    assert 0 < gap["detectable_gap"] < 2_000
    assert "p" not in [feature.column for feature in result.design.features]
    assert "This assumes that “p” is right on average" in result.report()
    assert summary["warnings"] == []


def test_percentages_are_fractions():
    table = with_chance(payrolls.staff(500, 0, -2_000))
    assert probable(table.assign(p=100 * table["p"]))[0].adjusted == pytest.approx(
        probable(table)[0].adjusted
    )


def test_certain_probabilities_give_the_known_gap():
    table = payrolls.staff(500, 0, -2_000)
    expected = known(table, "salary", compare="gender", reference="M").comparisons[0].gaps[0]
    gap, _ = probable(
        table.assign(p=1.0 * (table.pop("gender") == "F")).drop(columns="gender", errors="ignore")
    )
    assert (gap.raw, gap.adjusted) == pytest.approx((expected.raw, expected.adjusted))
    assert gap.low == pytest.approx(expected.low, rel=0.01)


def test_stated_rows_narrow_the_interval():
    staff = payrolls.staff(3_000, 0, -2_000)
    alone, (both, warnings) = (
        probable(with_chance(staff))[0],
        probable(with_chance(staff, stated=0.4), **PARTLY),
    )
    assert both.high - both.low < 0.95 * (alone.high - alone.low)
    assert 1_100 < both.rows_known < 1_300
    assert (warnings, len(both.calibration) > 5) == ("", True)


def test_a_miscalibrated_probability_is_corrected():
    table = with_chance(payrolls.staff(6_000, 0, -2_000), stated=0.2)
    gap, warnings = probable(table.assign(p=0.3 + 0.4 * table["p"]), **PARTLY)
    assert "not calibrated" in warnings
    assert gap.low < -2_000 < gap.high


def test_a_direct_effect_is_corrected():
    table = with_chance(payrolls.staff(5_000, 0), stated=0.3)
    gap, warnings = probable(table.assign(salary=table["salary"] - 2_000 * table["p"]), **PARTLY)
    assert "acts by itself" in warnings
    assert gap.low < 0 < gap.high


def test_a_weak_direct_effect_is_seldom_a_finding_without_a_warning():
    unwarned = 0
    for seed in range(20):
        table = with_chance(payrolls.staff(5_000, seed), seed, stated=0.3)
        gap, warnings = probable(table.assign(salary=table["salary"] - 750 * table["p"]), **PARTLY)
        unwarned += gap.p_value < 0.05 and not warnings
    assert unwarned <= 2


def test_an_areas_share_is_clustered_and_warned_of():
    rng, table = np.random.default_rng(0), payrolls.staff(3_000, 0).drop(columns="gender")
    area = rng.integers(0, 40, 3_000)
    table = table.assign(
        p=rng.random(40)[area], salary=table["salary"] + rng.normal(0, 1_500, 40)[area]
    )
    shared, warnings = probable(table)
    own, _ = probable(table.assign(p=table["p"] + 1e-9 * rng.random(3_000)))
    assert "area's own effect" in warnings
    assert shared.high - shared.low > 3 * (own.high - own.low)


def test_rounding_is_no_area():
    table = with_chance(payrolls.staff(4_000, 0))
    assert [probable(table.round({"p": decimals}))[1] for decimals in (2, 3)] == ["", ""]


def test_a_group_of_three_is_withheld():
    table = payrolls.staff(300, 0).drop(columns="gender")
    gap, warnings = probable(table.assign(p=np.where(table.index < 3, 0.9, table.index / 30_000)))
    assert (gap.raw, gap.adjusted, gap.trend) == (None, None, ())
    assert "fewer than 5 people" in warnings


def test_a_weak_probability_is_withheld():
    table = with_chance(payrolls.staff(500, 0, -2_000))
    gap, warnings = probable(table.assign(p=0.5 + (table["p"] - 0.5) / 100))
    assert gap.adjusted is None
    assert "too weak" in warnings


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p: p - 0.2, "outside the range"),
        (lambda p: p * 1.4, "outside the range 0 to 1 "),
        (lambda p: p * 140, "outside the range 0 to 100"),
        (lambda p: p.mask(p.index == 3, 55), r"data row 4\)"),
        (lambda p: p.mask(p.index < 20, 99), "outside the range 0 to 1 "),
        (lambda p: 0.3, "constant"),
        (lambda p: "high", "has a number in only 0 rows"),
    ],
)
def test_unusable_probability_is_explained(change, cause):
    table = with_chance(payrolls.staff(200, 0))
    with pytest.raises(fl.InputError, match=cause):
        probable(table.assign(p=change(table["p"])))


@pytest.mark.parametrize("choices", [{"debias_by": "p"}, {"debias_by": "gender", **PARTLY}])
def test_no_one_is_repaid_on_a_probability(choices):
    with pytest.raises(fl.InputError, match="rests on a probability"):
        probable(with_chance(payrolls.staff(200, 0), stated=0.5), **choices)


def test_a_stray_percentage_among_small_fractions_is_refused():
    table = with_chance(payrolls.staff(200, 0))
    with pytest.raises(fl.InputError, match="outside the range 0 to 1 "):
        probable(table.assign(p=(table["p"] / 6).mask(table.index == 3, 15)))


def test_a_probability_computed_from_the_predictors_is_warned_of():
    table = payrolls.staff(2_000, 0).drop(columns="gender")
    noise = np.random.default_rng(0).normal(0, 0.08, 2_000)
    _, warnings = probable(table.assign(p=(0.2 + table["years"] / 45 + noise).clip(0.01, 0.99)))
    assert "cannot be doing so through the group alone" in warnings


def test_few_stated_rows_that_agree_seldom_draw_a_warning():
    tables = (with_chance(payrolls.staff(2_000, k, -2_000), k, stated=0.02) for k in range(20))
    assert sum("do not bear out" in probable(t, refit=False, **PARTLY)[1] for t in tables) <= 8
