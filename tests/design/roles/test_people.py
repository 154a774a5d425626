import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.design import build_design
from fairlasso.tables import read_table

SYLLABLES = ["ka", "lo", "mi", "nu", "pe", "ro", "su", "ti"]


def words(rng, count):
    return ["".join(parts).title() for parts in rng.choice(SYLLABLES, (count, 4))]


def names(rng, count, form="{0} {1}"):
    return np.array([form.format(*words(rng, 2)) for _ in range(count)], dtype=object)


def people(table, **choices):
    settings = fl.Settings("palkka", compare="ryhmä", **choices)
    subjects = build_design(read_table(table), settings).subjects
    return len(table) if subjects is None else len(np.unique(subjects))


@pytest.fixture
def panel(staff, rng):
    """100 people, in 6 rows each."""
    table = pd.concat([staff[:100]] * 6, ignore_index=True)
    return table.assign(palkka=table["palkka"] + rng.normal(0, 500, 600))


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("employee_id", lambda rng: np.arange(100)),
        ("henkilö", lambda rng: 500 + np.arange(100)),
        ("henkilö", lambda rng: [f"H{k}" for k in range(100)]),
        ("henkilö", lambda rng: names(rng, 100)),
        ("Name", lambda rng: names(rng, 100)),
    ],
)
def test_people_are_known_under_any_heading(panel, rng, described, name, label):
    table = panel.assign(**{name: np.tile(label(rng), 6)}, id=rng.permutation(9_000)[:600])
    assert people(table) == 100
    assert described(table)[name].role == "left_out"


def test_a_starting_salary_tells_people_apart_and_stays_a_number(panel, rng, described):
    table = panel.assign(alku=np.tile(20_000 + rng.permutation(9_000)[:100], 6))
    assert (people(table), described(table)["alku"].role) == (100, "number")


@pytest.mark.parametrize("stand_in", ["N/D", "Ei Tiedossa", None])
@pytest.mark.parametrize("name", ["Name", "nimi"])
def test_a_stand_in_is_not_one_person(staff, rng, described, name, stand_in):
    table = staff.assign(**{name: np.where(np.arange(600) < 450, stand_in, names(rng, 600))})
    assert people(table) == people(table, person=name) == 600
    assert described(table)[name].role == "left_out"


def test_namesakes_are_not_merged(staff, rng):
    assert people(staff.assign(Name=rng.choice(names(rng, 300), 600))) == 600


def test_the_chosen_person_counts_even_if_few_repeat(staff, described):
    number = np.r_[11, 11, 12, 12, 0, 0, 0, [99_999] * 40, np.nan, np.nan, 13:564]
    table = staff.assign(h=number)
    assert people(table, person="h") == 598
    assert described(table, person="h")["h"].role == "left_out"


@pytest.mark.parametrize("form", ["{0} {1}", "{1}, {0}", "{0[0]}. {1}", "{0} van der {1}"])
def test_names_are_masked_and_still_adjusted_for(staff, rng, form):
    bosses = names(rng, 5, form)
    boss = rng.integers(0, 5, 600)
    table = staff.assign(esimies=bosses[boss], palkka=staff["palkka"] + 3_000 * boss)
    result = fl.audit(table, "palkka", compare="ryhmä")
    assert any(each.column == "esimies" for each in result.predictors)
    assert not any(name in str(result.summary()) for name in bosses)


@pytest.mark.parametrize(
    ("name", "levels"),
    [
        ("työ", ["Software Engineer", "Sales Associate", "Graphic Designer"]),
        ("paikka", ["New York", "San Diego", "Santa Fe"]),
        ("paikka", ["Oulu", "Turku", "Uusi Kaupunki"]),
        ("paikka", ["Tehdas A", "Tehdas B"]),
        ("city", ["Santa Fe", "Buenos Aires", "Kuala Lumpur"]),
    ],
)
def test_jobs_and_places_keep_their_labels(staff, rng, described, name, levels):
    column = described(staff.assign(**{name: rng.choice(levels, 600)}))[name]
    assert (column.role, column.personal) == ("category", False)


def test_units_inside_a_compared_department_are_no_people(staff, rng, described):
    team = rng.integers(0, 40, 600)
    table = staff.assign(osasto=[f"o{k // 4}" for k in team], tiimi=[f"t{k}" for k in team])
    assert not described(table, compare="osasto")["tiimi"].identifies
