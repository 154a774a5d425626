import hashlib

import pytest

from fairlasso.errors import InputError
from fairlasso.tables import ReadOptions, read_table
from text_files import CLEAN, PAY, noted, read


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


def test_guesses_can_be_overridden():
    data = "x~y\nunit~pay\nЯ~1.250\nЯ~2.500\n".encode("koi8_r")
    table = read(data, header_row=2, separator="~", decimal=",", encoding="koi8_r")
    assert table.values.to_dict("list") == {"unit": ["Я", "Я"], "pay": [1250, 2500]}
    assert len(read(CLEAN, header_row=0)) == 5


@pytest.mark.parametrize(
    "text", [",u,pay\n0,x,5\n1,y,7\n", '"u","pay"\n"1","x",5.5\n"2","y",7.5\n']
)
def test_an_index_column_is_recognised(text):
    table = read(text)
    assert table.index_columns == ("column_1",)
    assert table.values["u"].tolist() == ["x", "y"]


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
