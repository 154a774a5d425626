import datetime as dt
import random

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_array_equal

import fairlasso as fl
from fairlasso.tables import SUFFIXES, ReadOptions, read_bytes, read_table
from fairlasso.tables.writing import EXPORT_SUFFIXES, export_bytes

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
        path = tmp_path / f"x{suffix}"
        getattr(pyreadstat, name)(frame, str(path), **fixed, **options)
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


def test_a_few_labels_leave_amounts_as_numbers_without_their_sentinels(save):
    amounts = list(range(20, 60))
    frame = pd.DataFrame({"pay": [-9, 9998, *amounts], "age": [18, 90, *amounts]})
    labels = {"pay": {-9: "refused", 9998: "unknown"}, "age": {90: "90 or older"}}
    table = read_table(save(frame, ".dta", variable_value_labels=labels))
    assert_array_equal(table.values["pay"], [np.nan, np.nan, *amounts])
    assert table.values["age"].tolist() == frame["age"].tolist()
    assert "missing: -9 and 9998 in “pay”." in table.notes[0]
    assert "“age”, most values have no label" in table.notes[1]
    assert b"\nrefused,18" in export_bytes(table, pd.DataFrame(), ".csv")


def labelled(save, values, labels, suffix=".sav"):
    frame = pd.DataFrame({"x": np.array(values, dtype=float if suffix == ".sav" else int)})
    return read_table(save(frame, suffix, variable_value_labels={"x": labels}))


def points(first, last):
    return {code: f"point {chr(ord('a') + code - first)}" for code in range(first, last + 1)}


def unknown(*codes):
    """Labels in no language, so that only the codes can tell."""
    return {code: f"xyz {chr(ord('a') + at)}" for at, code in enumerate(codes)}


AGES = list(range(18, 71))


@pytest.mark.parametrize(
    ("answers", "labels", "silent"),
    [
        pytest.param(AGES, {}, unknown(666, 777, 888, 999), id="hundreds"),
        pytest.param(AGES, {}, unknown(-1, 0, 77, 123), id="any digits"),
        pytest.param([*AGES, 89], {89: "89 or older"}, unknown(98, 99), id="top code"),
        pytest.param([*range(18, 97)], {}, unknown(97, 98, 99), id="nines next to the rest"),
        pytest.param([*range(60, 100)], {99: "99+"}, unknown(999), id="top code of nines"),
        pytest.param(AGES, {}, {77: "77. xyz", 88: "88. zyx"}, id="numbered labels"),
        pytest.param([0, 900, 1250, 7100, 8000], unknown(0, 8000), {-8: "z"}, id="round ends"),
        pytest.param([500, 900, 4000, 250_000], {}, unknown(99_998), id="nines within the rest"),
        pytest.param([0, 1, 2, 3], {}, unknown(-1, 7, 8, 9), id="as many codes as counts"),
        pytest.param([1, 3, 4, 5, 6, 7, 8, 10], {1: "a", 10: "b"}, unknown(88), id="rare ends"),
        pytest.param([*range(-3, 4)], {-3: "a", 3: "b"}, unknown(-9), id="ends around zero"),
        pytest.param([*range(1, 6)], points(1, 5), unknown(-1, 8, 9), id="all labelled"),
        pytest.param([*range(11)], points(0, 10), unknown(-2, -1, 55), id="negatives next to 0"),
        pytest.param([*range(-2, 3)], points(-2, 2), unknown(-9, 9), id="all around zero"),
        pytest.param([1, 4, 5, 7], points(1, 7), {}, id="points that nobody chose"),
        pytest.param([0, 25, 50, 100], unknown(0, 25, 50, 75, 100), {998: "z"}, id="wide steps"),
        pytest.param([1, 2, 5, 10, 50], unknown(1, 2, 5, 10, 50), {}, id="uneven steps"),
        pytest.param([*range(1, 8)], points(1, 7), {0: "IAP", 8: "Don’t know"}, id="by wording"),
        pytest.param([1, 2], {1: "Granted", 2: "Refused"}, {}, id="two outcomes"),
    ],
)
def test_codes_for_no_answer_are_no_numbers_and_all_others_are(save, answers, labels, silent):
    table = labelled(save, [*answers, *silent, np.nan], labels | silent)
    assert_array_equal(table.numbers("x"), [*answers, *[np.nan] * (len(silent) + 1)])
    assert all(str(code) in " ".join(table.notes) for code in silent)
    exported = export_bytes(table, pd.DataFrame(), ".csv").decode()
    assert all(label in exported for label in silent.values())


