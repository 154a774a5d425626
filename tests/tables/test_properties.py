import csv
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from fairlasso.errors import InputError
from fairlasso.tables import ReadOptions, read_bytes

HEADER = ["id", "unit", "years", "pay"]
UNITS = ["Sales", "None", "Büro", "R&D, north", 'The "A" team', "a;b", "two\nlines", "Total"]
ROWS = st.lists(
    st.tuples(st.sampled_from(UNITS), st.integers(0, 40), st.integers(-(10**9), 10**9)),
    min_size=2,
    max_size=12,
    # Equal or cancelling amounts would make a row of the unit "Total" a true total.
    unique_by=lambda row: abs(row[2]),
).map(
    lambda rows: [
        [f"{n:04}", unit, years, cents / 100] for n, (unit, years, cents) in enumerate(rows)
    ]
)
SAMPLE = [["0001", "Sales", 3, 100.5], ["0002", "Büro", 4, 220.25]]
FRAGMENTS = [
    *',,,;;\t|\n\n\n\r"" .-%$(\'e019a\0é',
    *("Total", "1.234", "1,5", "1e999", "NA", "2020-01-31", "1/2/20", "sep=", "5k", "=", "٣"),
]


def seeded(examples):
    return settings(derandomize=True, deadline=None, database=None, max_examples=examples)


def as_xlsx(rows):
    book = openpyxl.Workbook()
    for row in [HEADER, *rows]:
        book.active.append(row)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Staff")
    for down, row in enumerate([HEADER, *rows]):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def as_parquet(rows):
    return pd.DataFrame(rows, columns=HEADER).to_parquet()


def assert_table_or_refusal(data, options=None):
    try:
        table = read_bytes(data, "x", options)
    except InputError:
        return
    assert table.cells.shape == table.values.shape
    assert len(table) > 0
    assert table.values.columns.is_unique
    for name, values in table.values.iloc[:, :4].items():
        assert name
        assert values.dtype in ("float64", "str") or values.dtype.kind == "M"
        assert len(table.numbers(name)) == len(table.text(name)) == len(table.dates(name))


@seeded(200)
@given(
    rows=ROWS,
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from(
        [("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), ("\xa0", ",")]
    ),
    money=st.sampled_from(["{}", "$ {}", "{} €"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    titles=st.sampled_from([[], [["Payroll, March"], []]]),
)
def test_text_reads_back_equal(rows, separator, marks, money, encoding, quoting, line_end, titles):
    local = str.maketrans(dict(zip(",.", marks, strict=True)))
    written = [[*row[:3], money.format(f"{row[3]:,.2f}".translate(local))] for row in rows]
    output = io.StringIO()
    writer = csv.writer(output, delimiter=separator, quoting=quoting, lineterminator=line_end)
    writer.writerows([*titles, HEADER, *written])
    table = read_bytes(output.getvalue().encode(encoding), "x")
    assert (list(table.values), table.values.to_numpy().tolist()) == (HEADER, rows)


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_parquet])
@seeded(12)
@given(rows=ROWS)
def test_binary_formats_read_back_equal(write, rows):
    table = read_bytes(write(rows), "x")
    assert (list(table.values), table.values.to_numpy().tolist()) == (HEADER, rows)


@seeded(300)
@given(
    data=st.binary(max_size=200)
    | st.lists(st.sampled_from(FRAGMENTS), max_size=60).map(lambda parts: "".join(parts).encode()),
    options=st.none()
    | st.builds(
        ReadOptions,
        header_row=st.none() | st.integers(0, 3),
        separator=st.sampled_from([None, ",", " ", "."]),
        decimal=st.sampled_from([None, ","]),
    ),
)
def test_any_bytes_give_a_table_or_an_input_error(data, options):
    assert_table_or_refusal(data, options)


def damaged(data, random):
    data = bytearray(data)
    for _ in range(random.randint(1, 4)):
        data[random.randrange(len(data))] = random.randrange(256)
    return bytes(data)


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_parquet])
@seeded(20)
@given(random=st.randoms(use_true_random=True))
def test_damaged_files_give_a_table_or_an_input_error(write, random):
    assert_table_or_refusal(damaged(write(SAMPLE), random))


@seeded(15)
@given(random=st.randoms(use_true_random=True))
def test_a_damaged_sheet_in_a_sound_archive_gives_a_table_or_an_input_error(random):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(as_xlsx(SAMPLE))) as old, zipfile.ZipFile(output, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, damaged(part, random) if "worksheets/" in name else part)
    assert_table_or_refusal(output.getvalue())
