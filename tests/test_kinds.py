"""The kind of audit, and the settings that do not apply to it."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.design import kind_of
from fairlasso.settings import ABOUT, Kind
from fairlasso.tables import read_table

AUDITS = {
    Kind.AMOUNT: {"target": "pay"},
    Kind.PREDICTED_AMOUNT: {"target": "estimate", "truth": "pay"},
    Kind.DECISION: {"target": "hired"},
    Kind.PASS_MARK: {"target": "mark", "threshold": 50},
    Kind.PREDICTED_DECISION: {"target": "shortlisted", "truth": "hired"},
    Kind.SCORE: {"target": "mark", "truth": "hired"},
    Kind.SCORE_WITH_PASS_MARK: {"target": "mark", "truth": "hired", "threshold": 50},
}
# A value for each setting that some kind of audit has no use for.
CHOICES = {
    "debias_anyway": {"debias_anyway": True},
    "method": {"method": "paper"},
    "gamma": {"gamma": 2},
    "lam": {"lam": 0.3},
    "standardize": {"standardize": False},
    "log": {"log": True},
    "missing": {"missing": "drop"},
    "debias": {"debias": "raise"},
    "starts": {"starts": 3},
    "seed": {"seed": 5},
    "debias_by": {"debias_by": "sex"},
    "predictors": {"predictors": "years"},
    "plus": {"plus": "years"},
    "per": {"per": "years"},
    "adverse": {"adverse": True},
    "blanks": {"blanks": {"years": "value"}},
    "set_aside": {"set_aside": ["zeros", "outliers"]},
    "fair": {"fair": "years"},
    "hours": {"hours": "years", "full_time": 40},
    "women": {"women": "F"},
    "men": {"men": "M"},
}
IDLE = [(kind, name) for kind in Kind for name in CHOICES if kind not in ABOUT[name].kinds]


@cache
def table():
    rng = np.random.default_rng(0)
    job, years, sex = rng.integers(1, 7, 400), rng.integers(1, 30, 400), rng.choice([*"FM"], 400)
    merit = (
        np.array([0, 2, -1, 1, -2, 0, 1])[job] + years / 15 + rng.normal(size=400) - (sex == "F")
    )
    pay = (50_000 + 3_000 * merit).round()
    columns = {"job": job, "years": np.where(rng.random(400) < 0.1, np.nan, years), "sex": sex}
    columns |= {"pay": pay, "estimate": (pay + rng.normal(0, 4_000, 400)).round()}
    columns |= {"mark": (45 + 8 * merit + rng.normal(0, 15, 400)).round()}
    for name in ("hired", "shortlisted"):
        columns[name] = np.where(merit + rng.normal(0, 3, 400) > 0.5, "yes", "no")
    return read_table(pd.DataFrame(columns))


@cache
def plain(kind):
    return fl.run(table(), fl.Settings(**AUDITS[kind], compare="sex"))


@pytest.mark.parametrize("kind", Kind)
def test_the_audit_is_of_the_kind_that_the_page_is_told(kind):
    assert kind_of(table(), fl.Settings(**AUDITS[kind])) is plain(kind).kind is kind
    assert plain(kind).origin == ()


def test_the_kind_is_that_of_the_chosen_rows():
    assert kind_of(table(), fl.Settings("job")) is Kind.AMOUNT
    assert kind_of(table(), fl.Settings("job", where={"job": [1, 2]})) is Kind.DECISION


def test_every_setting_that_can_be_idle_is_tried():
    limited = {name for name, about in ABOUT.items() if len(about.kinds) < len(Kind)}
    assert limited == {name for choices in CHOICES.values() for name in choices}


@pytest.mark.parametrize(("kind", "name"), IDLE)
def test_a_setting_with_no_effect_is_refused_or_noted_and_changes_nothing(kind, name):
    settings = fl.Settings(**AUDITS[kind], compare="sex", **CHOICES[name])
    if ABOUT[name].is_refused:
        for earlier in (None, plain(kind)):
            with pytest.raises(fl.InputError, match=f"is {kind.value}, so it cannot have `{name}`"):
                fl.run(table(), settings, earlier=earlier)
        return
    summary, expected = fl.run(table(), settings).summary(), plain(kind).summary()
    note = f"`{name}` has no effect here, because “{settings.target}” is {kind.value}."
    assert summary["notes"] == [note, *expected["notes"]]
    echoes = {"notes": None, "method": None, "scale": None}
    assert summary | echoes == expected | echoes


@pytest.mark.parametrize(
    ("choices", "note"),
    [
        ({"target": "pay", "reference": "M"}, "`reference` has no effect without `compare`."),
        ({"target": "mark", "threshold": 50, "set_aside": "zeros"}, "No zeros or outliers are set"),
    ],
)
def test_a_setting_that_lacks_what_it_acts_on_is_noted(choices, note):
    (told,) = fl.run(table(), fl.Settings(**choices)).origin
    assert told.startswith(note)
