"""The report's first page can be read alone."""

import html
import re

import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from samples import ROOT

PRACTICE = ROOT / "data" / "practice"


def first_page(result):
    return html.unescape(
        re.search(r'<section class="brief">.*?</section>', result.report(), re.S)[0]
    )


def test_it_says_what_was_audited_found_assumed_and_what_to_do():
    result = fl.audit(
        PRACTICE / "payroll.csv",
        "base pay",
        per="share of full time",
        compare="gender",
        exclude=["net pay", "bonus"],
        fair="job",
        debias_by="gender",
    )
    page = first_page(result)
    headings = ["What was audited", "What was found", "What it rests on", "What to do next"]
    assert re.findall("<h2>(.*?)</h2>", page) == headings
    assert "The gap is adjusted for job and years of service." in page
    assert f"would add {result.remedies['raise'].cost:,.0f} to the total" in page
    assert "simulated" in page


@pytest.mark.parametrize(("rows", "cannot_tell"), [(30, True), (3_000, False)])
def test_a_table_that_could_hide_nearly_any_gap_says_so(rows, cannot_tell):
    place = np.arange(rows)
    table = pd.DataFrame({"gender": np.where(place % 2, "F", "M"), "hired": place % 5 == 0})
    page = first_page(fl.audit(table, "hired", compare="gender"))
    assert ("This table cannot tell" in page) is cannot_tell
    assert ("Do not report this as “no gap”" in page) is cannot_tell


@pytest.fixture
def flagged(rng):
    """A model that wrongly flags five regions, and women a little."""
    region = rng.choice(list("ABCDEF"), 6_000)
    gender = rng.choice(["F", "M"], 6_000)
    years = rng.uniform(0, 10, 6_000) + 3 * (region == "A")
    default = rng.random(6_000) < 0.3
    by_mistake = 0.05 + 0.3 * (region != "A") + 0.08 * (gender == "F") + 0.01 * years
    table = pd.DataFrame({"region": region, "gender": gender, "years": years, "default": default})
    table["flagged"] = (default & (rng.random(6_000) < 0.8)) | (rng.random(6_000) < by_mistake)
    return fl.audit(table, "flagged", truth="default", adverse=True, compare=["region", "gender"])


def test_error_rates_are_not_called_adjusted(flagged):
    page = first_page(flagged)
    assert "These error rates are not adjusted" in page
    assert "adjusted gap" not in page.lower()


def test_many_findings_on_one_attribute_hide_none_on_another(flagged):
    page = first_page(flagged)
    assert flagged.subject == "region"
    assert "more findings" in page
    assert re.search(r"Also found.*for F\b", page)
