import codecs
import io
import os
import stat

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairlasso.errors import InputError
from fairlasso.output.export import check_destination, export_bytes, labelled_frame, write_atomic
from fairlasso.tables import read_bytes, read_table

GERMAN = "id;unit;pay\n007;Büro;-1.234,50 €\n008;Sales;k.A.\n"
FORMULAS = "=name,pay\n=1+1,-5\n@SUM(A1),-6.5\n -2+3,7\n+cmd,8\n<r>x</r>,9\n"
ADDED = pd.DataFrame({"hidden_group": ["lower", None], "expected": [1.234, np.nan]})
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


def numbered(table, name="n"):
    return pd.DataFrame({name: np.arange(len(table), dtype=float)})


def sheet_of(data):
    return openpyxl.load_workbook(io.BytesIO(data)).active


def test_csv_keeps_the_cells_and_conventions_of_the_input():
    data = export_bytes(read_bytes(GERMAN.encode("cp1252"), "x"), ADDED, ".csv")
    assert data.decode() == (
        "\ufeffid;unit;pay;hidden_group;expected\r\n"
        "007;Büro;-1.234,50 €;lower;1,2340\r\n008;Sales;k.A.;;\r\n"
    )


def test_utf16_with_tabs_stays_so():
    table = read_bytes(GERMAN.replace(";", "\t").encode("utf-16"), "x")
    data = export_bytes(table, ADDED, ".csv")
    assert data.startswith(codecs.BOM_UTF16_LE)
    assert data.decode("utf-16").startswith("id\tunit\t")


def test_xlsx_has_numbers_as_numbers_and_codes_as_text():
    data = export_bytes(read_bytes(GERMAN.encode(), "x"), ADDED, ".xlsx")
    assert list(sheet_of(data).values)[1:] == [
        ("007", "Büro", -1234.5, "lower", 1.234),
        ("008", "Sales", "k.A.", None, None),
    ]


def test_no_text_becomes_a_formula():
    table = read_bytes(FORMULAS.encode(), "x")
    lines = export_bytes(table, numbered(table), ".csv").decode("utf-8-sig").splitlines()
    assert lines[:5] == [
        "'=name,pay,n",
        "'=1+1,-5,0",
        "'@SUM(A1),-6.5,1",
        "' -2+3,7,2",
        "'+cmd,8,3",
    ]
    sheet = sheet_of(export_bytes(table, numbered(table), ".xlsx"))
    assert [cell.value for cell in sheet["A"]] == ["=name", *table.cells["=name"]]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}


def test_exporting_an_export_adds_no_guards():
    table = read_bytes(FORMULAS.encode(), "x")
    once = export_bytes(table, pd.DataFrame(), ".csv")
    assert export_bytes(read_bytes(once, "x"), pd.DataFrame(), ".csv") == once


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        FORMULAS,
        "a;pay\nx;52.300\ny;48.100\n",
        "a,hired,pay\nx,25/01/2020,-5 EUR\ny,01/02/2020,6 EUR\n",
        "a,pay\nx,1\ny,2,500\nz,3\n",
        "a pay\nx 1\ny 2\n",
    ],
)
def test_an_export_reads_back_the_same(text, suffix):
    table = read_bytes(text.encode(), "x")
    again = read_bytes(export_bytes(table, numbered(table), suffix), "x")
    pd.testing.assert_frame_equal(again.values.drop(columns="n"), table.values)


CELLS = st.lists(st.sampled_from([*"ab=+-@'\",;\t\n é", "Total"]), max_size=5).map("".join)


@pytest.mark.parametrize(("suffix", "examples"), [(".csv", 150), (".xlsx", 15)])
def test_no_export_loses_a_row(suffix, examples):
    @settings(derandomize=True, deadline=None, database=None, max_examples=examples)
    @given(st.lists(st.tuples(CELLS, st.none() | st.floats(-1e12, 1e12)), min_size=1, max_size=8))
    def check(rows):
        frame = pd.DataFrame(rows, columns=["unit", "pay"]).astype({"pay": float})
        table = read_table(frame)
        added = numbered(table).assign(hidden_group="lower")
        again = read_bytes(export_bytes(table, added, suffix), "x")
        assert again.values["n"].tolist() == added["n"].tolist()
        pd.testing.assert_series_equal(again.text("unit"), table.text("unit"))
        # A workbook holds 16 digits.
        np.testing.assert_allclose(again.numbers("pay"), frame["pay"], rtol=1e-15)

    check()


def test_a_long_csv_export_keeps_its_order():
    table = read_table(pd.DataFrame({"pay": np.arange(140_000) / 8}))
    again = read_bytes(export_bytes(table, numbered(table), ".csv"), "x")
    assert again.values["pay"].equals(table.values["pay"])
    assert again.values["n"].equals(numbered(table)["n"])


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (lambda: pd.DataFrame({"a": np.zeros(1_048_576)}), "rows"),
        (lambda: pd.DataFrame(np.zeros((1, 16_384))), "columns"),
        (lambda: pd.DataFrame({"a": ["x" * 32_768]}), "characters"),
    ],
)
def test_xlsx_refuses_what_excel_cannot_hold(frame, message):
    table = read_table(frame())
    with pytest.raises(InputError, match=message):
        export_bytes(table, numbered(table), ".xlsx")


def test_other_formats_are_refused():
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        export_bytes(read_bytes(GERMAN.encode(), "x"), ADDED, ".pdf")


def test_the_labelled_frame_of_a_file_has_numbers_and_original_text():
    labelled = labelled_frame(read_bytes(GERMAN.encode(), "x"), ADDED)
    assert labelled.iloc[0].tolist() == ["007", "Büro", -1234.5, "lower", 1.234]


@pytest.mark.parametrize("labels", [[0, 0], pd.MultiIndex.from_tuples([("a", "x"), ("a", "y")])])
def test_the_labelled_frame_of_a_dataframe_keeps_labels_dtypes_and_index(labels):
    frame = pd.DataFrame({"a": pd.Categorical(["u", "v"]), "b": [1, 2]}, index=[9, 9])
    frame.columns = labels
    labelled = labelled_frame(read_table(frame), ADDED)
    pd.testing.assert_frame_equal(labelled.iloc[:, :2], frame, check_column_type=False)
    assert labelled["expected"].iloc[0] == 1.234


@posix_only
def test_a_write_has_usual_permissions_and_keeps_those_of_a_file_it_replaces(tmp_path):
    plain, path = tmp_path / "plain", tmp_path / "out.csv"
    plain.touch()
    write_atomic(path, b"old")
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o600)
    write_atomic(path, b"new")
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"new", 0o600)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.csv"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space"):
        write_atomic(path, b"new")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


@posix_only
def test_the_input_is_never_replaced(tmp_path):
    source = tmp_path / "pay.csv"
    source.write_bytes(b"input")
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.csv").hardlink_to(source)
    for name in ("pay.csv", "soft.csv", "hard.csv"):
        with pytest.raises(InputError, match="would replace"):
            write_atomic(tmp_path / name, b"output", protect=[source])
    assert source.read_bytes() == b"input"


def test_a_destination_is_checked_up_front(tmp_path):
    for path, message in [(tmp_path, "is a folder"), (tmp_path / "no" / "x.csv", "does not exist")]:
        with pytest.raises(InputError, match=message):
            check_destination(path)
