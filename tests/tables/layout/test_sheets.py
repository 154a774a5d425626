"""Sheets that show something other than what they hold."""

import datetime as dt
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import fairlasso as fl
from fairlasso.tables import ReadOptions, read_bytes

ROWS = [["Sales", 3, 100 + 7 * n, 9 + n * n, 5 - n] for n in range(8)]


def saved(rows, merged=(), hidden=()):
    book = openpyxl.Workbook()
    book.active.title = "About"
    book.active.row_dimensions[3].hidden = True
    sheet = book.create_sheet("Staff & pay")
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for number in hidden:
        sheet.row_dimensions[number].hidden = True
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("unit,grade,PAY,,/,,FIXED,,bonus/,,base,extra,", "unit,grade,base,extra,bonus"),
        ("unit,grade,PAY,,/,,FIXED,,/,,base,extra,bonus", "unit,grade,base,extra,bonus"),
        ("unit,JOB,,,/,,PAY,,/,,FIXED,,/,grade,base,extra,bonus", "unit,grade,base,extra,bonus"),
        (",,PAY,,/unit,grade,FIXED,,bonus/,,base,extra,", "unit,grade,base,extra,bonus"),
        ("unit,PAY,,,/,a,b,c,d", "unit,a,b,c,d"),
        ("unit,old,,new,/,PAY,,PAY,/,a,b,a,b", "unit,old PAY a,old PAY b,new PAY a,new PAY b"),
        ("unit,P,P,P,P/unit,old,old,new,new/unit,a,b,a,b", "unit,old a,old b,new a,new b"),
        (
            "unit,PAY,,,/,base,,extra,/,2023,2024,2023,2024",
            "unit,base 2023,base 2024,extra 2023,extra 2024",
        ),
        (
            "Payroll,,,,/unit,grade,PAY,,/,,base,extra,bonus/,,EUR,EUR,EUR",
            "unit,grade,base,extra,bonus",
        ),
    ],
)
def test_headings_over_several_rows(heading, names):
    lines = [*heading.split("/"), *(",".join(map(str, row)) for row in ROWS)]
    data = "\n".join(lines).encode()
    table = read_bytes(data, "x")
    assert (list(table.values), table.values.to_numpy().tolist()) == (names.split(","), ROWS)
    assert read_bytes(data, "x", table.options).values.equals(table.values)


def test_merged_headings_over_three_rows():
    tiers = [["unit", "grade", "PAY"], [None, None, "FIXED", None, "bonus"], [None, None, "a", "b"]]
    merged = ["A1:A3", "B1:B3", "C1:E1", "C2:D2", "E2:E3"]
    table = read_bytes(saved([*tiers, *ROWS], merged), "x")
    assert (list(table.values), len(table)) == (["unit", "grade", "a", "b", "bonus"], 8)
    assert table.notes == ("Headings in rows 1, 2 and 3 were joined.",)


def test_a_lower_heading_over_text_alone():
    table = read_bytes(b"Job,,pay\nunit,site,\nSales,Bern,5\nLegal,Chur,7\nCare,Bern,6\n", "x")
    assert (list(table.values), len(table)) == (["unit", "site", "pay"], 3)


def test_first_rows_without_numbers_are_not_taken_for_headings():
    rows = "a,Sales,,\nb,Care,n/a,n/a\n" + "".join(f"c{n},Care,{n},{n * n}\n" for n in range(9))
    assert len(read_bytes(f",unit,pay,bonus\n{rows}".encode(), "x")) == 11


@pytest.mark.parametrize("bare", [1, 10, 20, 36])
@pytest.mark.parametrize("form", ["sheet", "%Y-%m-%d", "%d.%m.%Y"])
def test_dates_that_lost_their_format_are_dates(bare, form):
    days = [dt.datetime(1995, 3, 14) + dt.timedelta(211 * n) for n in range(40)]
    cells = [(day - dt.datetime(1899, 12, 30)).days for day in days[:bare]]
    cells += [day if form == "sheet" else day.strftime(form) for day in days[bare:]]
    rows = [["unit", "since"], *(["Sales", cell] for cell in cells)]
    text = "\n".join(f"{unit},{cell}" for unit, cell in rows).encode()
    table = read_bytes(saved(rows) if form == "sheet" else text, "x")
    assert table.values["since"].tolist() == days
    assert f"count of days in {bare} cell" in table.notes[0]


