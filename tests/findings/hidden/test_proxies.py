import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import fairlasso as fl
import planted
from fairlasso.design import Column
from fairlasso.findings import Split, find_rule
from fairlasso.tables import read_table
from samples import hidden_group, make_payroll


def test_an_excluded_proxy_ranks_first_and_makes_the_rule(salaries_audit):
    first, *others = salaries_audit.proxies
    assert (first.column, first.in_fit) == ("home_district", False)
    assert all(other.p_adjusted > 0.05 for other in others)
    assert salaries_audit.rule.text.startswith("Lower group if home_district is Riverside")
    assert salaries_audit.rule.accuracy > salaries_audit.rule.baseline + 0.1


def test_effects_and_correction_agree_with_scipy(salaries_audit):
    table = salaries_audit.labelled
    higher = table["hidden_group"] == "higher"
    proxies = {p.column: p for p in salaries_audit.proxies}
    correlation = stats.pointbiserialr(higher, table["age"])
    assert proxies["age"].effect == pytest.approx(abs(correlation.statistic))
    assert proxies["age"].p_value == pytest.approx(correlation.pvalue)
    counts = pd.crosstab(higher, table["department"])
    assert proxies["department"].p_value == pytest.approx(stats.chi2_contingency(counts).pvalue)
    holm = multipletests([p.p_value for p in proxies.values()], method="holm")[1]
    assert [p.p_adjusted for p in proxies.values()] == pytest.approx(list(holm))


def test_a_rule_on_a_number_names_its_threshold(payroll):
    hours = np.where(hidden_group() > 0, 40, 20)
    rule = fl.audit(payroll.assign(hours=hours), "pay", exclude=["hours"]).rule
    assert rule.text == "Lower group if hours is at most 30; otherwise higher."


def test_many_columns_of_noise_give_no_rule():
    table = planted.two_groups("even", 0, 300).table
    noise = pd.DataFrame(np.random.default_rng(1).normal(size=(300, 400))).add_prefix("noise")
    result = fl.audit(table.join(noise), "y", exclude=noise.columns)
    assert result.rule.text is None
    assert result.proxies[0].p_value < 0.05 < result.proxies[0].p_adjusted


@pytest.mark.parametrize("cell", ["night", 2.5])
def test_a_left_out_column_that_explains_the_groups_is_named(cell):
    table = make_payroll(400, gap=0)
    shift = pd.Series(cell, table.index) * (1 + table.index % 2)
    on_shift = table.index % 5 < 2
    result = fl.audit(
        table.assign(shift=shift.where(on_shift), pay=table["pay"] + np.where(on_shift, 8_000, 0)),
        "pay",
        exclude=["shift"],
    )
    assert "nearly coincide with “shift”" in result.warnings[0]


def test_a_protected_attribute_among_the_predictors_is_pointed_out(payroll):
    table = payroll.assign(gender=np.where(hidden_group() > 0, "M", "F"))
    assert any("compare it" in warning for warning in fl.audit(table, "pay").warnings)
    assert not fl.audit(table, "pay", compare="gender").warnings


def test_a_rule_never_repeats_a_condition():
    rng = np.random.default_rng(0)
    rules = []
    for _ in range(30):
        hours = rng.uniform(0, 40, 200).round(1)
        higher = rng.random(200) < np.interp(hours, [0, 40], [-0.2, 1.2])
        table = read_table(pd.DataFrame({"hours": hours}))
        rows = np.arange(200)
        split = Split(rows, rows, hours, hours, hours, higher.astype(float), higher)
        rules.append(find_rule(table, [Column("hours", "number", "", "number")], split).text)
    assert all(re.fullmatch(r"Lower group if hours is at most [\d.]+; .*", each) for each in rules)


@pytest.mark.parametrize("rows_each", [1, 3])
def test_no_figure_rests_on_four_people(rows_each):
    table = make_payroll(200)
    table.loc[:3, "unit"] = "Zoo"
    table["on_board"] = (table.index < 4).astype(float)
    table.loc[:3, "pay"] -= 12_000
    years = [table.assign(pay=table["pay"] + 70 * k) for k in range(rows_each)]
    result = fl.audit(pd.concat(years), "pay").with_stability(3)
    assert any(
        result.fit.weights[j] for j, f in enumerate(result.design.features) if f.basis.is_private
    )
    summary = result.summary()
    assert "Zoo" not in json.dumps(summary)
    assert "on_board" not in {*summary["stability"]["shares"], *(p.name for p in result.predictors)}
    assert any("weight is withheld" in note for note in summary["notes"])


def test_only_a_proxy_that_nearly_gives_the_groups_away_is_warned_of(payroll):
    for mistakes, warned in [(0.02, True), (0.3, False)]:
        side = np.where(np.arange(200) < 200 * mistakes, -1, 1) * hidden_group()
        result = fl.audit(payroll.assign(side=side), "pay", exclude=["side"])
        assert any("nearly coincide" in text for text in result.warnings) == warned
