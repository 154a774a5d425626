import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.design import Sign, describe_columns
from fairlasso.tables import read_table


def described(table, target, compare="ryhmä"):
    columns = describe_columns(read_table(table), fl.Settings(target, compare=compare))
    return {column.name: (column.role != "left_out", set(column.signs)) for column in columns}


@pytest.fixture
def paid(staff):
    return staff.rename(columns={"palkka": "salary", "vuodet": "years"})


@pytest.fixture
def decided(staff, rng):
    return staff.drop(columns="palkka").assign(hired=rng.random(600) < 0.4)


FOLLOWS = Sign.FOLLOWS_TARGET
HEADED = Sign.HEADED_LIKE_TARGET


@pytest.mark.parametrize(
    ("heading", "kept", "signs"),
    [
        ("k3", True, {FOLLOWS}),
        ("net pay", False, {FOLLOWS, HEADED}),
        ("salary 2 years ago", False, {FOLLOWS, HEADED}),
        ("household income", True, {FOLLOWS}),
        ("salary band midpoint", True, set()),
        ("hours", True, set()),
        ("pay grade", True, set()),
        ("years since pay rise", True, set()),
    ],
)
def test_it_takes_two_signs_to_start_left_out(paid, rng, heading, kept, signs):
    table = paid.assign(**{heading: paid["salary"] * rng.normal(0.7, 0.03, 600)})
    assert described(table, "salary")[heading] == (kept, signs)


def test_typos_do_not_hide_a_copy(paid, rng):
    net = paid["salary"] * rng.uniform(0.7, 0.85, 600) / np.where(rng.random(600) < 0.03, 1e3, 1)
    assert described(paid.assign(k3=net), "salary")["k3"] == (True, {FOLLOWS})


def test_a_short_scale_and_a_step_headed_like_pay_show_no_sign(paid, rng):
    scale = rng.integers(1, 6, 600)
    step = rng.integers(1, 15, 600)
    table = paid.assign(k3=scale, salary=paid["salary"] + 9_000 * scale, salary_pt=step)
    found = described(table, "salary")
    assert (found["k3"], found["salary_pt"]) == ((True, set()), (True, set()))


@pytest.mark.parametrize(("target", "sibling"), [("maths score", "reading score"), ("G3", "G1")])
def test_a_sibling_score_starts_left_out(staff, rng, target, sibling):
    table = staff.rename(columns={"palkka": target})
    table[sibling] = table[target] + rng.normal(0, 3_000, 600)
    assert described(table, target)[sibling] == (False, {FOLLOWS, HEADED})


@pytest.mark.parametrize("decimals", [0, 5])
def test_marks_that_add_up_to_the_target_are_marked(staff, rng, decimals):
    paper, oral = rng.normal(70, 10, (2, 600)).round()
    table = staff.assign(paper=paper, oral=oral, palkka=(0.7 * paper + 0.3 * oral).round(decimals))
    found = described(table, "palkka")
    assert found["paper"] == (False, {FOLLOWS, Sign.GIVES_TARGET})
    assert found["oral"] == (True, {Sign.GIVES_TARGET})


def test_an_exact_pay_formula_is_no_sum_of_marks(paid, rng):
    calls = rng.integers(0, 40, 600)
    table = paid.assign(calls=calls, salary=30_000 + 600 * paid["years"] + 250 * calls)
    assert described(table, "salary")["calls"] == (True, set())


@pytest.mark.parametrize(
    "fill",
    [
        lambda rows, x: np.where(rows, x, np.nan),
        lambda rows, x: np.where(rows, x, 0),
        lambda rows, x: np.where(rows, "Signed", "None yet"),
    ],
)
def test_a_field_that_is_filled_in_after_the_decision_starts_left_out(decided, rng, fill):
    late = fill(decided["hired"] & (rng.random(600) < 0.6), rng.gamma(4, 300, 600))
    assert described(decided.assign(k3=late), "hired")["k3"] == (False, {Sign.SETTLES_OUTCOME})