@pytest.mark.parametrize(("step", "slips"), [(100, 1), (2_000, 3)])
def test_a_stray_date_leaves_salaries_as_numbers(step, slips):
    cells = [30_000 + step * n for n in range(30)] + ["2020-01-31"] * slips
    table = read_bytes("\n".join(["unit,pay", *(f"a,{cell}" for cell in cells)]).encode(), "x")
    assert table.values["pay"][:30].tolist() == cells[:30]


def test_hidden_rows_are_used_and_counted():
    rows = [["Payroll"], list("abcde"), *ROWS]
    table = read_bytes(saved(rows, hidden=[1, 4, 5, 10, 30]), "x")
    assert len(table) == 8
    assert "Used 3 rows that the sheet hides, as a filter does (rows 4, 5 and 10)" in table.notes[1]
    assert read_bytes(saved(rows[1:]), "x").notes == ()


def with_formulas(engine, payroll):
    """openpyxl saves no value for a formula, and XlsxWriter saves 0."""
    frame = payroll.assign(yearly=[f"=D{row + 2}*12" for row in range(len(payroll))])
    output = io.BytesIO()
    frame.to_excel(output, index=False, engine=engine)
    return read_bytes(output.getvalue(), "x")


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
def test_formulas_with_no_saved_value_are_named(engine, payroll):
    table = with_formulas(engine, payroll)
    assert table.values["yearly"].isna().all()
    assert "“yearly”, a formula has no saved value in 200 cells" in table.notes[0]
    with pytest.raises(fl.InputError, match="“yearly” holds formulas with no saved value"):
        fl.run(table, fl.Settings("yearly"))
    assert fl.run(table, fl.Settings("pay")).gap == fl.audit(payroll, "pay").gap


def test_a_sheet_of_nothing_but_such_formulas_is_refused():
    with pytest.raises(fl.InputError, match="formulas with no saved value"):
        read_bytes(saved([["a", "b"], ["=1", "=2"], ["=3", "=4"]]), "x", ReadOptions(sheet="2"))


def test_saved_results_are_used_even_if_zero():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["unit", "pay"])
        for row, value in enumerate([0, 5, 7], start=1):
            sheet.write_formula(row, 0, '="Sales"', value="Sales")
            sheet.write_formula(row, 1, f"={value}", value=value)
    table = read_bytes(output.getvalue(), "x")
    assert (table.values["pay"].tolist(), table.notes) == ([0, 5, 7], ())


def test_an_opendocument_sheet_tells_of_both():
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="5"/>'
    rows = [
        ("", text.format("unit") + text.format("pay")),
        (' table:visibility="filter" table:number-rows-repeated="2"', text.format("a") + number),
        ("", text.format("b") + '<table:table-cell table:formula="of:=1"/>'),
    ]
    body = "".join(f"<table:table-row{about}>{row}</table:table-row>" for about, row in rows)
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("table", "office", "text"))
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<table:table table:name="S" {spaces}>{body}</table:table>'
        )
    hidden, formulas = read_bytes(output.getvalue(), "x").notes
    assert "Used 2 rows" in hidden
    assert "no saved value in 1 cell (row 4)" in formulas


def test_notes_of_one_kind_are_one_line_that_names_every_column():
    frame = pd.DataFrame([["unknown" if r == c else r for c in range(47)] for r in range(60)])
    (note,) = read_bytes(frame.add_prefix("x").to_csv(index=False).encode(), "x").notes
    assert all(f"“x{column}”" in note for column in range(47))
    assert "47 cells (rows 2, 3, 4, 5, 6 and 42 more)" in note
