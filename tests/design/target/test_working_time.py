import numpy as np
import openpyxl
import pytest

import fairlasso as fl
import payrolls
from fairlasso.tables import read_table
from gaps import known


@pytest.fixture(scope="module")
def full_time():
    return payrolls.staff(800, 0, -3_000)


@pytest.fixture
def share(full_time, rng):
    part_time = rng.random(800) < np.where(full_time["gender"] == "F", 0.5, 0.15)
    return np.where(part_time, rng.choice([0.5, 0.6, 0.8], 800), 1)


def measured(table, **choices):
    return known(table, "salary", compare="gender", **choices)


def raw_percent(table, **choices):
    return measured(table, **choices).comparisons[0].gaps[0].raw_percent


def test_part_time_for_part_of_the_year(full_time, share, rng):
    months = np.where(rng.random(800) < 0.2, rng.integers(1, 12, 800), 12)
    table = full_time.assign(fte=100 * share, months=months)
    table["salary"] = full_time["salary"] * share * months
    result = fl.audit(table, "salary", compare="gender", per=["fte", "months"])
    assert result.comparison.gaps[0].raw_percent == pytest.approx(raw_percent(full_time))
    assert "at full time by “fte”, divided by “months”" in result.summary()["audited"]
    assert (result.warnings, fl.Settings("pay", per=["fte"]).per) == ((), "fte")


@pytest.mark.parametrize("whole", ["{:.0f}:00", "{:.0f}"])
def test_hours_may_be_typed_as_on_a_clock(full_time, rng, whole):
    hours = rng.choice([20, 30.25, 37.5, 40], 800, p=[0.3, 0.1, 0.2, 0.4])
    typed = [f"{h // 1:.0f}:{h % 1 * 60:.0f}" if h % 1 else whole.format(h) for h in hours]
    table = full_time.assign(hours=typed, salary=full_time["salary"] * hours)
    assert raw_percent(table, per="hours") == pytest.approx(raw_percent(full_time))
    assert {"per": "hours"} in [each.change for each in measured(table).cautions]


def test_monthly_and_hourly_staff_together(full_time, share):
    is_hourly = (full_time["gender"] == "F") & (full_time.index % 3 == 0)
    table = full_time.assign(salary=full_time["salary"] * share)
    table = table.assign(fte=np.where(is_hourly, 0, share), hours=182 * share * is_hourly)
    dropped = fl.audit(table, "salary", compare="gender", per="fte")
    assert f"skip {is_hourly.sum()} rows with pay but no usable “fte”" in dropped.warnings[0]
    result = fl.audit(table, "salary", debias_by="gender", per="fte", hours="hours", full_time=182)
    assert result.comparison.gaps[0].raw_percent == pytest.approx(raw_percent(full_time))
    assert "at full time by “fte” or “hours” over 182" in result.summary()["audited"]
    assert result.warnings == ()


def test_pay_at_full_time_is_not_divided_again_in_silence(full_time, share):
    table = full_time.assign(fte=share)
    result = fl.audit(table, "salary", compare="gender", per="fte")
    assert "hardly rises with “fte”" in result.warnings[0]
    assert "The result depends on how “fte” is read" in result.summary()["headline"]
    assert raw_percent(table, **result.cautions[0].change) == pytest.approx(raw_percent(full_time))


@pytest.mark.parametrize(("name", "most"), [("fte", 100), ("workload in %", 80)])
def test_a_percentage_is_one_where_most_work_under_half_time(full_time, name, most):
    percent = np.resize([20, 30, 40, 40, most], 800)
    table = full_time.assign(**{name: percent}, salary=full_time["salary"] * percent / 100)
    means = [level.mean for level in measured(table, per=name).comparisons[0].levels]
    assert means == pytest.approx([*full_time.groupby("gender")["salary"].mean()])


@pytest.mark.parametrize("choices", [{"log": True}, {"per": "fte"}])
def test_a_stand_in_is_known_before_pay_is_divided_or_logged(full_time, share, choices):
    table = full_time.assign(fte=share, salary=full_time["salary"] * share)
    marked = table.assign(salary=table["salary"].mask(table.index < 70, -9))
    assert raw_percent(marked, **choices) == pytest.approx(raw_percent(table[70:], **choices))


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"hours": "years"}, "both `hours` and `full_time`"),
        ({"hours": "years", "full_time": 0}, "above zero"),
        ({"per": "grade", "hours": "years", "full_time": 174}, "“grade” holds none"),
    ],
)
def test_an_unusable_choice_is_explained(full_time, choices, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.audit(full_time, "salary", **choices)


@pytest.mark.parametrize(("unit", "slip"), [(1, 100), (100, 0.8)])
def test_one_share_on_the_other_scale_does_not_decide_the_column(full_time, share, unit, slip):
    table = full_time.assign(fte=unit * share, salary=full_time["salary"] * share)
    table.loc[0, "fte"] = slip
    result = fl.audit(table, "salary", compare="gender", per="fte", predictors=[])
    means = full_time[1:].groupby("gender")["salary"].mean()
    assert [level.mean for level in result.comparison.levels] == pytest.approx([*means])
    assert any("among fractions, or the reverse: 1 row" in note for note in result.data_notes)


def test_a_second_divisor_is_offered(full_time, share):
    months = np.where(full_time.index % 5 == 0, 3 + full_time.index % 9, 12)
    table = full_time.assign(fte=share, months=months, salary=full_time["salary"] * share * months)
    assert {"per": ("months", "fte")} in [c.change for c in measured(table, per="months").cautions]


def test_a_bonus_that_is_paid_back_is_an_amount(full_time, rng):
    bonus = np.where(full_time.index < 10, -500, rng.uniform(1_000, 3_000, 800).round())
    result = fl.audit(
        full_time.assign(bonus=bonus), "salary", plus="bonus", predictors=[], compare="gender"
    )
    assert len(result.design.rows) == 800


@pytest.mark.parametrize("style", ["h:mm", "[h]:mm"])
def test_a_workbooks_hours_are_read_under_either_format(tmp_path, style):
    hours = [7.75, 20, 24, 37.5, 174] * 2
    book = openpyxl.Workbook()
    book.active.append(["salary", "hours"])
    for each in hours:
        book.active.append([100 * each, each / 24])
        book.active.cell(book.active.max_row, 2).number_format = style
    book.save(tmp_path / "pay.xlsx")
    assert list(read_table(tmp_path / "pay.xlsx").hours("hours")) == pytest.approx(hours)
    assert fl.Settings("pay", full_time="37:30").full_time == 37.5
