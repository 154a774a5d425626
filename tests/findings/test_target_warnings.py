import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from decisions import scores


@pytest.fixture
def people(rng):
    return pd.DataFrame({"gender": rng.choice([*"FM"], 600), "years": rng.normal(10, 3, 600)})


def asked(table, target, **choices):
    cautions = fl.audit(table, target, compare="gender", **choices).cautions
    return [each.action for each in cautions]


@pytest.mark.parametrize(
    ("name", "shares", "asks"),
    [
        ("action_taken", [0.2] * 5, True),
        ("lar17", [0.55, 0.04, 0.27, 0.11, 0.03], True),
        ("children", [0.4, 0.3, 0.2, 0.07, 0.03], False),
        ("rating", [0.3, 0.05, 0.1, 0.15, 0.4], False),
    ],
)
def test_numbers_that_may_be_codes_are_asked_about_once(people, rng, name, shares, asks):
    table = people.assign(**{name: rng.choice([1, 2, 3, 4, 5], 600, p=shares)})
    assert ("They are amounts" in asked(table, name)) == asks
    assert "They are amounts" not in asked(table, name, roles={name: "number"})


def test_predicted_classes_are_not_subtracted_in_silence(people, rng):
    truth = rng.integers(0, 3, 600)
    table = people.assign(truth=truth, guess=np.where(rng.random(600) < 0.8, truth, 1))
    assert "If they are classes" in fl.audit(table, "guess", truth="truth").warnings[0]
    result = fl.audit(table, "guess", truth="truth", compare="gender", positive=1)
    women = table[(table["gender"] == "F") & (table["guess"] == 1)]
    precision = result.comparison.level("F").rates["precision"].value
    assert precision == pytest.approx((women["truth"] == 1).mean())


@pytest.mark.parametrize(
    ("name", "values", "positive", "asks"),
    [
        ("hired", ["yes", "no"], None, False),
        ("hired", ["yes", "no"], "no", True),
        ("not_hired", [1, 0], None, True),
        ("loan_approved", [1, 0], None, False),
        ("selected_for_layoff", [1, 0], None, True),
        ("denied", [1, 0], "0", False),
        ("arrest", [1, 0], None, True),
        ("frisk", [1, 0], None, True),
        ("decision", [1, 0], None, True),
        ("decision", ["Granted", "Refused"], "Granted", False),
        ("approved", ["Red", "Green"], "Red", True),
    ],
)
def test_help_or_harm_is_asked_unless_the_words_show_a_benefit(
    people, rng, name, values, positive, asks
):
    table = people.assign(**{name: rng.choice(values, 600)})
    assert ("It is a harm" in asked(table, name, positive=positive)) == asks
    for answer in (True, False):
        assert "It is a harm" not in asked(table, name, positive=positive, adverse=answer)


def test_a_third_code_in_the_truth_is_asked_about(risks):
    table = risks.assign(event=risks["event"].mask(risks.index < 200, -1))
    assert "“event” holds only −1, 0 and 1" in fl.audit(table, "risk", truth="event").warnings[0]
    words = table.replace({"event": {-1: "Pending", 0: "Paid", 1: "Default"}})
    with pytest.raises(fl.InputError, match="name the value that it predicts"):
        fl.audit(words, "risk", truth="event")
    result = fl.audit(words, "risk", truth="event", threshold=0.3, predicts=["Default", "Pending"])
    assert result.design.target.truth.counted == "Default or Pending"


def test_truths_of_zero_are_not_skipped_in_silence(people, rng):
    table = people.assign(visits=rng.poisson(np.exp(rng.normal(1, 1, 600))))
    table["estimate"] = table["visits"] + rng.uniform(0.1, 1, 600)
    result = fl.audit(table, "estimate", truth="visits", log=True)
    assert {"log": False} in [each.change for each in result.cautions]
    assert any("for a “visits” of zero" in note for note in result.data_notes)


def test_the_answer_that_it_helps_is_saved(people, rng):
    table = people.assign(frisk=rng.integers(0, 2, 600))
    saved = fl.audit(table, "frisk", compare="gender", adverse=False).settings.to_json()
    assert fl.run(table, fl.Settings.from_json(saved)).warnings == ()


@pytest.fixture(scope="module")
def risks():
    return scores(3_000, 0, 0.3, 0, 0.5).rename(columns={"group": "gender"})


def test_a_model_worse_than_chance_can_be_turned_round(risks):
    table = risks.assign(guess=risks["risk"] < 0.3).drop(columns="risk")
    choices = {"compare": "gender", "truth": "event", "adverse": False}
    (caution,) = fl.audit(table, "guess", **choices).cautions
    assert "worse than chance" in caution.text
    result = fl.audit(table, "guess", **choices, **caution.change)
    assert (result.warnings, result.design.target.truth.counted) == ((), "0")


def test_approval_predicts_no_default(risks):
    table = pd.DataFrame(
        {"gender": risks["gender"], "approved": risks["risk"] < 0.3, "defaulted": risks["event"]}
    )
    result = fl.audit(table, "approved", compare="gender", truth="defaulted")
    assert "predicts that “defaulted” is 0" in result.summary()["audited"]
    assert result.warnings == ()


def test_a_truth_for_the_approved_alone_gives_precision_alone(risks):
    approved = risks["risk"] < 0.3
    table = risks[["gender"]].assign(approved=approved, repaid=(1 - risks["event"]).where(approved))
    result = fl.audit(table, "approved", compare="gender", truth="repaid")
    assert {gap.metric for gap in result.comparison.error_gaps} == {"precision"}
    assert result.summary()["comparison"]["levels"][0]["false_negative_rate"] is None
    assert "no false positive or false negative rate can be measured" in result.warnings[0]


def test_an_estimate_in_another_unit_is_worse_than_a_guess(people, rng):
    price = rng.normal(300_000, 50_000, 600)
    table = people.assign(price=price, estimate=(price + rng.normal(0, 9_000, 600)) / 1_000)
    assert "in the same unit" in fl.audit(table, "estimate", truth="price").warnings[0]
