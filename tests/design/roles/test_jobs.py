import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.findings import answers
from gaps import known

FORMS = {
    "German": ("Lehrer", "Lehrerin", "Arzt", "Ärztin", "Leiter Vertrieb", "Leiterin Vertrieb"),
    "Spanish": ("Vendedor", "Vendedora", "Jefe", "Jefa", "Técnico senior", "Técnica senior"),
    "French": ("Directeur", "Directrice", "Vendeur", "Vendeuse", "Employé", "Employée"),
}


def payroll(rng, forms, masculine_women=0.0):
    woman = rng.random(900) < 0.5
    job = np.clip(rng.normal(1.3 - 0.6 * woman, 1), 0, 2).round().astype(int)
    feminine = woman & (rng.random(900) >= masculine_women)
    pay = 40_000 + 8_000 * job - 2_000 * woman + rng.normal(0, 2_000, 900)
    titles = np.array(forms)[2 * job + feminine]
    return pd.DataFrame({"sex": np.where(woman, "F", "M"), "k3": titles, "pay": pay})


@pytest.mark.parametrize("forms", FORMS.values(), ids=FORMS)
def test_a_feminine_and_a_masculine_title_are_one_job(rng, forms):
    result = fl.audit(payroll(rng, forms), "pay", compare="sex", reference="M", within="k3")
    assert result.comparison.gaps[0].adjusted == pytest.approx(-2_000, abs=400)
    assert {each.place.value for each in result.known.within} >= {" / ".join(sorted(forms[:2]))}
    assert any("differ only in their ending" in note for note in result.data_notes)


def test_the_titles_are_tried_apart_too(rng):
    table = payroll(rng, FORMS["German"], masculine_women=0.15)
    found = known(table, compare="sex", reference="M")
    (apart,) = (each for each in found.alternatives["sex"] if "roles" in each.guess.change)
    assert apart.gap.rows < found.comparisons[0].gaps[0].rows == 900
    assert found.cautions == ()


@pytest.mark.parametrize(
    "titles",
    [
        ("Clerk II", "Clerk I", "Analyst 2", "Analyst 1", "Plant A", "Plant B"),
        ("Security", "Secretary", "Driver", "Nurse", "Carpenter", "Carer at home"),
        ("Packer", "Packager", "Driver", "Nurse", "Carpenter", "Clerk"),
    ],
)
def test_other_jobs_that_one_sex_holds_stay_apart(rng, titles):
    table = payroll(rng, titles).rename(columns={"k3": "job"})
    assert known(table, compare="sex").comparisons[0].gaps[0].adjusted is None


@pytest.fixture
def coded(staff, rng):
    job = rng.integers(0, 6, 600)
    words = np.array(["Hoitaja", "Myyjä", "Kokki", "Johtaja", "Siivooja", "Opettaja"])[job]
    return staff.assign(työ=words, palkka=staff["palkka"] + 2_000 * (job % 4)), job


@pytest.mark.parametrize("spell", [lambda k: 110 + 7 * k, lambda k: f"A{k}"])
def test_of_a_code_and_its_words_the_words_stay(coded, described, spell):
    table, job = coded
    table = table.assign(koodi=[*map(spell, job)])
    columns = described(table)
    assert (columns["työ"].role, columns["koodi"].role) == ("category", "left_out")
    assert described(table, exclude="työ")["koodi"].role != "left_out"
    assert described(table, fair="koodi")["koodi"].role != "left_out"
    change = answers([*columns.values()], fl.Settings("palkka"), [], ["työ"])
    assert change["exclude"] == ("työ", "koodi")


def test_a_code_that_says_more_than_the_words_stays(coded, described, rng):
    table, job = coded
    finer = [f"A{k}" for k in np.where((job == 0) & (rng.random(600) < 0.5), 9, job)]
    assert described(table.assign(koodi=finer))["koodi"].role == "category"
