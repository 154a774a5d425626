import numpy as np
import pytest

import payrolls
from gaps import estimated


def audited(table, **choices):
    return estimated(table, "salary", compare="gender", reference="M", **choices)


def assert_gap_needs_the_pair(table, pair):
    found, straight = audited(table), audited(table, curves=False)
    gap = found.comparisons[0].gaps[0]
    assert gap.adjusted == pytest.approx(-2_000, abs=400)
    assert abs(straight.comparisons[0].gaps[0].adjusted + 2_000) > 800
    assert any(f"act together: {pair}" in note for note in found.notes)
    assert gap.raw_fitted == pytest.approx(gap.raw)


def test_an_allowance_for_some_jobs_in_one_place(office, rng):
    senior, woman = office["unit"].isin(["Legal", "Works"]), office["gender"] == "F"
    capital = rng.random(1_500) < np.where(senior == woman, 0.15, 0.7)
    table = office.assign(place=np.where(capital, "Capital", "Province"))
    table["salary"] += 8_000 * (capital & senior)
    assert_gap_needs_the_pair(table, "“place” with “unit”")


def test_the_product_of_two_numbers(office, rng):
    calls, alike = rng.normal(size=1_500), np.where(office["gender"] == "F", -0.3, 0.4)
    margin = alike * calls + rng.normal(size=1_500)
    table = office.assign(calls=calls, margin=margin)
    table["salary"] += 1_500 * (calls + margin) + 2_000 * calls * margin
    assert_gap_needs_the_pair(table, "“calls” with “margin”")


@pytest.mark.parametrize("seed", range(5))
def test_columns_that_merely_add_up_get_no_interaction(seed):
    table = payrolls.staff(800, seed, -2_000)
    table["place"] = np.random.default_rng([seed, 1]).choice(["North", "South"], 800)
    assert not any("act together" in note for note in audited(table).notes)
