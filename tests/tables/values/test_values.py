from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from fairlasso.tables import ReadOptions, read_bytes, read_table
from fairlasso.tables.cells import NULL, joined_bytes, replaced, strings

NAN = np.nan


def column(cells, separator=";", **options):
    lines = [f"name{separator}x", *(f'n{separator}"{cell}"' for cell in cells)]
    return read_bytes("\n".join(lines).encode(), "x.csv", ReadOptions(**options))


@pytest.mark.parametrize(
    ("cells", "numbers", "note"),
    [
        (["R$ 1.324,94", "R$ 5,00"], [1324.94, 5], None),
        (["1\xa0324,5 €", "7 EUR"], [1324.5, 7], None),
        (["CHF 56'915.48", "Fr. 48’000.–"], [56915.48, 48000], None),
        (["$(1.23)", "−4", "5-", "-$6", "+7"], [-1.23, -4, -5, -6, 7], None),
        (["₹12,34,567", "₹1,234"], [1234567, 1234], None),
        (["1,5E+3", "2,5e-1"], [1500, 0.25], None),
        (["１２", "３"], [12, 3], None),
        (["1", "NA", "n/a", "?", "-", "#N/A", ""], [1, *[NAN] * 6], None),
        (["0.125", "1.125"], [0.125, 1.125], None),
        (["$5.10", "$ -"], [5.1, 0], "read as zero"),
        (["1", "inf", "2"], [1, NAN, 2], "infinity"),
        (["52k", "52.5K", "48000"], [52000, 52500, 48000], "suffix"),
        (["12%", "7,5 %"], [12, 7.5], "12% is 12"),
        (["80%", "0.5", "1"], [0.8, 0.5, 1], "12% is 0.12"),
        (["5 years", "1 year"], [5, 1], "unit"),
        (["$5", "€6", "$7"], [5, NAN, 7], "currencies are mixed"),
        (["1.234,5", "1,234.5"], [1234.5, 1234.5], "points and commas are mixed"),
        (["1.234,5", "1,234.5", "1.234"], [1234.5, 1234.5, NAN], "decimals or thousands"),
        (["52.300", "48.100"], [52300, 48100], "read as a thousands mark"),
        (["52,300", "48,100"], [52.3, 48.1], "read as the decimal mark"),
        (["52,300", "48000"], [52300, 48000], "read as a thousands mark"),
        (["1,125", "2,250", "3"], [1.125, 2.25, 3], "read as the decimal mark"),
        ([*"123" * 6, "refused", "refused"], [*[1, 2, 3] * 6, NAN, NAN], "2 cells"),
        (["4", "about ten", "9", "2"], [4, NAN, 9, 2], "1 cell (row 3)"),
        (["400", "20 hourly", "900", "250"], [400, NAN, 900, 250], "1 cell (row 3)"),
    ],
)
def test_numbers(cells, numbers, note):
    table = column(cells)
    assert_array_equal(table.values["x"].to_numpy(), numbers)
    assert note in " ".join(table.notes) if note else table.notes == ()


def test_the_decimal_mark_can_be_chosen():
    table = column(["52.300", "48.100"], decimal=".")
    assert (table.values["x"].tolist(), table.notes) == ([52.3, 48.1], ())


def test_other_columns_settle_the_decimal_mark():
    table = read_bytes(b'rate,pay\n"0,5",52.300\n"1,25",48.100\n', "x.csv")
    assert (table.values["pay"].tolist(), table.options.decimal) == ([52300, 48100], ",")


def test_one_slip_does_not_shrink_a_column_a_thousandfold():
    table = column([f"52.{n}" for n in range(100, 200)] + ["52.5"])
    assert table.values["x"][0] == 52100
    assert "thousands mark" in table.notes[0]


def test_a_format_that_changes_late_in_a_column_is_seen():
    assert column(["10.5"] * 999 + ["1,000.5"], ",").values["x"].iloc[-1] == 1000.5


@pytest.mark.parametrize(
    "cells",
    [
        ["10001", "02134"],
        ["12345678901234567891", "12345678901234567892"],
        ["20", "21", "20", "21", "20", "M1", "M2"],
        ["None", "NA", "None"],
        ["1.2.10", "1.3.11"],
        ["20-29", "30-39"],
        ["True", "False"],
        ["2020-02-01", "2021-03-04", "2022-05-06", "open", "pending"],
    ],
)
def test_codes_and_categories_stay_text(cells):
    assert column(cells).values["x"].tolist() == cells


@pytest.mark.parametrize(
    ("cells", "separator", "first", "note"),
    [
        (["2020-02-01", "n/a"], ",", "2020-02-01", None),
        (["2020-02-01T10:00+02:00", "2020/3/4"], ",", "2020-02-01 08:00", None),
        (["01/02/2020", "25/03/2020"], ",", "2020-02-01", None),
        (["01/02/2020 1:30 PM", "03/25/2020"], ";", "2020-01-02 13:30", None),
        (["1 Feb 2020", "March 3, 2021"], ",", "2020-02-01", None),
        (["01/02/2020", "03/04/2020"], ",", "2020-01-02", "month first"),
        (["01.02.2020", "03.04.2020"], ",", "2020-02-01", "day first"),
        (["31.12.75", "01.01.99"], ";", "1975-12-31", "two digits"),
        (["2020-02-01", "2020-02-30", "2021-01-01"], ",", "2020-02-01", "1 cell (row 3)"),
    ],
)
def test_dates(cells, separator, first, note):
    table = column(cells, separator)
    assert table.values["x"][0] == pd.Timestamp(first)
    assert note in " ".join(table.notes) if note else table.notes == ()


@pytest.mark.parametrize("cell", ["20240101", "45292", "2024"])
def test_numbers_can_be_forced_to_dates(cell):
    assert column([cell, cell]).dates("x")[0] == pd.Timestamp("2024-01-01")


