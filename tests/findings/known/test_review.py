import json
import shlex

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import fairlasso as fl
import payrolls
from fairlasso.cli import main
from fairlasso.datasets import DATASETS
from fairlasso.output.text import render_text
from gaps import known


def audited(table, target="salary", **choices):
    return known(table, target, **{"compare": "gender", "reference": "M", **choices})


def asked(table, target="salary", **choices):
    return {each.column: each for each in audited(table, target, **choices).review.questions}


def gap_of(table, target="salary", **choices):
    return audited(table, target, **choices).comparisons[0].gaps[0].adjusted


def answered(table, target, unfair, **choices):
    """After one round, by an analyst who knows the columns."""
    names = [each.column for each in known(table, target, **choices).review.questions]
    fair, exclude = [n for n in names if n not in unfair], [n for n in names if n in unfair]
    return known(table, target, fair=fair, exclude=exclude, **choices)


@pytest.fixture
def with_net(office, rng):
    return office.assign(k3=office["salary"] * rng.normal(0.7, 0.01, 1_500))


def test_the_two_figures_are_those_of_least_squares(office):
    def gap(*columns):
        return -smf.ols("+".join(["salary ~ gender", *columns]), office).fit().params["gender[T.M]"]

    found = audited(office, curves=False, roles={"grade": "number"})
    (years,) = (each for each in found.review.questions if each.column == "years")
    assert years.alone == pytest.approx(gap() - gap("years"))
    assert years.part == pytest.approx(found.comparisons[0].gaps[0].part_of("years"))
    assert (years.kept, years.sign) == (True, None)


def test_a_category_is_measured_with_every_level(office, rng):
    floor = np.where(rng.random(1_500) < np.where(office["gender"] == "F", 0.7, 0.3), "A", "B")
    table = office.assign(floor=floor, salary=office["salary"] - 3_000 * (floor == "A"))
    raw, alone = (smf.ols(f"salary ~ gender{more}", table).fit() for more in ("", " + floor"))
    difference = alone.params["gender[T.M]"] - raw.params["gender[T.M]"]
    assert asked(table)["floor"].alone == pytest.approx(difference)


def test_only_columns_that_carry_the_gap_are_asked_about_signs_first(office, rng):
    table = office.assign(lot=rng.normal(size=1_500), bonus=rng.gamma(4, 300, 1_500))
    questions = asked(table)
    assert "lot" not in questions
    assert [*questions][:2] == ["bonus", "years"]


@pytest.mark.parametrize(
    "derive",
    [
        lambda t, noise: t["salary"] * (0.72 + 0.01 * noise),
        lambda t, noise: (t["salary"] / 1e3) ** 2 * (1 + 0.03 * noise),
        lambda t, noise: (t["salary"] + 900 * noise).rank(pct=True),
        lambda t, noise: pd.qcut(t["salary"] + 900 * noise, 10, labels=False),
        lambda t, noise: t["salary"] + 3_500 * noise,
    ],
)
def test_a_column_that_follows_the_target_is_named_with_both_figures(office, rng, derive):
    found = audited(office.assign(k3=derive(office, rng.normal(size=1_500))))
    (caution,) = found.cautions
    assert f"Without “k3”, it is {-gap_of(office):,.0f} lower" in caution.text
    assert (caution.change, found.review.questions[0].column) == ({"exclude": ("k3",)}, "k3")


@pytest.mark.parametrize(
    "derive",
    [
        lambda t, noise: t["salary"] - 4_000 * t["grade"] + 150 * noise,
        lambda t, noise: t.groupby("grade")["salary"].rank(pct=True).round(2),
        lambda t, noise: 1 * ((t["gender"] == "M") & (noise < 1)),
    ],
)
def test_a_column_with_no_sign_is_settled_in_one_round(office, rng, derive):
    table = office.assign(k3=derive(office, rng.normal(size=1_500)))
    assert "k3" in asked(table)
    found = answered(table, "salary", ["k3"], compare="gender", reference="M")
    assert found.comparisons[0].gaps[0].adjusted == pytest.approx(gap_of(office))
    assert (found.review.questions, found.cautions) == ((), ())


def test_copies_are_turned_together_in_one_warning(with_net, rng):
    table = with_net.assign(k4=with_net["salary"] * rng.normal(0.2, 0.003, 1_500))
    table["net pay"] = table["salary"] * rng.normal(0.7, 0.01, 1_500)
    (caution,) = audited(table).cautions
    assert caution.change == {"exclude": ("k3", "k4")}


def test_a_column_that_copies_hide_is_asked_about_in_the_first_round(rng):
    woman = rng.random(4_000) < 0.5
    skill = rng.normal(size=4_000)
    # By itself it says nothing of the mark, since the skilled are given harder papers.
    hardness = skill + rng.normal(size=4_000) + woman
    mark = 2 * skill - hardness + rng.normal(size=4_000)
    table = pd.DataFrame({"gender": np.where(woman, "F", "M"), "skill": skill, "mark": mark})
    table = table.assign(hardness=hardness, k3=mark + rng.normal(0, 0.08, 4_000))
    assert "hardness" in asked(table, "mark")
    assert answered(table, "mark", ["k3"], compare="gender").review.questions == ()


