import datetime as dt
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from fairlasso.errors import InputError
from fairlasso.tables import ReadOptions, read_bytes, sheet_names

STAFF = [["id", "unit", "pay"], ["01", "Sales", 1.234], ["02", None, "2,5"], ["03", "Legal", 7]]


def workbook(sheets, merged=(), hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def test_the_main_sheet_is_guessed_and_can_be_chosen():
    sheets = {"About": [["a", "b"], [1, 2]], "Lookup": STAFF * 9, "Staff": STAFF}
    data = workbook(sheets, hidden=["Lookup"])
    table = read_bytes(data, "misnamed.csv")
    assert table.options.sheet == "Staff"
    assert table.sheets == sheet_names(data) == ("About", "Lookup", "Staff")
    assert "sheet 3 of 3" in table.notes[0]
    for choice in ("About", "about", "1"):
        assert list(read_bytes(data, "x", ReadOptions(sheet=choice)).values) == ["a", "b"]
    with pytest.raises(InputError, match="Choose one of “About”"):
        read_bytes(data, "x", ReadOptions(sheet="Pay"))
    assert sheet_names(b"a,b\n1,2\n") == ()


def test_stored_numbers_are_never_reinterpreted():
    table = read_bytes(workbook({"S": STAFF}), "x.xlsx")
    assert table.values["pay"].tolist() == [1.234, 2.5, 7]
    assert table.values["id"].tolist() == ["01", "02", "03"]


def test_rows_are_numbered_as_in_the_sheet():
    rows = [[], [None, "Title"], [], *([None, *row] for row in STAFF)]
    table = read_bytes(workbook({"S": rows}), "x.xlsx")
    assert (table.options.header_row, list(table.values)) == (4, STAFF[0])


def test_a_merged_label_covers_its_rows():
    table = read_bytes(workbook({"S": [*STAFF[:2], ["02", None, 2]]}, merged=["B2:B3"]), "x.xlsx")
    assert table.values["unit"].tolist() == ["Sales", "Sales"]
    assert "merged" in table.notes[0]


def test_dates_and_booleans():
    rows = [["hired", "left", "pay"], [dt.date(2020, 2, 1), True, 1], ["2021-03-04", False, 2]]
    values = read_bytes(workbook({"S": rows}), "x.xlsx").values
    assert values["hired"].tolist() == [pd.Timestamp("2020-02-01"), pd.Timestamp("2021-03-04")]
    assert values["left"].tolist() == ["True", "False"]


def test_a_stray_cell_in_the_far_corner_is_refused_without_a_crash():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    output = io.BytesIO()
    book.save(output)
    with pytest.raises(InputError, match="far from the table"):
        read_bytes(output.getvalue(), "x.xlsx")


def test_archives_and_truncated_workbooks_are_refused():
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("pay.csv", "a,b\n1,2\n")
    with pytest.raises(InputError, match="archive"):
        read_bytes(output.getvalue(), "x.xlsx")
    with pytest.raises(InputError, match="damaged"):
        read_bytes(workbook({"S": STAFF})[:-100], "x.xlsx")


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr("fairlasso.tables._limits.MAX_UNPACKED_BYTES", 100_000)
    repetitive = pd.DataFrame({"text": ["x" * 1000] * 1000}).to_parquet()
    for data in (workbook({"S": STAFF * 500}), repetitive):
        assert len(data) < 100_000
        with pytest.raises(InputError, match="unpacks"):
            read_bytes(data, "x")


def test_a_parquet_index_is_kept_and_recognised():
    table = read_bytes(pd.DataFrame({"pay": [1.5, 2, 4]}, index=[7, 3, 4]).to_parquet(), "x")
    assert table.index_columns == ("__index_level_0__",)
    assert table.values["pay"].tolist() == [1.5, 2, 4]


def test_an_opendocument_sheet():
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = [text.format("unit") + text.format("pay"), text.format("Sales") + number.format(1.5)]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="S">{body}</table:table>')
    table = read_bytes(output.getvalue(), "x.ods")
    assert table.values.to_dict("list") == {"unit": ["Sales"], "pay": [1.5]}
