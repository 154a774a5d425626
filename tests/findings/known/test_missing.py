import numpy as np
import pytest
from scipy.special import expit

from gaps import known


def audited(table, **choices):
    return known(table, "salary", compare="gender", reference="M", **choices)


def test_a_blank_that_the_job_determines_is_a_value(office, rng):
    none, tool = office["unit"].isin(["Care", "Legal"]), rng.integers(0, 3, 1_500)
    table = office.assign(tool=np.where(none, None, np.array(["Saw", "Drill", "File"])[tool]))
    # Their noise is as wide as if the blank hid a tool.
    table["salary"] += np.where(none, rng.normal(0, 5_000, 1_500), 6_000 * (tool - 1))
    found = audited(table)
    assert (found.comparisons[0].gaps[0].rows, found.cautions) == (1_500, ())


def test_two_columns_that_are_blank_together_are_still_unknown(office, rng):
    blank = rng.random(1_500) < 0.2
    table = office.assign(unit=office["unit"].mask(blank), years=office["years"].mask(blank))
    found = audited(table)
    assert (found.comparisons[0].gaps[0].rows, found.cautions) == (np.sum(~blank), ())


@pytest.mark.parametrize(("imbalance", "is_worth_it"), [(0.0, False), (0.5, True)])
def test_a_column_must_be_worth_the_rows_that_it_costs(office, rng, imbalance, is_worth_it):
    high = rng.random(1_500) < 0.25 + imbalance * (office["gender"] == "M")
    blank = rng.random(1_500) < 0.62
    table = office.assign(answer=np.where(blank, None, np.where(high, "High", "Low")))
    found = audited(table.assign(salary=table["salary"] + 6_000 * high))
    assert found.comparisons[0].gaps[0].rows == (np.sum(~blank) if is_worth_it else 1_500)
    signs = {each.column: each.sign for each in found.review.questions}
    assert (f"unknown in {blank.sum()} rows" in (signs.get("answer") or "")) == is_worth_it
    assert any("of one group's" in each.text for each in found.cautions) == is_worth_it


def test_skipped_rows_that_hold_the_gap_get_a_warning(office, rng):
    rating, woman = rng.normal(size=1_500), office["gender"] == "F"
    pay = 50_000 + 6_000 * rating - 2_000 * woman + rng.normal(0, 4_000, 1_500)
    blank = rng.random(1_500) < expit(-1.5 + woman - 2 * woman * (pay - pay.mean()) / pay.std())
    table = office.assign(rating=np.where(blank, np.nan, rating), salary=pay)
    (caution,) = (each for each in audited(table).cautions if "blanks" in each.change)
    assert "among the rows that are skipped" in caution.text