@pytest.mark.parametrize(
    "answer",
    [{"fair": "k3"}, {"exclude": "k3"}, {"roles": {"k3": "number"}}, {"predictors": ["k3"]}],
)
def test_an_answered_column_is_not_asked_about_again(with_net, answer):
    found = audited(with_net, **answer)
    assert "k3" not in [each.column for each in found.review.questions]
    assert found.cautions == ()


def test_confirming_the_fitted_columns_changes_no_figure(with_net):
    assert gap_of(with_net, fair=[*asked(with_net)]) == gap_of(with_net)


def test_a_column_that_starts_left_out_is_fitted_once_it_is_fair(with_net):
    table = with_net.rename(columns={"k3": "starting salary"})
    question = asked(table)["starting salary"]
    assert (question.kept, question.part) == (False, 0)
    assert gap_of(table) == pytest.approx(gap_of(with_net, exclude="k3"))
    assert gap_of(table, fair="starting salary") == pytest.approx(gap_of(with_net))
    assert audited(table).cautions[0].change == {"fair": ("starting salary",)}


def test_a_column_that_was_left_out_by_its_look_is_listed_without_a_warning(office):
    table = office.rename(columns={"salary": "score"})
    found = audited(table.assign(k3=pd.cut(table["score"], 5).astype(str)), "score")
    assert (found.review.questions[0].column, found.review.questions[0].kept) == ("k3", False)
    assert found.cautions == ()


def test_a_ratio_to_the_midpoint_is_asked_about_however_wide_the_scale():
    for seed in range(8):
        rng = np.random.default_rng(seed)
        grade, woman = rng.integers(0, 10, 200), rng.random(200) < 0.5
        ratio = np.exp(rng.normal(-0.03 * woman, 0.04))
        table = pd.DataFrame({"gender": np.where(woman, "F", "M"), "k3": ratio.round(2), "lot": 1})
        table = table.assign(grade=grade, salary=30_000 * 1.25**grade * ratio)
        assert "k3" in asked(table, log=True, fair="grade", exclude="lot")


def test_a_column_that_carries_the_gap_only_with_another_is_asked_about(office, rng):
    senior, woman = office["unit"].isin(["Legal", "Works"]), office["gender"] == "F"
    named = rng.random(1_500) < np.where(senior == woman, 0.15, 0.85)
    table = office.assign(k3=np.where(named, "Named", "Not named yet"))
    table["salary"] += 8_000 * (named & senior)
    assert {"k3", "unit"} <= asked(table).keys()


def test_names_are_not_asked_about(rng):
    for seed in range(10):
        table = payrolls.staff(600, seed, -2_000)
        assert "k3" not in asked(table.assign(k3=[f"x{k}" for k in rng.integers(0, 250, 600)]))


def test_a_probability_has_a_review_too(with_net, rng):
    p = payrolls.chance_of((with_net["gender"] == "F").to_numpy(), rng)
    found = known(with_net.drop(columns="gender").assign(p=p), "salary", probability="p")
    assert found.review.questions[0].column == "k3"


def test_without_an_attribute_no_column_starts_left_out(with_net):
    table = with_net.drop(columns="gender").rename(columns={"k3": "net pay"})
    summary = fl.audit(table, "salary").summary()
    assert {each["now"] for each in summary["review"]} == {"fair"}
    assert "left_out" not in [each["role"] for each in summary["columns"]]


def test_no_gap_says_in_the_headline_that_nobody_has_confirmed_the_columns():
    table = payrolls.staff(1_500, 1)
    table["bonus"] = np.random.default_rng(2).gamma(4, 300, 1_500)  # asked about, but no reason
    before = fl.audit(table, "salary", compare="gender").summary()
    assert "nobody has confirmed “years” and “grade” as fair reasons" in before["headline"]
    assert not before["reviewed"]
    fair = [each["column"] for each in before["review"]]
    assert "bonus" in fair
    after = fl.audit(table, "salary", compare="gender", fair=fair).summary()
    assert after["reviewed"]
    assert "nobody has confirmed" not in json.dumps([after["headline"], after["notes"]])


def test_the_headline_speaks_for_every_attribute_and_opens_on_the_first():
    table = payrolls.staff(1_500, 1)
    table["site"] = np.tile(["North", "South"], 750)
    result = fl.audit(table, "salary", compare=["site", "gender"])
    assert (result.findings, result.subject) == ((), "site")
    assert "does stand out, and nobody has confirmed “years”" in result.summary()["headline"]
    assert "Each attribute&#39;s clearest gap" in result.report()


def test_the_headline_gives_both_figures(with_net, office):
    headline = fl.audit(with_net, "salary", compare="gender").summary()["headline"]
    assert f"Without it, salary is {-gap_of(office):,.0f} lower for F than for M (95%" in headline