def test_a_job_that_hired_nobody_and_a_strong_cause_stay_in(decided, rng):
    job = rng.choice([*"ABC"], 600)
    site = rng.choice([*"PQRSTUVW"], 600)
    licence = rng.random(600) < 0.7
    hired = decided["hired"] & (job != "A") & (site != "P") & (licence | (rng.random(600) < 0.3))
    found = described(decided.assign(job=job, k3=site, k4=licence, hired=hired), "hired")
    assert [found[name] for name in ("job", "k3", "k4")] == [(True, set())] * 3


@pytest.mark.parametrize(
    ("from_score", "expected"),
    [
        (lambda score: np.maximum(score - 55, 0), (True, set())),
        (lambda score: np.where(score > 55, score, 0), (False, {Sign.SETTLES_OUTCOME})),
    ],
    ids=["a floor", "a stand-in"],
)
def test_the_end_of_a_trend_does_not_settle_the_outcome(decided, rng, from_score, expected):
    score = rng.uniform(45, 105, 600).round()
    table = decided.assign(k3=from_score(score), hired=decided["hired"] & (score > 80))
    assert described(table, "hired")["k3"] == expected


@pytest.mark.parametrize(
    ("heading", "agreement", "expected"),
    [
        ("k3", 0.985, (True, {Sign.TELLS_ATTRIBUTE})),
        ("k3", 0.93, (True, set())),
        ("observed race", 0.93, (False, {Sign.TELLS_ATTRIBUTE, Sign.HEADED_LIKE_ATTRIBUTE})),
    ],
)
def test_a_near_copy_of_the_attribute(paid, rng, heading, agreement, expected):
    race = rng.choice(["P", "Q"], 600, p=[0.85, 0.15])
    seen = np.where(np.arange(600) < 600 * agreement, race, np.where(race == "P", "Q", "P"))
    table = paid.assign(race=race, **{heading: seen})
    assert described(table, "salary", "race")[heading] == expected


@pytest.mark.parametrize(("heading", "kept"), [("band", True), ("salary band", False)])
def test_bands_beside_pay_may_be_its_scale(paid, heading, kept):
    table = paid.assign(**{heading: pd.cut(paid["salary"], 8).astype(str)})
    assert described(table, "salary")[heading] == (kept, {Sign.BANDS_OF_TARGET})


def test_a_copy_of_the_target_does_not_push_out_a_thin_category(paid, rng):
    title = rng.integers(0, 150, 600)
    salary = paid["salary"] + rng.normal(0, 3_000, 150)[title]
    table = paid.assign(työ=[f"t{k}" for k in title], salary=salary)
    table["k3"] = salary * rng.normal(0.7, 0.006, 600)
    assert described(table, "salary")["työ"] == (True, set())


def test_last_years_pay_is_no_length_of_time(paid, rng):
    table = paid.assign(prior_year=paid["salary"] * rng.normal(0.96, 0.02, 600))
    assert described(table, "salary")["prior_year"] == (True, {FOLLOWS})


def test_a_ranges_midpoint_is_no_copy_but_a_rounded_bonus_is(paid, rng):
    midpoint = rng.lognormal(11, 0.3, 40).round()[rng.integers(0, 40, 600)]
    salary = midpoint * rng.lognormal(0, 0.05, 600)
    bonus = (salary * rng.normal(0.1, 0.01, 600)).round(-2) // 200 * 200
    found = described(paid.assign(salary=salary, salary_midpoint=midpoint, bonus=bonus), "salary")
    assert (found["salary_midpoint"], found["bonus"]) == ((True, set()), (False, {FOLLOWS, HEADED}))


def test_the_largest_of_an_attributes_other_columns_starts_left_out(paid, rng):
    race = rng.choice(["white", "black", "hispanic", "asian"], 600, p=[0.4, 0.2, 0.25, 0.15])
    found = described(paid.join(pd.get_dummies(race, dtype=int)), "salary", "black")
    assert [found[name][0] for name in ("white", "hispanic", "asian")] == [False, True, True]


def test_two_columns_that_merely_exclude_each_other_are_no_attribute(paid, rng):
    male = rng.random(600) < 0.6
    table = paid.assign(male=male, pregnant=~male & (rng.random(600) < 0.2))
    levels = fl.audit(table, "salary", compare=["pregnant", "male"]).comparison.levels
    assert len(levels) == 2
