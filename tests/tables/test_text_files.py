import hashlib

import pytest

from fairlasso.errors import InputError
from fairlasso.tables import ReadOptions, read_bytes, read_table

CLEAN = "id,unit,pay\n01,None,100.5\n02,Sales,210\n03,NA,330\n04,Sales,470\n"
PAY = [100.5, 210, 330, 470]


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return read_bytes(data, "pay.csv", ReadOptions(**options))


def noted(table, phrase):
    return any(phrase in note for note in table.notes)


def test_a_clean_file_is_read_as_typed_and_without_notes(tmp_path):
    path = tmp_path / "pay.csv"
    path.write_bytes(CLEAN.encode())
    table = read_table(path)
    assert (table.name, table.path, len(table), table.notes) == ("pay.csv", path, 4, ())
    assert table.options == ReadOptions(None, 1, ",", ".", "utf-8")
    assert table.sha256 == hashlib.sha256(CLEAN.encode()).hexdigest()
    assert table.cells["pay"].tolist() == ["100.5", "210", "330", "470"]
    assert table.values.to_dict("list") == {
        "id": ["01", "02", "03", "04"],
        "unit": ["None", "Sales", "NA", "Sales"],
        "pay": PAY,
    }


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
    ("encoding", "words"),
    [
        *((name, "Büro €") for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("cp1250", "Księgowość Sprzedaż"),
        ("cp1250", "Oddělení Jiří"),
        ("cp1251", "Бухгалтерия Отдел продаж"),
        ("cp1253", "Λογιστήριο Πωλήσεις"),
        ("cp1254", "Satış Müdürlüğü"),
        ("cp932", "山田太郎 経理部 営業部です"),
        ("mac_roman", "Büro Comptabilité"),
    ],
)
def test_encodings_are_recognised(encoding, words):
    assert read(CLEAN.replace("NA", words).encode(encoding)).values["unit"][2] == words


def test_the_encoding_is_judged_on_the_whole_file():
    table = read(("unit,pay\n" + "Sales,1\n" * 50_000 + "Café,2\n").encode("cp1252"))
    assert table.values["unit"].iloc[-1] == "Café"
    assert noted(table, "cp1252")


def test_one_stray_byte_does_not_garble_utf8():
    table = read("unit,pay\nBüro,1\nZürich,2\n".encode() + b"Caf\xe9,5\n")
    assert table.values["unit"].tolist() == ["Büro", "Zürich", "Café"]
    assert noted(table, "1 byte")


def test_guesses_can_be_overridden():
    data = "x~y\nunit~pay\nЯ~1.250\nЯ~2.500\n".encode("koi8_r")
    table = read(data, header_row=2, separator="~", decimal=",", encoding="koi8_r")
    assert table.values.to_dict("list") == {"unit": ["Я", "Я"], "pay": [1250, 2500]}
    assert len(read(CLEAN, header_row=0)) == 5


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


@pytest.mark.parametrize(
    "text", [",u,pay\n0,x,5\n1,y,7\n", '"u","pay"\n"1","x",5.5\n"2","y",7.5\n']
)
def test_an_index_column_is_recognised(text):
    table = read(text)
    assert table.index_columns == ("column_1",)
    assert table.values["u"].tolist() == ["x", "y"]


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


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("A,S,100\nB,S,200\nC,L,150\nTOTAL,,450", "ABC"),
        ("Total,,450\nA,S,100\nB,S,200\nC,L,150", "ABC"),
        ("A,S,100\nB,S,200\nC,L,150\n,,450", "ABC"),
        ("A,S,100\nB,S,200\nC,L,150\nKopā,,450", "ABC"),
        ("A,S,100\nB,S,200\n,S Total,300\nC,L,150\n,L Total,150\n,Grand Total,450", "ABC"),
        ("A,S,100\nB,S,200\nC,L,150\nAverage,,150\nMax,,200", "ABC"),
        ("A,S,100\nB,S,200\nC,L,150\nTotal,,470", "ABC"),
        ("A,S,100\nTotal,S,900\nC,L,150", ["A", "Total", "C"]),
        ("A,S,100\nB,L,150\nMax,S,150", ["A", "B", "Max"]),
        ("A,S,1\nB,S,2\nC,Total Rewards,3\nD,L,3", "ABCD"),
        ("A,S,100\nB,S,200\nC,L,300", "ABC"),
    ],
)
def test_totals_go_and_namesakes_stay(rows, kept):
    table = read(f"name,unit,pay\n{rows}\n")
    assert table.values["name"].tolist() == list(kept)
    assert noted(table, "a total or summary") == (len(kept) <= rows.count("\n"))


def test_a_firm_called_total_stays_even_with_a_gap():
    table = read("firm,staff,sales\nA,5,100\nTotal,,900\nB,7,150\nC,9,120\n")
    assert len(table) == 4
    assert noted(table, "Kept row 3")


def test_a_subtotal_is_found_deep_in_a_long_file():
    block = "x,S,100\n" * 10_001
    assert len(read(f"name,unit,pay\n{block}Subtotal,,1000100\n{block}")) == 20_002


def test_notes_quote_no_cell():
    text = "SECRET\nname,pay\n" + "".join(f"x,{n}\n" for n in range(20))
    table = read(text + "SECRET,SECRET\nSECRET,1,SECRET\nSECRET Total,190\n")
    assert len(table.notes) >= 3
    assert not noted(table, "SECRET")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"", {}, "empty"),
        (b"id,pay\n", {}, "no rows"),
        (b"id,u,pay\n1,a,569,48\n2,b,645,40\n3,c,1,5\n", {}, "more cells"),
        (b"\x1f\x8b\x08\x00", {}, "compressed"),
        (b"<html><table></table></html>", {}, "web page"),
        (b'[{"pay": 1}]', {}, "JSON"),
        (bytes(range(256)), {}, "not a table"),
        (b"a,b\n\xe9,1\n", {"encoding": "utf-8"}, "not valid utf-8"),
        (b"a,b\n1,2\n", {"header_row": 9}, "Row 9"),
    ],
)
def test_refusals_name_the_cause(data, options, message):
    with pytest.raises(InputError, match=message):
        read(data, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"header_row": -1},
        {"header_row": True},
        {"separator": "ab"},
        {"separator": '"'},
        {"decimal": ";"},
        {"encoding": "nonesuch"},
        {"encoding": "zlib"},
        {"sheet": 2},
    ],
)
def test_invalid_options_are_refused(options):
    with pytest.raises(InputError):
        ReadOptions(**options)


def test_only_local_files_are_read(tmp_path):
    for source, message in [
        (tmp_path / "absent.csv", "no file"),
        (tmp_path, "folder"),
        (f"file://{tmp_path}/pay.csv", "local files"),
        ([1, 2], "path or a DataFrame"),
    ]:
        with pytest.raises(InputError, match=message):
            read_table(source)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"])
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(f"fairlasso.tables._limits.{limit}", 2)
    with pytest.raises(InputError, match="limit"):
        read(CLEAN)


def test_columns_are_found_despite_case_spaces_and_unicode_form():
    table = read("Base Pay,Année,x,X\n1,2,3,4\n")
    assert table.find(" basepay") == "Base Pay"
    assert table.find("anne\u0301e") == table.find("column_2") == "Année"
    assert table.find("X") == "X"
    with pytest.raises(InputError, match="could mean"):
        table.find(" x")
    with pytest.raises(InputError, match="Did you mean “Base Pay”"):
        table.find("Base Py")
