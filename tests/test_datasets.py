import hashlib
import io
import json
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from zipfile import ZipFile

import numpy as np
import pooch
import pytest

import fairlasso as fl
from fairlasso.cli import main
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
    with pytest.raises(
        fl.InputError, match="salaries, districts, wages, mortgages, crime, student"
    ):
        fl.load_dataset("prices")


def numbers_in(value):
    if isinstance(value, dict):
        value = [*value.values()]
    if isinstance(value, list):
        return [number for item in value for number in numbers_in(item)]
    return [float(value)] if isinstance(value, float | int) else []


@pytest.mark.parametrize("name", ["wages", "mortgages", "crime"])
def test_readable_names_change_no_figure(name):
    dataset = DATASETS[name]
    # Otherwise the alphabet chooses the reference.
    reference = {"wages": "male", "mortgages": "no"}.get(name)
    settings = replace(dataset.settings, reference=reference)
    own = fl.run(dataset.table(), settings)
    readable = fl.run(dataset.readable_table(), dataset.names.in_settings(settings))
    assert dataset.names.reversed().in_settings(readable.settings) == own.settings
    assert len(readable.warnings) == len(own.warnings)
    figures = [sorted(numbers_in(each.summary())) for each in (own, readable)]
    assert figures[1] == pytest.approx(figures[0], rel=1e-6, abs=1e-9)


def test_people_read_an_example_under_readable_names(capsys):
    assert main(["audit", "--dataset", "mortgages", "--compare", "afam", "--reference", "no"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("The rate of denial is 7.1 points higher for Black applicants than for")
    assert [name for name in ("afam", "chist", "pirat") if name in text] == []


def test_programs_get_an_examples_own_names_whichever_they_use(capsys):
    flags = ["--compare=race", "--reference=other applicants", "--exclude=loan to value", "--json"]
    assert main(["audit", "--dataset", "mortgages", *flags]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["comparison"]["column"], summary["target"]["name"]) == ("afam", "deny")
    assert summary["comparison"]["gaps"][0]["reference"] == "no"
    assert {each["name"]: each["role"] for each in summary["columns"]}["lvrat"] == "left_out"


def test_a_blank_column_of_identifiers_does_not_mark_a_table_as_simulated():
    table = fl.load_dataset("wages").assign(manager_id=[None] * 30 + ["A7"] * 504)
    assert fl.audit(table, "wage", compare="gender").origin == ()
