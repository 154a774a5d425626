import numpy as np
import pandas as pd
import pytest

ROWS = np.arange(600)


@pytest.fixture
def staff(staff, rng):
    return staff.assign(myöhemmin=rng.integers(0, 2, 600), tunnit=rng.normal(35, 5, 600))


@pytest.mark.parametrize(
    "twin",
    [
        lambda t, woman: 1 + woman,
        lambda t, woman: np.where(woman ^ (ROWS < 4), "a", "b"),
        lambda t, woman: np.where(woman, "x", None),
        lambda t, woman: np.where(ROWS % 3, 1.0 * woman, np.nan),
        lambda t, woman: np.where(ROWS % 9, np.where(woman, "Ms", "Mr"), "Dr"),
        lambda t, woman: woman * t["myöhemmin"],
        lambda t, woman: woman * t["tunnit"],
        lambda t, woman: woman * (t["vuodet"] - 17.5),
        lambda t, woman: (1 + woman) * t["tunnit"],
        lambda t, woman: woman * (1 + ROWS / 7),
        lambda t, woman: woman & (t["yksikkö"] == "Hoito"),
        lambda t, woman: t["ryhmä"] + t["yksikkö"],
    ],
)
def test_a_column_made_from_the_attribute_is_left_out_alone(staff, described, twin):
    table = staff.assign(toinen=twin(staff, staff["ryhmä"] == "N"))
    found = described(table)
    assert [name for name, c in found.items() if c.role == "left_out"] == ["ryhmä", "toinen"]
    assert "known attribute" in found["toinen"].reason
    assert described(table, roles={"toinen": "category"})["toinen"].role == "category"


def test_a_flag_for_one_level_of_any_attribute_is_left_out(staff, described):
    table = staff.assign(hoito=1 * (staff["yksikkö"] == "Hoito"))
    assert described(table)["hoito"].role == "number"
    assert described(table, compare=("ryhmä", "yksikkö"))["hoito"].role == "left_out"


@pytest.mark.parametrize(
    ("name", "job"),
    [
        ("työ", lambda woman: np.where(woman & (ROWS % 2 == 0), "kätilö", "muu")),
        ("työ", lambda woman: 1 * (woman & (ROWS % 2 == 0))),
        ("työ", lambda woman: np.char.add(np.where(woman, "a", "b"), (ROWS % 3).astype(str))),
        ("työ", lambda woman: np.where(woman ^ (ROWS % 12 == 0), "hoitaja", "kuski")),
        ("job", lambda woman: np.where(woman, "nurse", "driver")),
    ],
)
def test_a_job_that_one_sex_holds_stays(staff, described, name, job):
    jobs = job(staff["ryhmä"] == "N")
    pay = staff["palkka"] + 2_000 * pd.factorize(jobs)[0]
    assert described(staff.assign(**{name: jobs}, palkka=pay))[name].role != "left_out"


def test_a_finer_code_of_the_attribute_that_explains_nothing_is_left_out(staff, described):
    table = staff.assign(luokka=ROWS % 3 + 3 * (staff["ryhmä"] == "N"))
    assert described(table)["luokka"].reason == "restates the known attribute"


def test_what_fixes_the_probability_is_left_out(staff, rng, described):
    district = rng.integers(0, 30, 600)
    p = rng.dirichlet([1, 1, 1], 30)[district].round(2)
    table = staff.assign(p=p[:, 0], q=p[:, 1], r=p[:, 2], prosentti=100 * p[:, 0])
    found = described(table.assign(alue=[f"alue {k}" for k in district]), probability="p")
    assert {name for name, c in found.items() if "probability" in c.reason} == {
        *("p", "q", "r", "prosentti", "alue")
    }
    assert (found["p"].role, found["p"].kind) == ("left_out", "number")


def test_thin_levels_do_not_fix_a_probability(staff, rng, described):
    title = rng.integers(0, 400, 600)
    table = staff.assign(p=rng.random(600), työ=[f"t{k}" for k in title])
    table["palkka"] += 30 * title
    assert described(table, probability="p")["työ"].role == "category"


@pytest.mark.parametrize("subtotal", [False, True])
def test_every_part_of_a_total_is_left_out(staff, rng, described, subtotal):
    base = staff["palkka"]
    extra = rng.gamma(2, 3_000, 600).round()
    fixed = pd.Series(1_200.0, index=ROWS).where(ROWS % 3 == 0)
    holiday = (0.08 * (base + extra + fixed.fillna(0))).round(2)
    parts = {"perus": base, "lisä": extra, "kiinteä": fixed, "loma": holiday}
    total = pd.DataFrame(parts).sum(axis=1)
    parts |= {"välisumma": base + extra} if subtotal else {}
    found = described(staff.assign(**parts, palkka=total))
    assert {name for name, c in found.items() if "restates the target" in c.reason} == set(parts)
