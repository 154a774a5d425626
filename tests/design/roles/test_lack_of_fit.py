import numpy as np
import pandas as pd
import pytest

import fairlasso as fl


def paid(staff, extra, **columns):
    return staff.assign(palkka=staff["palkka"] + extra, **columns)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(("count", "step"), [(4, 1), (12, 1), (40, 37), (200, 1)])
def test_numbered_jobs_get_a_level_each(staff, rng, described, count, step, log):
    job = rng.integers(0, count, 600)
    effect = rng.permutation(np.linspace(0, 15_000, count)) + 5_000 * (np.arange(count) % 2)
    found = described(paid(staff, effect[job], työ=1_001 + step * job), log=log)
    assert (found["työ"].role, found["vuodet"].role) == ("category", "number")


def test_codes_are_noted_and_the_paper_keeps_its_line(staff, rng, described):
    job = rng.integers(1, 13, 600)
    table = paid(staff, rng.normal(0, 6_000, 13)[job], työ=job)
    notes = fl.audit(table, "palkka").summary()["notes"]
    assert any(note.startswith("“työ”: numbers read as codes") for note in notes)
    assert described(table, method="paper")["työ"].role == "number"
    assert described(table, roles={"työ": "number"})["työ"].role == "number"


@pytest.mark.parametrize(
    "curve",
    [
        lambda x: -30 * (x - 20) ** 2,
        lambda x: 9_000 * np.log1p(x),
        lambda x: 2_000 * np.minimum(x, 10),
        lambda x: 100 * np.exp(x / 6),
    ],
)
def test_a_smooth_curve_stays_a_number(staff, described, curve):
    assert described(paid(staff, curve(staff["vuodet"])))["vuodet"].role == "number"


def test_a_count_with_wide_scatter_at_its_top_stays_a_number(staff, rng, described):
    sales = np.floor(rng.lognormal(2.5, 1, 600))
    table = paid(staff, 300 * sales * rng.normal(1, 1, 600), kaupat=sales)
    assert described(table)["kaupat"].role == "number"


def test_a_short_scale_gets_levels_only_if_it_bends(staff, rng, described):
    step = rng.integers(1, 6, 600)
    assert described(paid(staff, 3_000 * step, taso=step))["taso"].role == "number"
    assert described(paid(staff, 900 * step**2, taso=step))["taso"].role == "category"


def test_what_is_peculiar_to_people_does_not_make_codes_of_their_years(staff, rng, described):
    panel = pd.concat([staff[:120].assign(employee_id=np.arange(120))] * 8)
    assert described(paid(panel, rng.normal(0, 300, 960)))["vuodet"].role == "number"


@pytest.mark.parametrize("values", [[0.5], [0.5, 0.6, 0.8], ["osa", "tunti"]])
def test_a_blank_that_means_full_time_is_kept(staff, rng, described, values):
    part_time = rng.random(600) < 0.25
    share = pd.Series(rng.choice(values, 600)).where(part_time)
    assert described(paid(staff, -15_000 * part_time, osuus=share))["osuus"].role != "left_out"


def test_emptiness_is_judged_on_the_rows_that_have_a_target(staff, rng, described):
    table = staff.assign(tunnit=rng.normal(38, 3, 600), entinen=rng.normal(size=600))
    table.loc[200:, ["palkka", "tunnit"]] = np.nan
    table.loc[:199, "entinen"] = np.nan
    for missing in ("impute", "drop"):
        found = described(table, missing=missing)
        assert (found["tunnit"].role, found["entinen"].reason) == ("number", "empty")


def test_thin_levels_must_earn_their_rows(staff, rng, described):
    title = rng.integers(0, 400, 600)
    titles = [f"nimike {k}" for k in title]
    worth = rng.normal(0, 3_000, 400)[title]
    assert described(paid(staff, worth, työ=titles))["työ"].role == "category"
    assert "explain nothing" in described(staff.assign(työ=titles))["työ"].reason
    assert described(staff.assign(työ=titles), predictors=["työ"])["työ"].role == "category"


def test_a_count_headed_like_a_key_stays_if_pay_follows_it(staff, rng, described):
    count = rng.integers(0, 400, 600)
    assert described(paid(staff, 20 * count, staff_no=count))["staff_no"].role == "number"
    assert described(staff.assign(staff_no=count))["staff_no"].role == "left_out"


def test_levels_are_thin_in_a_short_table_too(staff, described):
    table = staff[:60].assign(huomio=[f"huomio {k % 28}" for k in range(60)])
    assert "explain nothing" in described(table)["huomio"].reason


def test_a_strong_thin_category_does_not_drown_a_weaker_one(staff, rng, described):
    title, team = rng.integers(0, 60, (2, 600))
    worth = rng.normal(0, 20_000, 60)[title] + rng.normal(0, 2_000, 60)[team]
    table = paid(staff, worth, työ=[f"t{k}" for k in title], tiimi=[f"r{k}" for k in team])
    found = described(table)
    assert (found["työ"].role, found["tiimi"].role) == ("category", "category")


def test_a_persons_number_is_no_count_though_pay_follows_it(staff, rng, described):
    people = paid(staff[:150], 40 * np.arange(150), staff_no=np.arange(150)).drop(columns="ryhmä")
    panel = paid(pd.concat([people] * 4), rng.normal(0, 300, 600))
    assert described(panel, compare=None)["staff_no"].role == "left_out"