def test_amounts_stay_amounts_however_many_gave_no_answer(save):
    table = labelled(save, [*range(10), *[777] * 30], {777: "777"}, ".dta")
    assert_array_equal(table.values["x"], [*range(10), *[np.nan] * 30])


def test_a_label_that_stands_apart_in_one_column_is_no_answer_in_the_others(save):
    frame = pd.DataFrame({"trust": range(1, 9), "health": [1, 2, 3, 4, 5, 1, 2, 8]})
    labels = {"trust": points(1, 7) | {8: "En osaa"}, "health": points(1, 5) | {8: "En osaa"}}
    table = read_table(save(frame, ".sav", variable_value_labels=labels))
    assert_array_equal(table.numbers("trust"), [*range(1, 8), np.nan])


def test_levels_keep_their_labels_unless_those_are_surely_no_answer(save):
    labels = {-1: "xyz", 1: "Yes", 2: "No", 7: "Other", 8: "Don't know"}
    table = labelled(save, [*labels], labels)
    assert table.text("x").fillna("").tolist() == ["", "Yes", "No", "Other", ""]
    assert "missing: -1 and 8 in “x”" in table.notes[0]
    assert "no answer: 7 in “x”" in table.notes[1]
    for suffix in EXPORT_SUFFIXES:
        exported = read_bytes(
            export_bytes(table, pd.DataFrame(), suffix), "x", ReadOptions(None, 1)
        )
        assert exported.text("x").tolist() == [*labels.values()]


def test_codes_that_are_text_take_their_labels(save):
    frame = pd.DataFrame({"sex": ["f", "m", "x"]})
    path = save(frame, ".sav", variable_value_labels={"sex": {"f": "Woman", "m": "Man"}})
    assert read_table(path).text("sex").tolist() == ["Woman", "Man", "x"]


def test_labels_that_are_numbers_count_in_place_of_their_codes(save):
    table = labelled(save, [1, 2, 3], {1: "10", 2: "25", 3: "NA"}, ".dta")
    assert_array_equal(table.numbers("x"), [10, 25, np.nan])


@pytest.mark.parametrize("suffix", [".dta", ".sav"])
@pytest.mark.parametrize("labelled_points", [(1, 7), (1, 2, 6, 7), range(1, 8)])
def test_a_labelled_scale_is_audited_as_if_unlabelled(save, suffix, labelled_points):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"sex": rng.choice(["F", "M"], 300), "effort": rng.integers(1, 8, 300)})
    rating = 2 + frame["effort"] / 2 - (frame["sex"] == "F") + rng.normal(size=300)
    frame["rating"] = rating.round().clip(1, 7).astype(int)
    labels = {code: points(1, 7)[code] for code in labelled_points}
    path = save(frame, suffix, variable_value_labels={"effort": labels, "rating": labels})
    found, plain = (
        fl.audit(source, "rating", compare="sex", roles={"effort": "number"}).summary()
        for source in (path, frame)
    )
    assert found["comparison"]["gaps"] == plain["comparison"]["gaps"]


def test_sas_codes_whose_labels_are_elsewhere_are_named(save):
    frame = pd.DataFrame({"sex": [1, 2], "pay": [5, 6]})
    path = save(frame, ".xpt", variable_format={"sex": "SEXF", "pay": "DOLLAR12.2"})
    (note,) = read_table(path).notes
    assert "labels of column “sex” in another file" in note


def test_an_audit_of_a_stata_file_is_that_of_its_table(payroll, tmp_path):
    path = tmp_path / "x.dta"
    payroll.astype({"unit": "category"}).to_stata(path, write_index=False)
    assert fl.audit(path, "pay").gap == fl.audit(payroll, "pay").gap


def test_the_encoding_can_be_chosen(tmp_path):
    path = tmp_path / "x.dta"
    pd.DataFrame({"unit": ["xxxx"]}).to_stata(path, write_index=False)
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
