import json
import subprocess
import sys

import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.cli import main


@pytest.fixture
def command(capsys):
    def call(*arguments):
        return main(["audit", *map(str, arguments)]), *capsys.readouterr()

    return call


def test_json_is_the_summary_alone(command, payroll_file):
    status, out, err = command(
        payroll_file,
        "--target",
        "PAY",
        "--exclude",
        "id",
        "--compare",
        "unit",
        "--lambda",
        "0.05",
        "--json",
    )
    assert (status, err) == (0, "")
    assert (
        json.loads(out)
        == fl.audit(payroll_file, "pay", exclude=["id"], compare="unit", lam=0.05).summary()
    )


def test_text_holds_every_part(command):
    _, out, _ = command("--dataset", "salaries", "--compare", "home_district", "--stability", 3)
    parts = [
        "two groups",
        "simulated",
        "95% interval",
        "Chosen in",
        "Lower group if",
        "Adjusted gap",
        "Total cost",
        "KKT",
        "incoherence",
    ]
    assert [part for part in parts if part not in out] == []


def test_outputs_and_settings_round_trip(command, payroll_file, tmp_path):
    out, report, settings = (
        tmp_path / name for name in ("out.csv", "report.html", "settings.json")
    )
    flags = ["--target", "pay", "--log", "--debias", "raise", "--role", "unit=left_out"]
    first = command(
        payroll_file,
        *flags,
        "--json",
        "--out",
        out,
        "--report",
        report,
        "--save-settings",
        settings,
    )
    assert command(payroll_file, "--settings", settings, "--json") == first
    assert not json.loads(command(payroll_file, "--settings", settings, "--no-log", "--json")[1])[
        "scale"
    ]["log"]
    assert len(pd.read_csv(out)) == 200
    assert (
        report.read_text(encoding="utf-8")
        == fl.run(payroll_file, fl.Settings.from_json(settings.read_bytes())).report()
    )


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("", [], "empty"),
        ("unit,pay\n" + "a,low\nb,high\nc,some\n" * 5, [], "value to count, with --positive."),
        (
            "unit,pay\n" + "".join(f"a,ask {k * 'x'}\n" for k in range(1, 40)),
            [],
            "no numeric column",
        ),
        ("years,pay\n" + "1,5\n2,5\n" * 5, [], "constant"),
        (None, ["--gamma", "0"], "γ"),
        (None, ["--exclude", "yaers"], "years"),
        (None, ["--method", "sdp"], "paper method"),
        (None, ["--role", "years"], "COLUMN=ROLE"),
        (None, ["--settings", "absent.json"], "Cannot read"),
        (None, ["--dataset", "crime"], "one source"),
        (None, ["--stability", "0"], "resamples"),
    ],
)
def test_unusable_input_gives_one_message(command, payroll_file, content, flags, cause):
    if content is not None:
        payroll_file.write_text(content)
    status, out, err = command(payroll_file, "--target", "pay", *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("flag", ["--out", "--report", "--save-settings"])
def test_no_output_replaces_the_input(command, payroll_file, flag):
    before = payroll_file.read_bytes()
    assert command(payroll_file, "--target", "pay", flag, payroll_file)[0] == 2
    assert payroll_file.read_bytes() == before


def test_a_cell_cannot_steer_the_terminal(command, payroll, payroll_file):
    payroll.replace("Sales", "\x1b[2JSales").to_csv(payroll_file, index=False)
    out = command(payroll_file, "--target", "pay")[1]
    assert "[2JSales" in out
    assert "\x1b" not in out


def test_help_imports_nothing_heavy():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fairlasso", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "dashboard" in ran.stdout
    assert [name for name in ("streamlit", "cvxpy", "pandas") if name in ran.stderr] == []


def test_a_finding_can_fail_the_command(command, tmp_path):
    table = pd.DataFrame({"sex": [*"FM"], "applied": [500, 500], "hired": [50, 100]})
    path = tmp_path / "hires.csv"
    table.assign(equal=100).to_csv(path, index=False)
    flags = [path, "--out-of", "applied", "--compare", "sex", "--no-predictors", "--json"]
    assert command(*flags, "--target", "hired")[0] == 0
    assert command(*flags, "--target", "equal", "--fail-on-finding")[0] == 0
    report = tmp_path / "report.html"
    status, out, _ = command(*flags, "--target", "hired", "--fail-on-finding", "--report", report)
    assert (status, json.loads(out)["people"], report.exists()) == (1, 1_000, True)
    assert command(*flags[:3], "--target", "hired", "--fail-on-finding")[0] == 2  # none compared


def test_the_flags_for_an_outcome(command, payroll_file, tmp_path):
    saved = tmp_path / "settings.json"
    flags = ["--threshold", "median", "--cut", "years=5", "--cut", "years=12", "--no-adverse"]
    _, out, _ = command(payroll_file, "--target", "pay", *flags, "--json", "--save-settings", saved)
    choices = {"threshold": "median", "cuts": {"years": [5, 12]}, "adverse": False}
    expected = fl.audit(payroll_file, "pay", **choices)
    assert json.loads(out) == expected.summary()
    assert fl.Settings.from_json(saved.read_text()) == expected.settings
