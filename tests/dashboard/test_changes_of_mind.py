"""What was said of one target, or of some values, must not act on the next."""

import json

import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.settings import ABOUT
from visiting import Visitor


def staff(rows=300):
    rng = np.random.default_rng(0)
    is_woman, years = rng.random(rows) < 0.5, rng.integers(0, 30, rows)
    fte = np.where(is_woman, rng.choice([0.5, 1], rows), 1)
    pay = (40_000 + 600 * years - 2_000 * is_woman + rng.normal(0, 2_000, rows)) * fte
    columns = {
        "staff_id": [f"E{k:04}" for k in range(rows)],
        "gender": np.where(is_woman, "F", "M"),
        "age": rng.integers(20, 65, rows),
        "site": rng.choice(["East", "North", "South"], rows),
        "years": np.where(rng.random(rows) < 0.05, np.nan, years),
        "fte": fte,
        "paid_hours": 174 * fte,
        "bonus": rng.integers(0, 2_000, rows),
        "salary": pay.round(),
        "budget": (pay * rng.normal(1, 0.05, rows)).round(),
        "mark": rng.integers(20, 100, rows),
        "status": rng.choice(["Hired", "Rejected", "Withdrew"], rows),
        "stayed": rng.choice(["yes", "no"], rows),
        "passed_tests": rng.integers(0, 6, rows),
        "p_abroad": rng.random(rows).round(3),
        "copies": rng.integers(1, 3, rows),
    }
    return pd.DataFrame(columns).to_csv(index=False).encode()


def uploaded(target):
    visitor = Visitor(data="Your own file")
    visitor.upload(staff())
    visitor.set("selectbox", "Target", target)
    return visitor


def load(visitor, settings):
    visitor.upload(settings.to_json().encode(), "settings.json", "Settings file")
    assert (visitor.errors, visitor.audit.settings.target) == ("", settings.target)


def audit_the_mark(visitor):
    visitor.set("selectbox", "Target", "mark")
    visitor.press("Run")
    assert (visitor.errors, visitor.stale) == ("", False)
    return visitor.audit.settings, visitor.audit.summary()


# Between them, these set every choice that is about a target.
OF_A_TARGET = {
    "salary": {
        "plus": "bonus",
        "per": "fte",
        "hours": "paid_hours",
        "full_time": 174,
        "log": True,
        "gamma": 900,
        "lam": 0.2,
        "reference": "F",
        "women": "F",
        "men": "M",
        "debias_by": "gender",
        "fair": "years",
        "exclude": "site",
        "roles": {"budget": "left_out"},
        "set_aside": ["zeros"],
    },
    "bonus": {"clues": "years", "debias_anyway": True},
    "budget": {"truth": "salary", "threshold": 40_000, "adverse": False, "predictors": "years"},
    "status": {
        "positive": "Rejected",
        "adverse": True,
        "truth": "stayed",
        "predicts": "no",
        "where": {"status": ["Hired", "Rejected"]},
    },
    "passed_tests": {"out_of": 5},
}
# And these say what the table is, or how any target is to be fitted.
OF_THE_TABLE = {
    "compare": ["gender", "age"],
    "cuts": {"age": [40]},
    "where": {"site": ["East", "North"]},
    "within": "site",
    "person": "staff_id",
    "probability": "p_abroad",
    "probability_of": "F",
    "count": "copies",
    "blanks": {"years": "value"},
    "curves": False,
    "missing": "drop",
    "method": "paper",
    "standardize": False,
    "starts": 2,
    "seed": 4,
    "debias": "raise",
    "read": fl.ReadOptions(decimal="."),
}


def test_every_choice_is_tried():
    tried = {name for choices in (*OF_A_TARGET.values(), OF_THE_TABLE) for name in choices}
    assert tried | {"target", "benefit"} == ABOUT.keys()  # adverse=False sets the last


@pytest.mark.parametrize("target", OF_A_TARGET)
def test_a_new_target_gives_what_a_fresh_upload_gives(target):
    visitor = uploaded(target)
    load(visitor, fl.Settings(target, compare="gender", debias="balance", **OF_A_TARGET[target]))
    assert audit_the_mark(visitor) == audit_the_mark(uploaded("mark"))


def test_so_it_does_after_the_sidebar_and_the_result_were_used():
    visitor = uploaded("salary")
    visitor.set("multiselect", "Add to the target", ["bonus"])
    visitor.set("multiselect", "Divide by", ["fte"])
    visitor.set("selectbox", "Or by these hours", "paid_hours")
    visitor.set("text_input", "Hours of full time", "174")
    visitor.set("multiselect", "Predictors", ["site"])
    visitor.set("toggle", "Log scale", True)
    visitor.set("number_input", "γ", 900.0)
    visitor.press("Run")
    visitor.press("Confirm the ticked")
    visitor.rerun("Groups")
    visitor.set("selectbox", "Compare with this group", "F")
    visitor.set("selectbox", "The truth", "budget")
    visitor.set("text_input", "Pass mark", "40000")
    visitor.set("toggle", "It harms the person", True)
    assert audit_the_mark(visitor) == audit_the_mark(uploaded("mark"))
    assert visitor.widget("multiselect", "Divide by").value == []


def test_what_was_said_of_the_table_stays():
    visitor = uploaded("salary")
    load(visitor, fl.Settings("salary", **OF_THE_TABLE))
    settings, _ = audit_the_mark(visitor)
    expected = json.loads(fl.Settings("mark", **OF_THE_TABLE).to_json())
    assert json.loads(settings.to_json()) | {"columns": []} == expected


def test_a_column_gives_up_its_other_use_to_become_the_target():
    visitor = uploaded("salary")
    load(
        visitor, fl.Settings("salary", compare=["gender", "mark"], cuts={"mark": 50}, within="mark")
    )
    settings, _ = audit_the_mark(visitor)
    assert (settings.compare, settings.cuts, settings.within) == ("gender", {}, None)


def test_new_values_to_count_drop_their_harm_and_answers_but_not_the_rows():
    visitor = uploaded("status")
    rows = {"status": ("Hired", "Rejected")}
    said = {"adverse": True, "reference": "F", "fair": "years", "exclude": "site"}
    load(visitor, fl.Settings("status", compare="gender", positive="Rejected", where=rows, **said))
    visitor.set("multiselect", "Values to count", ["Hired"])
    visitor.press("Run")
    assert visitor.audit.settings == fl.Settings(
        "status", compare="gender", positive="Hired", where=rows
    )


def test_a_choice_whose_field_is_hidden_has_no_effect_until_it_returns():
    visitor = uploaded("mark")
    visitor.set("toggle", "Log scale", True)
    visitor.set("text_input", "Pass mark", "50")
    visitor.press("Run")
    assert (visitor.audit.settings.log, visitor.audit.origin) == (False, ())
    visitor.set("text_input", "Pass mark", "")
    assert visitor.widget("toggle", "Log scale").value


def test_the_page_names_a_field_by_its_label():
    visitor = uploaded("status")
    visitor.press("Run")
    assert any("with “Values to count”" in each.proto.body for each in visitor.app.get("html"))
    visitor.set("multiselect", "Values to count", ["Hired"])
    visitor.press("Run")
    visitor.rerun("Data")
    assert any("with “Keep only some rows”" in each.proto.body for each in visitor.app.get("html"))
