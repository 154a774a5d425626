import hashlib
import html

import numpy as np
import pytest

import fairlasso as fl
from fairlasso._words import amount, percent
from fairlasso.output import figures
from samples import MARKUP, make_payroll, markup_payroll


def body(report):
    return report[report.index("\n<body>") :]


def test_report_holds_every_part(payroll_file):
    result = fl.audit(payroll_file, "pay", compare="unit")
    report = html.unescape(body(result.report()))
    parts = [
        result.summary()["headline"],
        hashlib.sha256(payroll_file.read_bytes()).hexdigest(),
        fl.__version__,
        "Hidden groups",
        "What the gap rests on",
        "Adjusted gap",
        "does not show",
        *result.data_notes,
    ]
    assert [part for part in parts if part not in report] == []
    settings = report[report.index("<pre>") + 5 : report.index("</pre>")]
    assert fl.Settings.from_json(settings) == result.settings


@pytest.mark.parametrize(
    "choices", [{}, {"roles": {"manager": "category"}}, {"compare": "manager"}]
)
def test_report_names_no_one(payroll, choices):
    manager = np.resize(["Given Alpha", "Given Beta", "Given Gamma"], 200)
    table = payroll.assign(
        id=[f"STAFF-{k}" for k in range(200)],
        manager=manager,
        pay=(payroll["pay"] + 2_000 * (manager == "Given Beta")).mask(payroll.index == 3),
    )
    report = body(fl.audit(table, "pay", **choices).report())
    assert "STAFF-" not in report
    assert "Given " not in report


def test_markup_stays_text():
    result = fl.audit(markup_payroll(), MARKUP[2])
    report = body(result.report())
    assert [tag for tag in ("<b>unit", "<i>", "<img") if tag in report] == []
    assert html.escape(MARKUP[0]) in report
    assert "<" not in "".join(figures.weight_bars(result).figure.layout.yaxis.ticktext)


def test_a_split_without_evidence_is_marked_everywhere():
    result = fl.audit(make_payroll(gap=0), "pay")
    charts = [figures.residuals, figures.before_and_after, figures.actual_against_expected]
    assert all(chart(result).reading.startswith("Descriptive only") for chart in charts)
    assert "Do not act on the labels" in body(result.report())


def test_long_tables_are_sampled_for_points_but_not_for_counts():
    result = fl.audit(make_payroll(6_000), "pay")
    scatter = figures.clusters(result, 0, 1)
    assert sum(len(trace.x) for trace in scatter.figure.data) == 1_000
    assert "1,000 of 6,000" in scatter.reading
    bars = figures.residuals(result).figure.select_traces({"type": "bar"})
    assert sum(trace.y.sum() for trace in bars) == 6_000


def test_rounding_for_people():
    assert [amount(v) for v in (8132.4, -0.012345, 0, None)] == ["8,132", "−0.0123", "0", "–"]
    assert [percent(v) for v in (0.676, 0.996, 0.99999, 1, 0.021)] == [
        "68%",
        "99.6%",
        "> 99.9%",
        "100%",
        "2.1%",
    ]