def test_the_report_says_whose_choice_each_column_was(with_net, rng):
    table = with_net.assign(**{"net pay": with_net["k3"], "bonus": rng.gamma(4, 300, 1_500)})
    report = fl.audit(table, "salary", compare="gender", fair="years", exclude="k3").report()
    for sentence in (
        "Confirmed as fair by the analyst: “years”.",
        "Adjusted for, but not confirmed: “bonus”",
        "Left out by the analyst: “k3”.",
        "Left out by Fair Lasso, and not confirmed: “net pay”.",
    ):
        assert sentence in report


def test_the_terminals_flags_answer_the_review(with_net, tmp_path, capsys):
    table = with_net.rename(columns={"k3": "net pay (it's $)", "years": "-years"})
    path = tmp_path / "pay.csv"
    table.to_csv(path, index=False)
    text = render_text(fl.audit(path, "salary", compare="gender"))
    (flags,) = (line for line in text.splitlines() if "--exclude=" in line)
    main(["audit", str(path), "--target=salary", "--compare=gender", "--json", *shlex.split(flags)])
    assert json.loads(capsys.readouterr().out)["reviewed"]


@pytest.mark.parametrize("name", ["wages", "mortgages"])
def test_the_examples_ship_answered(name):
    dataset = DATASETS[name]
    shipped = fl.run(dataset.table(), dataset.settings)
    assert shipped.summary()["reviewed"]
    plain = fl.audit(fl.load_dataset(name), dataset.target, compare=dataset.compare)
    assert plain.summary()["review"]
    assert plain.comparison.gaps[0].adjusted == pytest.approx(shipped.comparison.gaps[0].adjusted)


@pytest.mark.parametrize(
    ("flags", "fitted"), [("--exclude MARRIED", False), ("--predictor age", False), ("", True)]
)
def test_a_flag_overrules_an_earlier_answer(flags, fitted, capsys):
    assert main(["audit", "--dataset", "wages", "--json", *flags.split()]) == 0
    roles = {each["name"]: each["role"] for each in json.loads(capsys.readouterr().out)["columns"]}
    assert (roles["married"] != "left_out") == fitted


def test_a_column_cannot_be_fair_and_excluded(office):
    with pytest.raises(fl.InputError, match="“years” cannot be both fair and excluded"):
        fl.audit(office, "salary", compare="gender", fair="years", exclude=["years"])


def test_no_column_explains_more_than_is_explained_in_all(rng):
    woman = rng.random(2_000) < 0.5
    age, school = rng.normal(40 - 4 * woman, 8), rng.normal(14 + woman, 2)
    pay = np.exp(10 - 0.1 * woman + 0.04 * age + 0.13 * school + rng.normal(0, 0.2, 2_000))
    table = pd.DataFrame({"sex": np.where(woman, "F", "M"), "age": age, "school": school})
    result = fl.audit(table.assign(pay=pay), "pay", compare="sex", log=True)
    gap = result.gap_of("sex")
    in_all = 1 - gap.fitted.value / gap.raw_fitted
    assert gap.part_of("age") / gap.raw_fitted > in_all + 0.5
    assert f"“age” explains {in_all:.0%} of that" in result.summary()["headline"]
    assert f"together explain {in_all:.0%}: “age” narrows it" in " ".join(
        render_text(result).split()
    )


def test_law_school_after_one_round(shared_data):
    later = "decile1 decile1b decile3 zgpa grad Dropout bar bar1 bar2 bar1_yr bar2_yr bar_passed"
    unfair = [*later.split(), "pass_bar", "dnn_bar_pass_prediction", "race", "hisp"]
    table = pd.read_csv(shared_data / "law_school.csv", low_memory=False)
    found = answered(table, "zfygpa", unfair, compare="race1", reference="white")
    (black,) = (gap for gap in found.comparisons[0].gaps if gap.level == "black")
    assert black.adjusted == pytest.approx(-0.67, abs=0.06)


def test_denials_planted_in_a_mortgage_register_are_found_with_no_answer(
    shared_data, tmp_path, rng
):
    black = "Black or African American"

    def gap_in(register):
        path = tmp_path / "register.csv"
        register.to_csv(path, index=False)
        rows = {"action_taken": [1, 2, 3]}
        choices = {"compare": "derived_race", "reference": "White", "positive": 3, "where": rows}
        found = fl.audit(path, "action_taken", adverse=True, **choices).comparison
        return next(gap for gap in found.gaps if gap.level == black)

    table = pd.read_csv(shared_data / "hmda_lar_2024.csv", dtype=str, keep_default_na=False)
    before = gap_in(table)
    assert (before.p_adjusted, before.high - before.adjusted) == pytest.approx((1, 0.09), abs=0.02)
    approved = table.index[(table["derived_race"] == black) & table["action_taken"].isin([*"12"])]
    turned = rng.choice(approved, len(approved) // 2, replace=False)
    later = ["action_taken", "purchaser_type", *table.loc[:, "interest_rate":"lender_credits"]]
    table.loc[turned, later] = table.loc[table["action_taken"] == "3", later].iloc[0].to_numpy()
    after = gap_in(table)
    assert after.p_adjusted < 0.001
    assert after.low < 0.35 < after.high
