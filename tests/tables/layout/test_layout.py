import pytest

from fairlasso.tables import read_table
from text_files import CLEAN, PAY, noted, read


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN.replace("\n", "\r"), None),
        (CLEAN.replace(",", "|"), None),
        (CLEAN.replace(",", " , "), None),
        (CLEAN.replace("\n", ",\n"), None),
        (CLEAN.replace("Sales", ' "Sales, north"'), None),
        (CLEAN.replace("Sales", '"Sales\nnorth"'), None),
        (CLEAN + "\n\n \n", None),
        ("sep=:\n" + CLEAN.replace(",", ":"), None),
        (CLEAN.replace(",", "   "), "Spaces were taken"),
        ("".join(f'"{line}"\n' for line in CLEAN.split()), "one quoted cell"),
        ("Payroll, March\n\nYear,2024\n" + CLEAN, "Skipped rows 1 and 3 above"),
        ("Pay, March, all\n" + CLEAN.replace(",", ";"), "Skipped row 1 above"),
        (CLEAN.replace("02,", "\n,,\n02,"), "2 blank rows"),
        (CLEAN.replace("03,", "ID, unit,pay\n03,"), "repeated header in row 4"),
        (CLEAN.replace("01,", ",,EUR\n01,"), "Skipped row 2, which describes"),
        (CLEAN + "\nPrinted on Monday\n", "remark that is not data in row 7"),
        (CLEAN.replace(",", ",,"), "2 empty columns"),
        (CLEAN.replace("None", '"None').replace("NA", '"NA"'), "never closes"),
        (CLEAN.replace("None", "No\0ne"), "1 NUL"),
    ],
)
def test_layouts_give_the_clean_table(text, note):
    table = read(text)
    assert list(table.values) == ["id", "unit", "pay"]
    assert table.values["pay"].tolist() == PAY
    assert noted(table, note) if note else table.notes == ()


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("id,unit,Pay,\n,,base,bonus", ["id", "unit", "base", "bonus"]),
        (",,2023,2024\nid,unit,pay,pay", ["id", "unit", "2023 pay", "2024 pay"]),
        ("id,unit,2023,2024", ["id", "unit", "2023", "2024"]),
        ("id,unit,12 months,24 months", ["id", "unit", "12 months", "24 months"]),
        ('a,a,a_2," b\n c"', ["a", "a_3", "a_2", "b c"]),
        (",unit,,pay", ["column_1", "unit", "column_3", "pay"]),
    ],
)
def test_headings(heading, names):
    table = read(f"{heading}\n1,x,50,6\n2,y,70,9\n3,z,65,8\n")
    assert (list(table.values), len(table)) == (names, 3)


def test_a_file_without_a_header_loses_no_row(tmp_path):
    path = tmp_path / "pay.data"
    path.write_text("1,a,5\n2,b,?\n3,c,7\n")
    table = read_table(path)
    assert (list(table.values), len(table)) == (["column_1", "column_2", "column_3"], 3)
    assert noted(table, "no header row")
    path.with_suffix(".names").write_text("@attribute n x\n@attribute 'a b' x\n@attribute pay x\n")
    assert list(read_table(path).values) == ["n", "a b", "pay"]


def test_a_header_that_resembles_data_is_reported():
    assert noted(read("A,S,unknown\nB,S,200\nC,L,150\n"), "resembles data")


def test_a_row_with_a_cell_too_many_is_kept_but_not_believed():
    table = read(CLEAN.replace("100.5", "1,100.5"))
    assert table.values["pay"].fillna(-1).tolist() == [-1, *PAY[1:]]
    assert table.cells.iloc[0].tolist() == ["01", "None", "1", "100.5"]
    assert noted(table, "more cells than columns in row 2")


def test_a_short_row_is_kept_and_reported():
    table = read(CLEAN.replace("NA,330", "NA"))
    assert len(table) == 4
    assert noted(table, "fewer cells than columns in row 4")


def test_rows_swallowed_by_ditto_marks_are_reported():
    assert noted(read(CLEAN.replace("Sales", '"')), "look like rows")


def test_a_title_above_a_table_of_words_alone_is_skipped():
    table = read("Decisions,,\nsex,unit,hired\nF,Care,yes\nM,Care,no\nF,Sales,no\n")
    assert (list(table.values), len(table)) == (["sex", "unit", "hired"], 3)


def test_dates_can_head_the_columns():
    table = read("unit,2024-01-31,2024-02-29\nx,50,6\ny,70,9\n")
    assert (list(table.values), len(table)) == (["unit", "2024-01-31", "2024-02-29"], 2)


def test_a_first_row_of_dates_is_data():
    assert len(read("Care,2024-01-31\nSales,2024-02-29\nWorks,2023-05-01\n")) == 3
