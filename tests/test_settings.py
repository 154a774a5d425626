import ast
import json
import re
from dataclasses import replace

import numpy as np
import pytest

import fairlasso as fl
from fairlasso.cli import main
from fairlasso.settings import ABOUT, with_flags, with_labels
from samples import ROOT


def test_settings_give_the_same_result_again(payroll_file):
    first = fl.audit(
        payroll_file,
        "pay",
        compare="unit",
        log=True,
        seed=np.int64(3),
        debias="raise",
        roles={"years": "number"},
        read=fl.ReadOptions(decimal="."),
    )
    settings = fl.Settings.from_json(first.settings.to_json())
    assert settings == first.settings
    assert fl.run(payroll_file, settings).summary() == first.summary()


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
def test_each_format_opens_whole(version):
    text = (ROOT / "tests" / "formats" / f"settings-{version}.json").read_text()
    stored, opened = json.loads(text), json.loads(fl.Settings.from_json(text).to_json())
    del stored["format_version"]
    assert {key: opened[key] for key in stored} == stored


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 6}, "newer Fair Lasso"),
        ({"format": "other"}, "not a Fair Lasso settings file"),
        ({"gamma": "big"}, "γ"),
        ({"exclude": "id"}, "list of column names"),
        ({"roles": {"id": "boss"}}, "`roles` takes one of number"),
        ({"roles": []}, "`roles` must map"),
        ({"read": {"page": 1}}, "damaged"),
        ({"compare": ["sex", 3]}, "3 stands for a column"),
        ({"where": ["status"]}, "`where` must map"),
        ({"plus": "bonus"}, "list of column names"),
        ({"blanks": {"bonus": "zero"}}, "`blanks` takes one of unknown"),
        ({"seed": -1}, "seed"),
        ({"threshold": "high"}, "`threshold` must be a number"),
        ({"cuts": {"age": ["forty"]}}, "`cuts` must be one or more numbers; not .*forty"),
        ({"cuts": [40]}, "`cuts` must map"),
        ({"out_of": 2.5}, "whole number"),
        ({"colour": "red"}, "unknown entry: colour"),
    ],
)
def test_unusable_file_is_explained(change, cause):
    content = json.loads(fl.Settings("pay").to_json()) | change
    with pytest.raises(fl.InputError, match=cause):
        fl.Settings.from_json(json.dumps(content))


@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", b"[1]"])
def test_other_files_are_refused(content):
    with pytest.raises(fl.InputError, match="settings file"):
        fl.Settings.from_json(content)


def test_other_columns_are_named(payroll):
    settings = fl.audit(payroll, "pay").settings
    with pytest.raises(fl.InputError, match=r"other columns.*“years”"):
        fl.run(payroll.rename(columns={"years": "tenure"}), settings)
    assert "without “extra”" in fl.run(payroll.assign(extra=1), settings).summary()["notes"][0]


@pytest.mark.parametrize(
    ("choices", "held"),
    [
        ({}, (False, False, ("absurd",))),
        ({"adverse": None, "set_aside": None}, (False, False, ("absurd",))),
        ({"adverse": False, "set_aside": []}, (False, True, ())),
        ({"adverse": True}, (True, False, ("absurd",))),
    ],
)
def test_audit_and_settings_read_a_choice_alike(payroll, choices, held):
    table = payroll.assign(high=payroll["pay"] > 60_000)
    settings = fl.Settings("high", **choices)
    assert (settings.adverse, settings.benefit, settings.set_aside) == held
    assert fl.audit(table, "high", **choices).settings == settings
    assert replace(settings) == fl.Settings.from_json(settings.to_json()) == settings


def test_an_old_file_does_not_say_that_a_yes_helps():
    old = {"format": "fairlasso-settings", "format_version": 3, "target": "y", "adverse": False}
    assert not fl.Settings.from_json(json.dumps(old)).benefit


def test_each_setting_has_its_flag_and_its_own_label(capsys):
    with pytest.raises(SystemExit):
        main(["audit", "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    assert {with_flags(f"`{name}`") for name in ABOUT} <= flags
    assert len({about.label for about in ABOUT.values()}) == len(ABOUT)


def test_a_message_names_a_setting_as_its_reader_does_and_leaves_users_text():
    message = "“`where`” has no value. Fill in `full_time`, or `other`."
    assert with_flags(message) == "“`where`” has no value. Fill in --full-time, or `other`."
    assert (
        with_labels(message) == "“`where`” has no value. Fill in “Hours of full time”, or `other`."
    )


def test_no_message_names_a_flag_or_a_bare_argument():
    in_brackets = rf"\S \((--|({'|'.join(ABOUT)})\))"
    bare = re.compile(rf"{in_brackets}| (full_time|out_of|debias_by|probability_of)\b")
    found = []
    for path in {*ROOT.glob("core/**/*.py")} - {*ROOT.glob("core/**/_estimator.py")}:
        nodes = [*ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        texts = (n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
        found += [text for text in texts if isinstance(text, str) and bare.search(text)]
    assert found == []


def test_the_command_says_what_it_keeps_for_another_target(payroll_file, tmp_path, capsys):
    path = tmp_path / "settings.json"
    path.write_text(fl.Settings("pay", compare="unit", log=True, gamma=3_000).to_json())
    command = ["audit", str(payroll_file), "--settings", str(path), "--json"]
    assert (main(command), capsys.readouterr().err) == (0, "")
    assert main([*command, "--target", "years", "--no-log"]) == 0
    assert capsys.readouterr().err.endswith("and still apply: --gamma.\n")
