import datetime as dt
import random

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_array_equal

import fairlasso as fl
from fairlasso.tables import SUFFIXES, ReadOptions, read_bytes, read_table
from fairlasso.tables.writing import export_bytes

WRITERS = {
    ".dta": ("write_dta", {}),
    ".old.dta": ("write_dta", {"version": 10}),
    ".sav": ("write_sav", {}),
    ".zsav": ("write_sav", {"compress": True}),
    ".por": ("write_por", {}),
    ".xpt": ("write_xport", {}),
    ".sas7bdat": ("write_sas7bdat", {}),
}
STAFF = pd.DataFrame(
    {
        "UNIT": ["Sales", "None", "", "Legal"],
        "ZIP": ["01234", "02134", "10001", "09999"],
        "HIRED": [dt.date(2020, 2, 1), dt.date(1999, 12, 31), None, dt.date(2011, 5, 6)],
        "PAY": [52.25, np.nan, 48_000, 1.125],
    }
)


@pytest.fixture
def save(tmp_path):
    def write(frame, suffix, **options):
        name, fixed = WRITERS[suffix]
        if not hasattr(pyreadstat, name):
            pytest.skip(f"this pyreadstat cannot write {suffix}")
        getattr(pyreadstat, name)(frame, str(path := tmp_path / f"x{suffix}"), **fixed, **options)
        return path

    return write


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_format_is_known_by_its_content_and_read(save, suffix):
    path = save(STAFF, suffix)
    table = read_bytes(path.read_bytes(), "misnamed.csv")
    assert path.suffix in SUFFIXES
    assert table.notes == ()
    assert table.values["UNIT"].fillna("").tolist() == STAFF["UNIT"].tolist()
    assert table.values["ZIP"].tolist() == STAFF["ZIP"].tolist()
    assert_array_equal(table.values["HIRED"], pd.to_datetime(STAFF["HIRED"]))
    assert_array_equal(table.values["PAY"], STAFF["PAY"])


@pytest.mark.parametrize("suffix", [".dta", ".sav"])
def test_value_labels_are_levels(save, suffix):
    frame = pd.DataFrame({"sex": [1, 2, 2, 1], "band": [1, 2, 3, 1], "job": [1, 2, 3, 4]})
    labels = {
        "sex": {1: "Männlich", 2: "Weiblich", 9: "Unused"},
        "band": {1: "10", 2: "20", 3: "NA"},
        "job": {1: "Clerk", 2: "Clerk", 3: "Cook"},
    }
    assert read_table(save(frame, suffix, variable_value_labels=labels)).values.to_dict("list") == {
        "sex": ["Männlich", "Weiblich", "Weiblich", "Männlich"],
        "band": ["10", "20", "NA", "10"],
        "job": ["Clerk (1)", "Clerk (2)", "Cook", "4"],
    }


def test_declared_missing_values_are_missing(save):
    frame = pd.DataFrame({"pay": [5, 97, 7, -1], "sex": [1, 2, 9, 1]})
    spss = save(
        frame,
        ".sav",
        missing_ranges={"pay": [{"lo": 90, "hi": 99}, -1], "sex": [9]},
        variable_value_labels={"sex": {1: "m", 2: "f", 9: "refused"}},
    )
    stata = save(
        pd.DataFrame({"pay": [5, "a", 7, "b"], "sex": [1, 2, "a", 1]}),
        ".dta",
        missing_user_values={"pay": ["a", "b"], "sex": ["a"]},
        variable_value_labels={"sex": {1: "m", 2: "f", "a": "refused"}},
    )
    for path in (spss, stata):
        values = read_table(path).values
        assert_array_equal(values["pay"], [5, np.nan, 7, np.nan])
        assert values["sex"].fillna("").tolist() == ["m", "f", "", "m"]


def test_a_few_labels_leave_amounts_as_numbers_without_their_stand_ins(save):
    amounts = list(range(20, 60))
    frame = pd.DataFrame({"pay": [-9, 9998, *amounts], "age": [18, 90, *amounts]})
    labels = {"pay": {-9: "refused", 9998: "unknown"}, "age": {90: "90 or older"}}
    table = read_table(save(frame, ".dta", variable_value_labels=labels))
    assert_array_equal(table.values["pay"], [np.nan, np.nan, *amounts])
    assert table.values["age"].tolist() == frame["age"].tolist()
    assert "“pay”, labelled values" in table.notes[0]
    assert "“age”, most values have no label" in table.notes[1]
    assert b"\nrefused,18" in export_bytes(table, pd.DataFrame(), ".csv")


def test_sas_codes_whose_labels_are_elsewhere_are_named(save):
    frame = pd.DataFrame({"sex": [1, 2], "pay": [5, 6]})
    path = save(frame, ".xpt", variable_format={"sex": "SEXF", "pay": "DOLLAR12.2"})
    (note,) = read_table(path).notes
    assert "labels of column “sex” in another file" in note


def test_an_audit_of_a_stata_file_is_that_of_its_table(payroll, tmp_path):
    payroll.astype({"unit": "category"}).to_stata(path := tmp_path / "x.dta", write_index=False)
    assert fl.audit(path, "pay").gap == fl.audit(payroll, "pay").gap


def test_the_encoding_can_be_chosen(tmp_path):
    pd.DataFrame({"unit": ["xxxx"]}).to_stata(path := tmp_path / "x.dta", write_index=False)
    data = path.read_bytes().replace(b"xxxx", "Łódź".encode("cp1250"))
    assert read_bytes(data, "x", ReadOptions(encoding="cp1250")).values["unit"][0] == "Łódź"
    with pytest.raises(fl.InputError, match="another encoding"):
        read_bytes(data, "x", ReadOptions(encoding="utf-8"))


@pytest.mark.parametrize("suffix", [".dta", ".sav", ".xpt"])
def test_a_cut_off_file_is_refused(save, suffix):
    data = save(pd.concat([STAFF] * 100), suffix).read_bytes()
    with pytest.raises(fl.InputError, match="damaged or incomplete"):
        read_bytes(data[: len(data) // 2 + 1], "x")


@pytest.mark.parametrize("suffix", [".dta", ".sav"])
@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_file_gives_a_table_or_an_input_error(save, suffix, seed):
    data, chance = bytearray(save(STAFF, suffix).read_bytes()), random.Random(seed)
    for _ in range(4):
        data[chance.randrange(12, len(data))] = chance.randrange(256)
    try:
        table = read_bytes(bytes(data), "x")
    except fl.InputError:
        return
    assert table.cells.shape == table.values.shape
