"""Curves, floors, gaps that grow, and categories of many levels."""

import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
import planted
from fairlasso.output import figures, tabular


def draw(rows, seed=0):
    rng = np.random.default_rng(seed)
    return rng, rng.choice([-1, 1], rows), rng.normal(size=rows)


def share_right(result, group):
    return np.mean(result.labelled["hidden_group"] == np.where(group > 0, "higher", "lower"))


def career(age):
    return 1.2 * np.minimum(age, 42)


@pytest.fixture(scope="module")
def careers():
    rng, group, noise = draw(400)
    age = rng.integers(20, 65, 400)
    table = pd.DataFrame({"age": age, "other": rng.normal(size=400)})
    return fl.audit(table.assign(y=career(age) + 2.5 * group + noise), "y"), group


def test_groups_are_found_beneath_a_curve(careers):
    result, group = careers
    assert result.verdict == "two_groups"
    assert share_right(result, group) > 0.97
    assert result.gap.estimate == pytest.approx(5, rel=0.05)


def test_a_bent_number_is_one_predictor_with_its_curve(careers):
    result, _ = careers
    (age,) = result.predictors
    values, effects = np.transpose(age.curve)
    average = career(result.labelled["age"]).mean()
    np.testing.assert_allclose(effects, career(values) - average, atol=0.7)
    assert list(figures.curves(result).figure.data[0].x) == list(values)
    assert result.with_stability(2).stability.shares == {"age": 1.0}
    account = result.explain(3)
    (part,) = account.contributions
    assert account.baseline + part.effect == pytest.approx(account.expected)


def test_a_straight_number_has_no_curve(payroll):
    result = fl.audit(payroll, "pay")
    assert not any(each.bends for each in result.predictors)
    assert figures.curves(result) is None


def test_rows_on_a_floor_are_not_taken_for_the_higher_group():
    rng, _, noise = draw(400)
    group = np.where(rng.random(400) < 0.12, 1, -1)
    x = rng.normal(size=400)
    result = fl.audit(
        pd.DataFrame({"x": x, "y": np.maximum(9 + 8 * x + 4 * group + noise, 0)}), "y"
    )
    assert share_right(result, group) > 0.98
    assert result.predictors[0].per_unit == pytest.approx(8, rel=0.03)
    assert result.gap.low < 8 < result.gap.high
    assert result.split.expected.min() == pytest.approx(0, abs=1e-9)


def test_a_gap_in_percent_is_found_and_said_to_grow():
    rng, group, noise = draw(300)
    x = rng.uniform(1, 6, 300)
    result = fl.audit(pd.DataFrame({"x": x, "y": x * (10 + group + 0.3 * noise)}), "y")
    assert result.verdict == "two_groups"
    assert share_right(result, group) > 0.98
    assert any("gap is not constant" in warning for warning in result.warnings)


def titled(gap, titles, effects, seed=0):
    rng, group, noise = draw(1_200, seed)
    title = rng.integers(0, titles, 1_200)
    x = rng.normal(size=1_200)
    y = x + effects(rng)[title] + gap / 2 * group + noise
    return pd.DataFrame({"title": [f"Title {k}" for k in title], "x": x, "y": y}), group


def test_every_value_of_a_long_category_is_adjusted_for():
    table, group = titled(5, 240, lambda rng: rng.normal(0, 4, 240))
    result = fl.audit(table, "y")
    assert result.verdict == "two_groups"
    assert share_right(result, group) > 0.95
    assert result.gap.low < 5 < result.gap.high
    assert result.fit.kkt.passed
    title = result.predictors[0]
    assert (title.levels, title.per_unit) == (table["title"].nunique(), pytest.approx(4, rel=0.15))
    account = result.explain(0)
    assert account.baseline + sum(c.effect for c in account.contributions) == pytest.approx(
        account.expected
    )
    assert f"title = {table['title'][0]}" in set(
        tabular.contributions(result, account)["Predictor"]
    )


@pytest.mark.parametrize("seed", range(3))
def test_thin_levels_of_two_kinds_are_not_groups(seed):
    table, _ = titled(0, 450, lambda rng: rng.choice([-4, 4], 450), seed)
    result = fl.audit(table, "y")
    assert result.design.levels
    assert result.verdict == "no_evidence"


def test_a_cap_far_out_in_a_long_tail_is_a_ceiling_and_costs_no_row():
    rng, _, noise = draw(2_000)
    x = rng.normal(size=2_000)
    y = np.exp(0.4 * x + 0.6 * noise)
    result = fl.audit(pd.DataFrame({"x": x, "y": np.minimum(y, np.quantile(y, 0.975))}), "y")
    assert (result.evidence.explained_by, len(result.split)) == (None, 2_000)
    assert np.isfinite(result.fit.mixture.ceiling)


@pytest.mark.parametrize(("gap", "verdict"), [(0.0, "no_evidence"), (0.5, "two_groups")])
def test_a_university_payroll_settles_on_the_right_verdict(gap, verdict):
    result = fl.audit(planted.university(0, gap, 6_000), "y", log=True)
    assert (result.verdict, result.evidence.borderline) == (verdict, False)
    assert result.fit.converged
    assert result.fit.kkt.passed


def test_the_top_of_a_rating_scale_is_no_ceiling():
    rng = np.random.default_rng(0)
    x = rng.normal(size=600)
    rating = 1 + pd.qcut(x + rng.normal(size=600), [*np.arange(7) * 0.09, 1], labels=False)
    table = pd.DataFrame({"x": x, "y": rating})
    assert fl.audit(table, "y").fit.mixture.ceiling == np.inf
