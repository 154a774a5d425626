"""More than two groups."""

import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
import planted
from fairlasso.findings.hidden._humps import find_humps
from fairlasso.output import wording

ROWS = 1_000


def base():
    rng = np.random.default_rng(0)
    x = rng.normal(size=ROWS)
    return rng, pd.DataFrame({"x": x, "y": 50 + 2 * x + rng.normal(size=ROWS)})


@pytest.mark.parametrize("method", ["likelihood", "paper"])
@pytest.mark.parametrize(
    "shares", [(1, 1, 1), (7, 2, 1), (1, 8, 1), (1, 1, 1, 1), (1, 1, 1, 1, 1), (8, 5, 3, 2, 2)]
)
def test_clear_humps_are_told(shares, method):
    rng, table = base()
    table["y"] += 6 * rng.choice(len(shares), ROWS, p=np.divide(shares, sum(shares)))
    result = fl.audit(table, "y", method=method)
    headline = result.summary()["headline"]
    assert result.evidence.more_groups
    assert "more than two groups" in headline
    assert "no evidence" not in headline
    assert "descriptive only" in wording.caveat(result)
    assert ["missing from the table" in warning for warning in result.warnings] == [True]
    assert (result.verdict == "two_groups") == (result.evidence.p_value < 0.05)


@pytest.mark.parametrize("name", [*planted.ONE_GROUP, *planted.TWO_GROUPS])
def test_one_or_two_groups_of_any_shape_are_not_more(name):
    make = planted.one_group if name in planted.ONE_GROUP else planted.two_groups
    assert not fl.audit(make(name, 0).table, "y").evidence.more_groups


def test_a_rating_with_three_favourite_answers_is_not_three_groups():
    rng, table = base()
    table["y"] = rng.choice([1, 2, 3, 4, 5], ROWS, p=[0.28, 0.06, 0.32, 0.06, 0.28])
    assert not fl.audit(table, "y").evidence.more_groups


def test_a_proxy_does_not_make_four_groups_of_two():
    rng, table = base()
    higher = rng.random(ROWS) < 0.5
    table["site"] = np.where(higher ^ (rng.random(ROWS) < 0.2), "North", "South")
    result = fl.audit(table.assign(y=table["y"] + 12 * higher), "y")
    assert (result.verdict, result.evidence.more_groups) == ("two_groups", False)


def test_small_levels_do_not_make_four_groups_of_two():
    rng, table = base()
    title = rng.integers(0, ROWS // 2, ROWS)
    table["y"] += rng.normal(0, 5, ROWS // 2)[title] + rng.choice([-6, 6], ROWS)
    result = fl.audit(table.assign(title=[f"T{k}" for k in title]), "y")
    assert (result.verdict, result.evidence.more_groups) == ("two_groups", False)


def test_humps_that_the_columns_decide_are_explained():
    rng, table = base()
    unit, site = rng.integers(-1, 2, ROWS), rng.choice([-1, 1], ROWS)
    table = table.assign(unit=[f"U{k}" for k in unit], site=[f"S{k}" for k in site])
    evidence = fl.audit(table.assign(y=table["y"] + 8 * unit * site), "y").evidence
    assert (evidence.explained_by, evidence.more_groups) == ("threshold", False)


def test_chance_seldom_carves_a_third_hump_from_two_flat_ones():
    rng = np.random.default_rng(0)
    draws = (rng.choice([-4, 4], 300) + rng.uniform(-3, 3, 300) for _ in range(200))
    counts = np.array([len(find_humps(each, 0.0)) for each in draws])
    assert np.mean(counts == 2) >= 0.98


def test_shallow_valleys_make_no_humps_however_many_the_rows():
    rng = np.random.default_rng(0)
    centres, noise = rng.integers(0, 3, 100_000), rng.normal(size=100_000)
    assert [len(find_humps(apart * centres + noise, 0.0)) for apart in (3, 4)] == [1, 3]
