import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import fairlasso as fl
import planted


@pytest.fixture
def staff(payroll):
    """A small gap by site, confounded by years, in noise that grows."""
    rng = np.random.default_rng(0)
    site = np.where(
        payroll["years"] + rng.normal(0, 8, 200) > 15, "North", rng.choice(["East", "West"], 200)
    )
    noise = rng.normal(0, 100 * payroll["years"])
    return payroll.assign(
        site=site, weak=rng.normal(size=200), pay=payroll["pay"] + 900 * (site == "North") + noise
    )


def gaps(table, target="pay", **choices):
    summary = fl.audit(table, target, **choices).summary()
    return {gap["level"]: gap for gap in summary["comparison"]["gaps"]}


def test_agrees_with_statsmodels(staff):
    expected = smf.ols("pay ~ site + unit + years + weak", staff).fit(cov_type="HC2")
    means, found = (
        staff.groupby("site")["pay"].mean(),
        gaps(staff, compare="site", reference="east"),
    )
    assert set(found) == {"North", "West"}
    for level, gap in found.items():
        assert gap["raw"] == pytest.approx(means[level] - means["East"])
        assert gap["adjusted"] == pytest.approx(expected.params[f"site[T.{level}]"])
        # Between the normal quantile and Student's for the 40-odd rows of the smallest level.
        assert 1.96 < (gap["high"] - gap["adjusted"]) / expected.bse[f"site[T.{level}]"] < 2.03
        assert gap["high"] + gap["low"] == pytest.approx(2 * gap["adjusted"])


def test_log_scale_gives_percentages(staff):
    expected = smf.ols("np.log(pay) ~ site + unit + years + weak", staff).fit()
    gap = gaps(staff, compare="site", reference="East", log=True)["North"]
    assert gap["percent"] == pytest.approx(100 * np.expm1(expected.params["site[T.North]"]))


def test_glassdoor(shared_data):
    men = gaps(
        shared_data / "glassdoor_pay_gap.csv", "Salary", exclude=["Bonus"], compare="Gender"
    )["Male"]
    assert [men["raw"], men["adjusted"]] == pytest.approx([8_514.73, 777.79], abs=0.006)
    assert men["high"] - men["adjusted"] == pytest.approx(1_400, rel=0.01)


def test_the_attribute_is_kept_out_of_the_fit_and_lines_up(salaries_audit):
    assert "home_district" not in {feature.column for feature in salaries_audit.design.features}
    assert salaries_audit.comparison.effect > 0.5


def test_a_level_that_a_predictor_gives_away_has_no_adjusted_gap(staff):
    table = staff.assign(region=staff["site"].str.upper())
    result = fl.audit(table, "pay", compare="site", roles={"region": "category"})
    assert [gap.adjusted for gap in result.comparison.gaps] == [None, None]
    assert any("no adjusted gap" in note for note in result.summary()["notes"])


def test_duplicate_predictors_change_nothing(staff):
    once, twice = (
        gaps(staff, compare="site"),
        gaps(staff.assign(again=staff["years"]), compare="site"),
    )
    for key in ("adjusted", "low", "high"):
        assert twice["North"][key] == pytest.approx(once["North"][key])


def test_wide_table_keeps_the_confounder():
    found = []
    for seed in range(12):
        table = planted.one_group("normal", seed, 120).table
        noise = pd.DataFrame(np.random.default_rng([seed, 1]).normal(size=(120, 150)))
        sex = np.where(table["x0"] + noise[0] ** 3 / 2 > 0, "M", "F")
        wide = table.join(noise.add_prefix("noise")).assign(sex=sex)
        found.append(gaps(wide, "y", compare="sex")["M"])
    means = pd.DataFrame(found)[["raw", "adjusted"]].mean()
    assert means["raw"] > 1
    assert abs(means["adjusted"]) < 0.25  # three standard errors


def test_a_number_is_compared_in_bands(staff):
    assert len(gaps(staff, compare="weak")) == 3


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"compare": "pay"}, "is the target"),
        ({"compare": "id"}, "two or more groups"),
        ({"compare": "site", "reference": "South"}, "no group “South”"),
    ],
)
def test_unusable_attribute_is_named(staff, choices, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.audit(staff, "pay", **choices)


def test_rows_that_sway_the_gap_are_pointed_out(staff):
    staff.loc[staff.index[staff["site"] == "North"][:3], "pay"] *= 4
    choices = {"compare": "site", "reference": "East"}
    assert "skip 3 rows whose “pay” is far" in fl.audit(staff, "pay", **choices).data_notes[-1]
    kept = fl.audit(staff, "pay", set_aside=[], **choices)
    assert "far from the fit in 3 rows" in kept.warnings[0]


def test_rows_set_aside_that_would_make_a_gap_are_a_warning(office):
    office.loc[office.index[office["gender"] == "M"][:15], "salary"] *= 4
    warnings = fl.audit(office, "salary", compare="gender").warnings
    assert any("were set aside, but may be right" in text for text in warnings)


@pytest.mark.parametrize("rest", [0.0, 0.02])
def test_columns_that_exclude_each_other_are_one_attribute(office, rng, rest):
    race = rng.choice(["white", "black", "asian", "other"], 1_500, p=[0.6 - rest, 0.25, 0.15, rest])
    table = office.assign(**{name: 1 * (race == name) for name in ("black", "asian", "white")})
    table["salary"] -= 3_000 * (race != "white")
    result = fl.audit(table, "salary", compare=["black", "asian", "white"], reference="0")
    found = result.tidy().set_index("attribute")
    for name in ("black", "asian"):
        pair = office.assign(race=race, salary=table["salary"])[np.isin(race, [name, "white"])]
        (alone,) = fl.audit(pair, "salary", compare="race", reference="white").comparison.gaps
        assert (found["level"][name], found["reference"][name]) == (name, "white")
        assert found["estimate"][name] == pytest.approx(alone.adjusted, rel=0.01)
    assert [each.column for each in result.findings][:3] == ["black", "asian", "white"]
    assert result.with_debias_by("black").labelled["salary_debiased"].notna().all()
