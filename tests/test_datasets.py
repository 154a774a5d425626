import hashlib
import io
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from zipfile import ZipFile

import numpy as np
import pooch
import pytest

import fairlasso as fl
from fairlasso.datasets import DATASETS, _student
from fairlasso.datasets._salaries import PLANTED_GAP, simulate_salaries

CSV = b'school;G3\n"GP";11\n"MS";12\n'


def zipped(name, content):
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def published(tmp_path, monkeypatch):
    """The path of the archive, on a local server that stands in for UCI."""
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(_student, "URL", f"http://127.0.0.1:{server.server_port}/outer.zip")
    monkeypatch.setattr(_student, "SHA256", hashlib.sha256(CSV).hexdigest())
    monkeypatch.setattr(_student, "_folders", list)
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    yield tmp_path / "outer.zip"
    server.shutdown()
    server.server_close()


def test_student_is_downloaded_once(published):
    published.write_bytes(zipped("student.zip", zipped("student-por.csv", CSV)))
    assert list(fl.load_dataset("student")["G3"]) == [11, 12]
    published.unlink()
    assert list(fl.load_dataset("student")["G3"]) == [11, 12]


@pytest.mark.parametrize(
    "content", [b"not a zip", zipped("student.zip", zipped("student-por.csv", b"x"))]
)
def test_a_wrong_download_is_refused_and_not_kept(published, content):
    published.write_bytes(content)
    with pytest.raises(fl.InputError, match="not the expected file"):
        fl.load_dataset("student")
    assert not list((published.parent / "cache").iterdir())


def test_a_failed_download_says_where_to_get_the_file(published):
    with pytest.raises(fl.InputError, match=r"could not be downloaded.*outer\.zip.*upload it"):
        fl.load_dataset("student")


def test_student_is_found_in_the_named_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FAIRLASSO_DATA", str(tmp_path))
    (tmp_path / "student-por.csv").write_bytes(CSV)
    assert fl.load_dataset("student").shape == (2, 2)


def test_crime_has_only_the_uci_columns():
    crime = fl.load_dataset("crime")
    assert crime.shape == (1_993, 102)
    assert not crime.isna().any(axis=None)
    assert {DATASETS["crime"].target, *DATASETS["crime"].exclude} <= set(crime.columns)


def test_salaries_hide_the_planted_group_and_say_they_are_simulated(salaries_audit):
    assert np.mean(salaries_audit.split.higher != simulate_salaries()[1]) > 0.97
    assert salaries_audit.gap.low < PLANTED_GAP < salaries_audit.gap.high
    assert "simulated" in salaries_audit.summary()["notes"][0]
    assert salaries_audit.origin[0] in salaries_audit.report()


def test_wages_are_the_1985_survey():
    wages = fl.load_dataset("wages")
    assert wages.shape == (534, 11)
    assert wages["wage"].mean() == pytest.approx(9.024064)


def test_unknown_name_lists_the_choices():
    with pytest.raises(fl.InputError, match="salaries, wages, mortgages, crime, student"):
        fl.load_dataset("prices")
