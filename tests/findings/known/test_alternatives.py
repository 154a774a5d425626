from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from threadpoolctl import threadpool_info, threadpool_limits

import fairlasso as fl
import payrolls
from fairlasso import _parallel
from fairlasso.design import read_terms
from fairlasso.findings import measure_known
from fairlasso.findings.known import robustness_of
from fairlasso.findings.known.regression import _specification
from fairlasso.tables import read_table
from gaps import known


def audited(table, target="salary", **choices):
    return known(table, target, **{"compare": "gender", "reference": "M", **choices})


def size(table, target="salary"):
    return f"it is {-audited(table, target).comparisons[0].gaps[0].adjusted:,.0f} lower"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("log", [False, True])
def test_a_clean_table_gets_no_warning(seed, log):
    table = payrolls.staff(300, seed, -3_000)
    tenure = table["years"] + np.random.default_rng(seed).random(300)
    assert audited(table.assign(years=tenure), log=log).cautions == ()


def test_no_warning_hides_another(office, rng):
    table = office.assign(net=office["salary"] * rng.normal(0.7, 0.01, 1_500))
    table.loc[:59, ["salary", "net"]] = 0
    table["paid in"] = np.where(rng.random(1_500) < 0.2, "GBP", "EUR")
    changes = [[*each.change] for each in audited(table).cautions]
    assert {"exclude", "where"} <= {key for keys in changes for key in keys}


def test_each_alternative_is_what_its_change_gives(office, rng):
    table = office.assign(bonus=office["salary"] * rng.lognormal(-2.3, 0.1, 1_500))
    table["salary"] += 40 * table["years"] ** 2
    table["years"] = table["years"].mask(rng.random(1_500) < 0.2)
    tried = fl.audit(table, "salary", compare="gender", reference="M").summary()["alternatives"]
    assert {key for each in tried for key in each["change"]} == {
        "exclude",
        "plus",
        "log",
        "blanks",
        "curves",
    }
    for each in tried:
        (gap,) = audited(table, **each["change"]).comparisons[0].gaps
        assert (each["adjusted"], each["high"]) == pytest.approx((gap.adjusted, gap.high))


def test_the_users_choice_is_not_questioned(office, rng):
    table = office.assign(net=office["salary"] * rng.normal(0.7, 0.01, 1_500))
    assert audited(table, predictors=["net", "grade", "unit"]).cautions == ()


def test_zeros_that_sway_the_gap_are_named_with_both_figures():
    table = payrolls.staff(300, 0, -3_000).rename(columns={"salary": "lohn"})
    zeros = table["lohn"].mask(table.index < 18, 0)
    caution = audited(table.assign(lohn=zeros), "lohn").cautions[0]
    assert "“lohn” is zero in 18 rows" in caution.text
    assert size(table[18:], "lohn") in caution.text
    corrected = table.assign(lohn=zeros.mask(table.index == 0, -250))
    assert "zero or less in 18 rows" in audited(corrected, "lohn").cautions[0].text


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    ("units", "factor"),
    [(("Jahr", "Monat"), 1 / 12), (("EUR", "GBP"), 0.85), (("monthly", "weekly"), 0.23)],
)
def test_mixed_units_are_named_on_any_scale_with_the_rows_to_keep(units, factor, log):
    table, other = payrolls.staff(300, 0, -3_000), np.arange(300) >= 230
    mixed = table.assign(
        salary=table["salary"] * np.where(other, factor, 1), k7=np.where(other, *units[::-1])
    )
    (caution,) = (each for each in audited(mixed, log=log).cautions if "“k7”" in each.text)
    assert caution.change == {"where": {"k7": (units[0],)}}
    assert log or size(table[~other]) in caution.text


def test_mixed_units_are_named_where_no_column_tells_them():
    table = payrolls.staff(300, 0)
    table.loc[230:, "salary"] /= 12
    assert "mix currencies or pay periods" in fl.audit(table, "salary").warnings[0]


def test_robustness_value_is_cinelli_and_hazletts(office):
    assert robustness_of(4.18, 783) == pytest.approx(0.139, abs=5e-4)
    full = smf.ols("salary ~ gender + unit + grade + years", office).fit()
    comparison = audited(office).comparisons[0]
    expected = robustness_of(full.tvalues["gender[T.M]"], full.df_resid)
    assert comparison.gaps[0].robustness_value == pytest.approx(expected)
    t, strongest = full.tvalues["years"], comparison.benchmark
    assert strongest.column == "years"
    assert strongest.of_target == pytest.approx(t**2 / (t**2 + full.df_resid), abs=1e-3)


