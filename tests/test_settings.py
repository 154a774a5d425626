import json

import numpy as np
import pytest

import fairlasso as fl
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


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_each_format_opens_whole(version):
    text = (ROOT / "tests" / "formats" / f"settings-{version}.json").read_text()
    stored, opened = json.loads(text), json.loads(fl.Settings.from_json(text).to_json())
    del stored["format_version"]
    assert {key: opened[key] for key in stored} == stored


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 5}, "newer Fair Lasso"),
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