def test_columns_can_be_forced_to_numbers_or_text():
    assert_array_equal(column(["007", "x", "1,5", "y", "z"]).numbers("x"), [7, NAN, 1.5, NAN, NAN])
    text = column(["3.0", "3", "10+", "?", "2.5"]).text("x")
    assert text.dtype == "str"
    assert text.fillna("").tolist() == ["3", "3", "10+", "", "2.5"]


def test_a_dataframe_of_any_dtypes_is_read_and_left_alone():
    frame = pd.DataFrame(
        {
            "float": [1.5, np.inf],
            "nullable": pd.array([1, None], dtype="Int64"),
            "decimal": [Decimal("1.234"), None],
            "mixed": [1.234, "2,5"],
            "written": ["$1,200.50", " 7 "],
            "span": pd.to_timedelta(["90min", None]),
            "flag": [True, False],
            "maybe": pd.array([True, None], dtype="boolean"),
            "level": pd.Categorical([3, None]),
            "list": [[1], None],
            "zoned": pd.to_datetime(["2020-01-01 01:00+01:00", None]),
        }
    ).set_axis(["p", "p"])
    before = frame.copy()
    table = read_table(frame)
    numbers = [[1.5, 1, 1.234, 1.234, 1200.5, 1.5], [NAN, NAN, NAN, 2.5, 7, NAN]]
    assert_array_equal(table.values.iloc[:, :6].to_numpy(), numbers)
    assert table.values.iloc[0, 6:].tolist() == ["True", "True", "3", "[1]", pd.Timestamp("2020")]
    assert table.values.iloc[1, 7:].isna().all()
    assert table.cells.index.tolist() == ["p", "p"]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ([0, 0, None], ["0", "0_2", "column_3"]),
        (pd.MultiIndex.from_tuples([("a", "x"), ("a", "y"), ("b", "")]), ["a x", "a y", "b"]),
    ],
)
def test_dataframe_labels_become_unique_names(labels, names):
    assert list(read_table(pd.DataFrame([[1, 2, 3]], columns=labels)).values) == names


def test_later_edits_of_a_dataframe_do_not_reach_its_table():
    frame = pd.DataFrame({"pay": [1.0, 2.0]})
    table = read_table(frame)
    frame.iloc[0, 0] = 9
    assert table.frame["pay"][0] == table.values["pay"][0] == 1


@pytest.mark.skipif(pd.__version__.startswith("2."), reason="pandas 2 has no lazy copies")
def test_float_columns_are_not_copied():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)))
    assert np.shares_memory(read_table(frame).numbers("1"), frame[1].to_numpy())


def test_the_hash_of_a_dataframe_follows_its_content():
    frame = pd.DataFrame({"a": [1.0, 2.0], "b": ["x", "y"]})
    assert read_table(frame).sha256 == read_table(frame.copy()).sha256
    assert read_table(frame).sha256 != read_table(frame.assign(b=["x", "z"])).sha256


def test_a_total_in_a_dataframe_is_kept_and_reported():
    table = read_table(pd.DataFrame({"name": ["a", "b", "Total"], "pay": [1000, 2500, 3500]}))
    assert len(table) == 3
    assert "Kept row 3" in table.notes[0]


def amounts(low, high, *typed):
    return [*map(str, np.random.default_rng(0).integers(low, high, 200)), *typed]


@pytest.mark.parametrize("blank", [[], ["", " n/a", "1 "]])
@pytest.mark.parametrize(
    "cells",
    [
        amounts(0, 400, "00"),
        amounts(20, 60, "00"),
        amounts(10, 40, "05", "08", "09"),
        amounts(0, 40, *["00"] * 80),
        amounts(0, 40, *["07"] * 15),
        amounts(30_000, 90_000, "052000", "00000"),
        amounts(30_000, 190_000, "09500"),
        amounts(30_000, 90_000, "9" * 17),
        ["5", "07", "12", "30"],
    ],
)
def test_a_slip_leaves_amounts_as_numbers(cells, blank):
    assert column(cells + blank).values["x"][: len(cells)].tolist() == [*map(float, cells)]


@pytest.mark.parametrize(
    "cells",
    [
        amounts(10_000, 99_999, "02134"),
        amounts(10_000, 99_999, "02134", "01002", "2134"),
        amounts(10**15, 2 * 10**15),
        [f"{number:02}" for number in range(96)],
        [f"{number:03}" for number in range(1, 1500)],
        ["0441234567", "07912345678", "030123456"],
    ],
)
def test_padded_and_long_codes_stay_text(cells):
    assert column(cells).values["x"].tolist() == cells


def test_a_slice_of_a_column_is_replaced_and_joined_by_its_own_cells():
    text = strings(["heading", "a", None, "", "ccc"])[1:]
    assert replaced(text, np.array([False, False, True, False]), NULL).to_pylist() == [
        *("a", None, None, "ccc")
    ]
    assert joined_bytes(text) == b"accc"


def test_one_slip_among_decimal_commas_costs_no_other_cell():
    table = column(["1,25"] * 30 + ["1.5", "1,125"])
    assert table.values["x"].tolist()[-2:] == [1.5, 1.125]


def test_small_numbers_are_no_dates_for_a_few_dates_among_them():
    table = column([*map(str, range(100, 130)), "2020-02-01", "2021-03-04"])
    assert table.values["x"][0] == 100


def test_a_huge_number_gets_an_exponent_and_no_made_up_digits():
    table = read_table(pd.DataFrame({"x": [1e12, 1e30], "mixed": [1e30, "a"]}))
    assert table.text("x").tolist() == ["1000000000000", "1e+30"]
    assert table.text("mixed")[0] == "1e+30"