def test_the_bound_is_what_a_missing_twin_of_a_column_explains(rng):
    seen, unseen = rng.normal(size=(2, 20_000))
    woman = seen + unseen + rng.normal(size=20_000) < 0
    pay = 50_000 + 3_000 * (seen + unseen + rng.normal(size=20_000))
    table = pd.DataFrame({"gender": np.where(woman, "F", "M"), "rating": seen, "salary": pay})
    bound = audited(table, curves=False).comparisons[0].benchmark
    whole = table.assign(unseen=unseen, woman=1.0 * woman)
    formulas = "woman ~ rating + unseen", "salary ~ woman + rating + unseen"
    fits = [smf.ols(formula, whole).fit() for formula in formulas]
    true = [1 / (1 + fit.df_resid / fit.tvalues["unseen"] ** 2) for fit in fits]
    assert [bound.bound_of_attribute, bound.bound_of_target] == pytest.approx(true, abs=0.02)
    assert bound.of_attribute < true[0] - 0.04


def test_the_same_pay_of_another_year_is_no_part_to_add(office, rng):
    earlier = office["salary"] * rng.lognormal(-0.05, 0.08, 1_500)
    table = office.assign(**{"pay and bonus, last year": earlier})
    assert not any("plus" in each.change for each in audited(table).cautions)


def test_a_score_is_not_offered_a_divisor_that_is_no_time(rng):
    practice = rng.normal(10, 3, 2_000).round(1).clip(1)
    score = (0.5 * practice + rng.normal(size=2_000)).round().clip(1, 10)
    table = pd.DataFrame({"gender": rng.choice(["F", "M"], 2_000), "k3": practice, "score": score})
    assert audited(table, "score").cautions == ()


@pytest.fixture(scope="module")
def long_payroll():
    """Long enough for screens and threads, with a curve, blanks, outliers and a copy of pay."""
    table, rng = payrolls.staff(6_000, 0, -2_000), np.random.default_rng(2)
    table["salary"] += 40 * table["years"] ** 2 + 2_000 * rng.standard_t(3, 6_000).clip(-8, 8)
    table.loc[:9, "salary"] += 45_000
    table["years"] = table["years"].mask(rng.random(6_000) < 0.2)
    table["k3"] = table["salary"] * rng.normal(0.7, 0.01, 6_000)
    return read_table(table.assign(origin=rng.choice(["here", "abroad"], 6_000)))


LONG = fl.Settings("salary", compare=("gender", "origin"), reference="M")


@pytest.fixture
def searches(monkeypatch):
    """Counts the searches for curves."""
    calls, search = [], _specification.with_curves
    monkeypatch.setattr(_specification, "with_curves", lambda *a: calls.append(a) or search(*a))
    return calls


def test_a_screen_is_close_to_its_refit_and_a_decisive_one_equals_it(long_payroll):
    found = {}
    without = replace(LONG, exclude="k3")
    # Beside the copy only the first is checked: on the other scale, the copy would need a curve.
    for settings, checked in ((LONG, slice(1)), (without, slice(None))):
        for each in fl.run(long_payroll, settings).known.alternatives["gender"][checked]:
            changed = replace(settings, **each.guess.change).for_table(long_payroll)
            design = read_terms(long_payroll, changed)
            (whole,) = measure_known(long_payroll, design, changed, refit=False).comparisons[0].gaps
            reach = 1e-6 if each.decisive else whole.fitted.std_error / 2
            assert each.gap.fitted.value == pytest.approx(whole.fitted.value, abs=reach)
            found[next(iter(each.guess.change))] = each.decisive
    assert found.pop("exclude")
    assert found.keys() >= {"log", "curves", "blanks", "set_aside"}


def test_only_what_may_be_decisive_is_specified_again(long_payroll, searches):
    steps = []
    result = fl.run(long_payroll, replace(LONG, exclude="k3"), progress=steps.append)
    tried = [each.guess.otherwise for each in result.known.alternatives["gender"]]
    assert [step.partition(". ")[2] for step in steps if "alternative" in step] == tried
    assert (len(tried) >= 4, len(searches)) == (True, 2)


@pytest.mark.parametrize("answer", [{"fair": ("k3", "years")}, {"fair": "years", "exclude": "k3"}])
def test_an_answer_takes_over_what_it_does_not_change(long_payroll, searches, answer):
    first, answered = fl.run(long_payroll, LONG), replace(LONG, **answer)
    searches.clear()
    afresh, searched_afresh = fl.run(long_payroll, answered), len(searches)
    searches.clear()
    again = fl.run(long_payroll, answered, earlier=first)
    assert len(searches) <= searched_afresh - 2
    assert again.summary() == afresh.summary()
    assert (again.evidence is first.evidence) == ("exclude" not in answer)


def test_threads_change_no_figure_and_leave_blas_as_it_was(long_payroll, monkeypatch):
    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        in_threads = fl.run(long_payroll, LONG)
        assert threadpool_info() == before
    monkeypatch.setattr(_parallel, "_THREADED_ROWS", np.inf)
    in_turn = fl.run(long_payroll, LONG)
    pd.testing.assert_frame_equal(in_threads.tidy(), in_turn.tidy())
    assert in_threads.gap.estimate == pytest.approx(in_turn.gap.estimate)
