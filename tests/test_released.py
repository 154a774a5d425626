"""What a release wrote still opens, and what it offered is still there."""

import importlib
import inspect
import json
import re
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.cli import main
from fairlasso.tables import read_table
from samples import ROOT

FORMATS = ROOT / "tests" / "formats"
RELEASES = ["feabc1a", "176f4dc", "1b8e194", "bce7016"]
ADDED = ["hidden_group", "p_higher", "pay_expected", "pay_debiased", "left_out"]


def stored(release, name):
    return json.loads((FORMATS / release / name).read_text(encoding="utf-8"))


def key_paths(value, path=()):
    if isinstance(value, list):
        return {each for item in value for each in key_paths(item, path)}
    if isinstance(value, dict) and path[-1:] != ("shares",):  # its keys are the user's columns
        return {path}.union(*(key_paths(item, (*path, key)) for key, item in value.items()))
    return {path}


def figures(value, path=()):
    """Every number, by where it stands."""
    if not isinstance(value, dict | list):
        return {path: value} if type(value) in (int, float) else {}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {at: each for key, item in items for at, each in figures(item, (*path, key)).items()}


@cache
def repeated(release):
    settings = fl.Settings.from_json((FORMATS / release / "settings.json").read_bytes())
    return fl.run(FORMATS / release / "table.csv", settings).with_stability(5)


@pytest.mark.parametrize("release", RELEASES)
def test_settings_keep_every_choice(release):
    before, now = stored(release, "settings.json"), json.loads(repeated(release).settings.to_json())
    del before["format_version"]
    assert {key: now[key] for key in before} == before


@pytest.mark.parametrize("release", RELEASES)
def test_summary_keeps_every_key_and_its_finding(release):
    before, now = stored(release, "summary.json"), repeated(release).summary()
    assert key_paths(before) - key_paths(now) == set()
    for key in ("format_version", "verdict", "rows", "target"):
        assert now[key] == pytest.approx(before[key])
    assert now["gap"]["estimate"] == pytest.approx(before["gap"]["estimate"], rel=0.01)
    (gap_before,), (gap_now,) = before["comparison"]["gaps"], now["comparison"]["gaps"]
    assert gap_now["adjusted"] == pytest.approx(gap_before["adjusted"])


@pytest.mark.parametrize(
    "path", sorted(FORMATS.glob("*/labelled.*")), ids=lambda path: path.parent.name + path.suffix
)
def test_an_export_opens_whole_and_is_written_alike_today(path, tmp_path):
    source, before = read_table(path.with_name("table.csv")).values, read_table(path).values
    assert list(before.columns) == [*source.columns, *ADDED]
    pd.testing.assert_frame_equal(before[source.columns], source)
    today = repeated(path.parent.name)
    today.save(tmp_path / path.name)
    written = read_table(tmp_path / path.name).values
    pd.testing.assert_frame_equal(
        written.drop(columns="groups_found"), before, rtol=0.01, atol=0.01
    )
    assert fl.run(path, today.settings).gap == today.gap


@pytest.mark.parametrize(
    ("module", "names"), [pair for each in RELEASES for pair in stored(each, "names.json").items()]
)
def test_every_name_imports_and_takes_its_arguments(module, names):
    home = importlib.import_module(module)
    assert set(names) <= set(home.__all__)
    for name, arguments in names.items():
        value, before = getattr(home, name), arguments.split()
        if before:
            now = list(inspect.signature(value).parameters.values())
            assert [each.name for each in now if each.name in before] == before, name
            added = [each for each in now if each.name not in before]
            assert all(each.default is not each.empty for each in added), name
            positional = [each for each in now if each.kind is not each.KEYWORD_ONLY]
            kept = [each.name in before for each in positional]
            assert kept == sorted(kept, reverse=True), name


@pytest.mark.parametrize("kind", ["pass-mark", "score", "prediction", "probability"])
def test_other_kinds_of_audit_keep_their_keys_and_gaps(kind):
    before = stored("bce7016", f"{kind}.json")
    settings = fl.Settings.from_json(json.dumps(before["settings"]))
    result = fl.run(FORMATS / "bce7016" / "cases.csv", settings)
    now = result.summary()
    assert key_paths(before["summary"]) - key_paths(now) == set()
    for key in ("comparisons", "crossed", "slices", "within", "probable_gap"):
        then, today = figures(before["summary"][key]), figures(now[key])
        assert {path: today[path] for path in then} == pytest.approx(then, rel=0.01, abs=1e-6)
    gaps = pd.DataFrame(before["tidy"])
    pd.testing.assert_frame_equal(
        result.tidy()[gaps.columns], gaps, check_dtype=False, rtol=0.01, atol=1e-6
    )


@pytest.mark.parametrize("name", ["pay-report.csv", "pay-report.xlsx"])
def test_a_pay_report_opens_whole_and_is_written_alike_today(name, tmp_path):
    options = fl.ReadOptions(sheet="Pay report" if name.endswith("xlsx") else None)
    before = read_table(FORMATS / "bce7016" / name, options).values
    assert len(before) == 20
    repeated("bce7016").save_pay_report(tmp_path / name)
    written = read_table(tmp_path / name, options).values
    pd.testing.assert_frame_equal(written[before.columns].head(20), before, rtol=0.01, atol=0.01)


@pytest.mark.parametrize(("command", "flags"), stored("bce7016", "interface.json")["flags"].items())
def test_every_flag_is_still_offered(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags.split()) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


def test_the_result_keeps_its_members():
    interface, result = stored("bce7016", "interface.json"), repeated("bce7016")
    assert [name for name in interface["attributes"].split() if not hasattr(result, name)] == []
    for name, arguments in interface["methods"].items():
        before = arguments.split()
        assert [*inspect.signature(getattr(result, name)).parameters][: len(before)] == before, name


def test_a_result_can_still_be_made_from_its_released_arguments():
    result = repeated("bce7016")
    names = stored("bce7016", "names.json")["fairlasso"]["Audit"].split()
    by_hand = fl.Audit(*(getattr(result, name) for name in names))
    assert by_hand.summary() == result.summary()
    changed = replace(result, rule=fl.audit(result.table.path, "pay").rule, warnings=("Look.",))
    assert (changed.hidden.rule is result.rule, changed.fit is result.fit) == (False, True)
    assert changed.summary()["warnings"] == ["Look."]
