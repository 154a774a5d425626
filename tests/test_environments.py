"""The command and the library in set-ups other than the usual one."""

import io
import json
import os
import sys

import joblib
import pytest

import fairlasso as fl
from fairlasso._parallel import run_tasks
from fairlasso._terminal import spell_out_symbols
from fairlasso.cli import main
from fairlasso.errors import enough_memory


def redirect(monkeypatch, encoding):
    """Gives a function that returns all that was printed."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    return lambda: stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437", "cp932", "koi8_r"])
def test_no_symbol_is_lost_in_a_legacy_encoding(monkeypatch, encoding):
    printed = redirect(monkeypatch, encoding)
    spell_out_symbols()
    print("−198 ≠ ±5 ≤ γ 급여\udc80")
    assert printed()[:4] in ("-198", "－198")
    assert "?" not in printed()
    assert printed().endswith("\\uae09\\uc5ec\\udc80\n")


def test_a_redirected_audit_keeps_its_signs_and_names(monkeypatch, payroll, payroll_file):
    payroll["Δ"] = -payroll.pop("years")
    payroll.to_csv(payroll_file, index=False)
    outputs = {}
    for encoding, flags in [("utf-8", ()), ("cp1252", ()), ("ascii", ("--json",))]:
        printed = redirect(monkeypatch, encoding)
        assert main(["audit", str(payroll_file), "--target", "pay", *flags]) == 0
        outputs[encoding] = printed()
    signed = [word for word in outputs["utf-8"].split() if word.startswith("−")]
    assert signed
    assert {word.replace("−", "-") for word in signed} <= set(outputs["cp1252"].split())
    assert "Δ" in str(json.loads(outputs["ascii"]))


@pytest.mark.parametrize("backend", ["multiprocessing", "threading", "sequential"])
def test_any_backend_gives_outcomes_in_order_with_progress(backend):
    shares = []
    with joblib.parallel_config(backend, n_jobs=2):
        squares = run_tasks(pow, ((n, 2) for n in range(20)), 20, shares.append)
    assert squares == [n * n for n in range(20)]
    assert shares == [n / 20 for n in range(1, 21)]


def test_resampling_works_in_processes_that_use_plain_pickles(payroll):
    audit = fl.audit(payroll, "pay")
    with joblib.parallel_config("multiprocessing", n_jobs=2):
        forked = audit.with_stability(3)
    assert forked.summary() == audit.with_stability(3).summary()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_no_error(monkeypatch, payroll_file):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        assert main(["audit", str(payroll_file), "--target", "pay"]) == 0


def exhaust(*arguments, **options):
    raise MemoryError


def test_a_lack_of_memory_is_named(monkeypatch, payroll_file, capsys):
    with pytest.raises(fl.InputError, match="not enough memory") as caught:
        enough_memory()(exhaust)()
    assert isinstance(caught.value, MemoryError)
    monkeypatch.setattr("fairlasso.auditing.run", exhaust)
    assert main(["audit", str(payroll_file), "--target", "pay"]) == 2
    assert "not enough memory" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--out", "out.xls"], ".csv, .xlsx, .parquet"),
        (["--out", "out"], ".csv, .xlsx, .parquet"),
        (["--out", "absent/out.csv"], "does not exist"),
        (["--out", "x" * 300 + ".csv"], "cannot be written"),
        (["--report", "report.pdf"], ".html"),
        (["--report", "."], "is a folder"),
        (["--report", "a.html", "--out", "./a.html"], "same name"),
    ],
)
def test_a_bad_output_is_refused_before_the_audit(monkeypatch, payroll_file, capsys, flags, cause):
    monkeypatch.chdir(payroll_file.parent)
    monkeypatch.setattr("fairlasso.auditing.run", lambda *_, **__: pytest.fail("the audit ran"))
    assert main(["audit", str(payroll_file), "--target", "pay", *flags]) == 2
    assert cause in capsys.readouterr().err
    assert list(payroll_file.parent.iterdir()) == [payroll_file]
