"""A reader's failure is named for its true cause, and reading needs no disk."""

import io
import os
import sys

import pandas as pd
import pyarrow
import pyreadstat
import pytest

from fairlasso.errors import InputError
from fairlasso.tables import read_bytes
from fairlasso.tables.writing import EXPORT_SUFFIXES, export_bytes

STAFF = pd.DataFrame({"unit": ["Sales", "Legal"], "pay": [1.5, 2.5]})
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture(scope="module")
def workbook():
    output = io.BytesIO()
    STAFF.to_excel(output, index=False)
    return output.getvalue()


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a Calamine that runs one statement where only this process's `sys.path` finds it."""

    def install(statement):
        (tmp_path / "python_calamine.py").write_text(
            "import os, time\n"
            "CalamineError = PasswordError = SheetTypeEnum = SheetVisibleEnum = KeyError\n"
            f"class CalamineWorkbook:\n  def from_filelike(file): {statement}\n"
        )
        monkeypatch.syspath_prepend(tmp_path)

    return install


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("import absent_module", "could not start.*absent_module"),
        ("syntax error", "could not start.*SyntaxError"),
        ("raise MemoryError", "not enough memory"),
        ("os.write(2, b'memory allocation of 64 bytes failed'); os.abort()", "not enough memory"),
        pytest.param(
            "bytearray(2**33)",
            "not enough memory",
            marks=pytest.mark.skipif(
                sys.platform != "linux", reason="only Linux holds a process to its limit"
            ),
        ),
        pytest.param("os.kill(os.getpid(), 9)", "system ended", marks=posix_only),
        ("os._exit(7)", "status 7"),
        ("os.abort()", "damaged"),
        ("raise ValueError", "damaged"),
    ],
)
def test_a_failure_is_named(workbook, stand_in, statement, cause):
    stand_in(statement)
    with pytest.raises(InputError, match=cause) as caught:
        read_bytes(workbook, "x")
    assert ("damaged" in str(caught.value)) == (cause == "damaged")
    assert isinstance(caught.value, MemoryError) == ("memory" in str(caught.value))


def test_a_time_out_is_named(workbook, stand_in, monkeypatch):
    stand_in("time.sleep(60)")
    monkeypatch.setattr("fairlasso.tables.formats._process._SECONDS", 0.1)
    with pytest.raises(InputError, match="stopped after"):
        read_bytes(workbook, "x")


def test_a_missing_interpreter_is_named(workbook, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="could not start"):
        read_bytes(workbook, "x")


def test_a_start_up_script_that_prints_does_no_harm(workbook, monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert len(read_bytes(workbook, "x")) == 2


def test_a_lack_of_memory_in_parquet_is_not_called_damage(monkeypatch):
    def exhaust(*arguments, **options):
        raise pyarrow.ArrowMemoryError

    data = STAFF.to_parquet()
    monkeypatch.setattr("pyarrow.parquet.ParquetFile", exhaust)
    with pytest.raises(InputError, match="not enough memory"):
        read_bytes(data, "x")


@posix_only
def test_reading_and_exporting_write_no_file(workbook, tmp_path):
    import resource

    for writer in ("dta", "sav", "xport"):
        getattr(pyreadstat, f"write_{writer}")(STAFF, str(tmp_path / writer))
    files = [workbook, STAFF.to_parquet(), *(path.read_bytes() for path in tmp_path.iterdir())]
    # The readers' processes inherit the limit, under which any write to a file fails.
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        tables = [read_bytes(data, "x") for data in files]
        exports = [export_bytes(tables[0], pd.DataFrame(), suffix) for suffix in EXPORT_SUFFIXES]
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    for table in (*tables, *(read_bytes(data, "x") for data in exports)):
        assert table.values["pay"].tolist() == [1.5, 2.5]
