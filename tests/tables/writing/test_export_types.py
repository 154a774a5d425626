"""Every cell comes back as it came, whatever the formats on the way in and out."""

import datetime as dt
import io
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fairlasso as fl
from fairlasso.cli import main
from fairlasso.tables import read_bytes, read_table
from fairlasso.tables.writing import export_bytes, labelled_frame

NONE = pd.DataFrame()


def table_from(frame, source):
    if source == "frame":
        return read_table(frame)
    output = io.BytesIO()
    {"csv": frame.to_csv, "xlsx": frame.to_excel, "parquet": frame.to_parquet}[source](
        output, index=False
    )
    return read_bytes(output.getvalue(), "x")


def in_sheet(table):
    data = export_bytes(table, NONE, ".xlsx")
    return list(openpyxl.load_workbook(io.BytesIO(data)).active.values)[1:]


def in_parquet(table):
    return pq.read_table(io.BytesIO(export_bytes(table, NONE, ".parquet"))).to_pydict()


@pytest.mark.parametrize(
    ("source", "ids"),
    [
        *(
            (source, ids)
            for source in ("csv", "parquet", "frame")
            for ids in (
                [10**15 + 1, 10**15 + 8, 12345678901234567, 10**15 + 15],
                [7, 8, 12345678901234567, 9],
                [Decimal(7), Decimal(8), Decimal("1234567890123456789012"), Decimal(9)],
            )
        ),
        ("xlsx", [10**15 + 1, 10**15 + 8, 10**15 + 15, 7]),
        ("xlsx", ["7", "8", "12345678901234567", "9"]),
    ],
)
def test_long_identifiers_keep_every_digit(source, ids):
    table = table_from(pd.DataFrame({"account": ids, "pay": [5, 3, 9, 4]}), source)
    lines = export_bytes(table, NONE, ".csv").decode().splitlines()[1:]
    for cells in (
        labelled_frame(table, NONE)["account"],
        [line.split(",")[0] for line in lines],
        [row[0] for row in in_sheet(table)],
        in_parquet(table)["account"],
    ):
        assert [*map(str, cells)] == [*map(str, ids)]
    assert all(isinstance(row[0], str) or row[0] < 10**15 for row in in_sheet(table))


@pytest.mark.parametrize("source", ["csv", "xlsx", "parquet", "frame"])
def test_booleans_stay_booleans(source):
    flags = {"left": [True, False, True], "union": [False, None, True]}
    table = table_from(pd.DataFrame({**flags, "pay": [5, 3, 9]}), source)
    assert labelled_frame(table, NONE)["left"].dtype == bool
    sheet, parquet = (
        dict(zip(flags, zip(*in_sheet(table), strict=True), strict=False)),
        in_parquet(table),
    )
    for name, cells in flags.items():
        assert repr(list(sheet[name])) == repr(parquet[name]) == repr(cells)


def test_the_cells_of_a_sheet_keep_their_types_in_a_sheet():
    rows = [
        ("TRUE", dt.time(8, 30), dt.timedelta(hours=38.5), "open", 5),
        ("FALSE", dt.time(9), dt.timedelta(hours=40), dt.datetime(2020, 1, 31), 3),
        ("TRUE", dt.time(7), dt.timedelta(hours=25), True, 9),
        ("TRUE", dt.time(7), dt.timedelta(hours=30), 2.5, 4),
    ]
    book = openpyxl.Workbook()
    for row in [list("abcde"), *rows]:
        book.active.append(row)
    output = io.BytesIO()
    book.save(output)
    table = read_bytes(output.getvalue(), "x")
    assert repr(in_sheet(table)) == repr(rows)
    assert in_parquet(table)["d"] == ["open", "2020-01-31", "True", "2.5"]


def test_parquet_has_types_and_loses_no_word():
    text = "id;hired;pay;bonus\n007;31.01.2020;1.234,5;5\n008;n/a;k.A.;some\n009;01.02.2020;7;6\n"
    assert in_parquet(read_bytes(text.encode(), "x")) == {
        "id": ["007", "008", "009"],
        "hired": [dt.datetime(2020, 1, 31), None, dt.datetime(2020, 2, 1)],
        "pay": [1234.5, None, 7],
        "bonus": ["5", "some", "6"],
    }


def test_parquet_comes_back_as_it_came():
    frame = pd.DataFrame(
        {
            "small": pd.array([1, None], dtype="Int8"),
            "exact": [Decimal("1.10"), None],
            "day": [dt.date(2020, 1, 31), None],
            "zoned": pd.to_datetime(["2020-01-01 01:00+01:00", None]),
            "level": pd.Categorical(["a", None]),
            "list": [[1, 2], None],
        }
    )
    before = pq.read_table(io.BytesIO(frame.to_parquet())).to_pydict()
    assert repr(in_parquet(table_from(frame, "parquet"))) == repr(before)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (pa.timestamp("us"), {"use_deprecated_int96_timestamps": True, "store_schema": False}),
        (pa.timestamp("us"), {"use_deprecated_int96_timestamps": True}),
        (pa.timestamp("ms", "UTC"), {"use_deprecated_int96_timestamps": True}),
        (pa.timestamp("ms"), {}),
        (pa.timestamp("us", "UTC"), {}),
        (pa.timestamp("us", "Europe/Berlin"), {}),
        (pa.timestamp("us", "America/New_York"), {}),
        (pa.date32(), {}),
    ],
    ids=str,
)
def test_far_dates_in_parquet_survive(kind, options):
    moments = [dt.datetime(year, 1, 1) for year in (1, 1600, 2020)] + [dt.datetime(9999, 12, 31)]
    if kind != pa.date32():
        moments.append(dt.datetime(9999, 12, 31, 23, 59, 59))
    column = pa.array([*moments, None], pa.timestamp("us")).cast(kind)
    source = pa.table({"end": column, "pay": range(len(column))})
    output = io.BytesIO()
    pq.write_table(source, output, **options)
    table = read_bytes(output.getvalue(), "x")
    exports = [export_bytes(table, NONE, suffix) for suffix in (".csv", ".xlsx", ".parquet")]
    for each in (table, *(read_bytes(data, "x") for data in exports)):
        assert each.values["end"].to_numpy(dtype="datetime64[us]").tolist() == [*moments, None]


def test_the_command_saves_parquet(payroll_file, tmp_path):
    out = tmp_path / "out.parquet"
    assert main(["audit", str(payroll_file), "--target", "pay", "--out", str(out)]) == 0
    saved, labelled = pd.read_parquet(out), fl.audit(payroll_file, "pay").labelled
    assert saved.to_csv() == labelled.to_csv()
