import numpy as np
import pandas as pd
import pytest

from fairlasso.design import clear_target, likely_attributes, likely_probability
from fairlasso.tables import read_table


def drawn(*levels, seed=0):
    return np.random.default_rng(seed).choice(levels, 200)


@pytest.mark.parametrize(
    ("name", "levels", "likely"),
    [
        ("Geschlecht", (1, 2), True),
        ("v12", ("M", "F"), True),
        ("v12", ("Mujer", "Hombre"), True),
        ("is_female", (0, 1), True),
        ("frau", (0, 1), True),
        ("foreign.born", (0, 1), True),
        ("Ethnic group", ("A", "B", "C"), True),
        ("v12", ("White", "Black", "Asian", "Other"), True),
        ("paint", ("White", "Black", "Red"), False),
        ("size", ("S", "M", "L"), False),
        ("marital status", ("M", "S", "W", "D"), False),
        ("manager gender", ("M", "F"), False),
        ("women", (0, 1, 2, 3), False),
        ("race", tuple(range(60)), False),
        ("nationality", tuple(range(20)), False),
        ("region", ("North", "South"), False),
    ],
)
def test_an_attribute_is_known_by_heading_or_content(payroll, name, levels, likely):
    table = read_table(payroll.assign(**{name: drawn(*levels)}))
    assert likely_attributes(table, "pay") == ((name,) if likely else ())


def test_sex_comes_first_and_nothing_comes_twice(payroll):
    race = drawn("White", "Black", "Asian")
    sex = drawn("F", "M", seed=1)
    table = payroll.assign(black=1 * (race == "Black"), race=race, female=1 * (sex == "F"), sex=sex)
    assert likely_attributes(read_table(table), "pay") == ("sex", "race")


@pytest.mark.parametrize(
    ("name", "top", "likely"),
    [
        ("p_black", 1, True),
        ("ProbFemale", 100, True),
        ("bisg", 1, True),
        ("p_black", 500, False),
        ("fte", 1, False),
        ("p_higher", 1, False),
        ("racePctWhite", 1, False),
        ("probability of leaving", 1, False),
    ],
)
def test_likely_probability(payroll, name, top, likely):
    table = read_table(payroll.assign(**{name: np.linspace(0, top, 200)}))
    assert likely_probability(table, "pay") == (name if likely else None)


@pytest.mark.parametrize(
    ("names", "target"),
    [
        (["age", "wage", "lwage", "expersq"], "wage"),
        (["base salary", "bonus pay", "parents income"], "base salary"),
        (["pay (for the hours worked)", "hours on full pay"], "pay (for the hours worked)"),
        (["age", "score", "weight"], None),
        (["salary 2023", "salary 2024"], None),
    ],
)
def test_a_target_is_preselected_only_where_it_is_clear(names, target):
    numbers = np.random.default_rng(0).normal(size=(50, len(names)))
    assert clear_target(read_table(pd.DataFrame(numbers, columns=names))) == target


def test_f_and_m_are_no_sex_beside_a_column_that_is():
    table = pd.DataFrame({"sex": ["Female", "Male"] * 30, "charge": ["F", "F", "M"] * 20, "y": 1.0})
    assert likely_attributes(read_table(table), "y") == ("sex",)


def test_m_and_w_among_marital_states_are_no_sex():
    table = pd.DataFrame({"k": np.resize([*"MMMWWSD"], 70), "y": 1.0})
    assert likely_attributes(read_table(table), "y") == ()


def test_a_decision_is_preselected_by_its_heading():
    table = pd.DataFrame({"hired": drawn("yes", "no"), "remote": drawn("yes", "no", seed=1)})
    assert clear_target(read_table(table)) == "hired"


def test_a_column_that_is_headed_as_one_sex_is_the_sex():
    table = pd.DataFrame({"female": [0, 1] * 30, "charge": ["F", "F", "M"] * 20, "y": 1.0})
    assert likely_attributes(read_table(table), "y") == ("female",)


def test_words_under_a_longer_heading_come_before_their_codes(rng):
    race = rng.choice(["White", "Asian", "Joint", "Mixed", "Other", "Withheld"], 300)
    sex = rng.choice(["Joint", "Male", "Female"], 300, p=[0.5, 0.3, 0.2])
    codes = {name: rng.integers(1, 4, 300) for name in ("race 1", "race 2", "sex")}
    table = pd.DataFrame({**codes, "recorded race": race, "recorded sex": sex, "pay": range(300)})
    assert likely_attributes(read_table(table), "pay") == ("recorded sex", "recorded race")
