"""People with several rows."""

import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.findings.checks._cross_check import cross_check
from fairlasso.solver import Hints, solve


def panel(people=200, years=6, gap=4.0, own=0.5, noise=0.8):
    """`own` is the deviation of each person's lasting effect."""
    rng = np.random.default_rng(0)
    who = np.repeat(np.arange(people), years)
    higher = (rng.random(people) < 0.5)[who]
    x = rng.normal(size=len(who))
    y = 50 + x + gap * higher + rng.normal(0, own, people)[who] + rng.normal(0, noise, len(who))
    return pd.DataFrame({"employee": [f"E{k}" for k in who], "x": x, "y": y}), higher


def audit(table, **choices):
    return fl.audit(table, "y", person="employee", **choices)


def is_one_for_each(result):
    rows = result.labelled.assign(moved=lambda t: (t["y_debiased"] - t["y"]).round(6))
    return (rows.groupby("employee")[["hidden_group", "p_higher", "moved"]].nunique() == 1).all(
        axis=None
    )


@pytest.mark.parametrize("method", ["likelihood", "paper", "sdp"])
def test_a_person_has_one_group_from_all_their_rows(method):
    table, higher = panel(people=24, gap=3, own=0, noise=1)
    result = audit(table, method=method, gamma=1.5)
    assert is_one_for_each(result)
    np.testing.assert_array_equal(result.split.higher, higher)
    assert ((result.split.residual > 0) != higher).any()
    assert result.fit.kkt.passed
    check = cross_check(result.design, result.fit, 0)
    assert check.same_as_fit == check.rows


@pytest.mark.parametrize(("own", "noise"), [(0.7, 0.7), (0.95, 0.3)])
def test_a_lasting_effect_does_not_count_once_in_every_row(own, noise):
    table, higher = panel(people=4_000, gap=3, own=own, noise=noise)
    hints = Hints(subjects=pd.factorize(table["employee"])[0])
    p = solve(table[["x"]].to_numpy(), table["y"].to_numpy(), hints=hints).p_higher
    wrong = np.mean((p > 0.5) != higher)
    assert np.minimum(p, 1 - p).mean() == pytest.approx(wrong, rel=0.25)


def test_an_outlier_has_no_say_in_its_persons_group():
    table, higher = panel()
    wild = np.flatnonzero(higher)[::90]
    table.loc[wild, "y"] -= 40
    result = audit(table)
    assert result.fit.outliers[wild].all()
    assert (result.fit.labels[wild] == 1).all()
    assert result.labelled["hidden_group"][wild].isna().all()
    assert is_one_for_each(result)


def test_humps_that_cut_through_people_warn():
    table, _ = panel(gap=0)
    table["y"] += np.random.default_rng(1).choice([0, 7], len(table))
    result = audit(table)
    assert result.verdict == "two_groups"
    assert ["rows in both of the humps" in warning for warning in result.warnings] == [True]
    assert "apart" not in result.summary()["headline"]


@pytest.mark.parametrize("noise", ["normal", "exponential", "uniform"])
def test_a_descriptive_split_is_one_of_people_and_draws_no_warning(noise):
    table, _ = panel(gap=0, own=0, noise=0)
    table["y"] += 3 * getattr(np.random.default_rng(1), noise)(size=len(table))
    result = audit(table)
    split = result.split
    assert (result.verdict, result.warnings) == ("no_evidence", ())
    assert is_one_for_each(result)
    assert split.difference(split.residual) == pytest.approx(2 * result.fit.gamma, rel=0.05)
