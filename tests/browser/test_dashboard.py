import io
import json
import sys

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import fairlasso as fl
import payrolls
from driving import choose, open_tab, press_run, settle, upload
from fairlasso.cli import main
from samples import MARKUP, hidden_group, make_payroll, markup_payroll
from uploading import assert_upload_needs_no_disk

TABS = {
    "Predictors": "Effect of one unit",
    "Groups": "Corrected p",
    "Rows": "The least certain rows",
    "Checks": "two assumptions",
    "Data": "Reason",
    "Debias and download": "The labelled table",
    "Overview": "does not show",
}
OUTSIDE = """() => {
    const main = document.querySelector('[data-testid=stMain]');
    const wide = [main, ...main.querySelectorAll('.fl')]
        .filter(e => e.scrollWidth > e.clientWidth + 1);
    const cut = [...main.querySelectorAll('.js-plotly-plot')].flatMap(plot => {
        const frame = plot.getBoundingClientRect();
        return [...plot.querySelectorAll('text')].filter(text => {
            const box = text.getBoundingClientRect();
            return box.width && (box.left < frame.left - 2 || box.right > frame.right + 2
                || box.top < frame.top - 2 || box.bottom > frame.bottom + 2);
        });
    });
    return [...wide, ...cut].map(e => e.textContent.slice(0, 60));
}"""


def audit_file(page, path):
    upload(page, path)
    expect(page.locator("h1")).to_contain_text("Ready to audit")
    settle(page)
    press_run(page)
    expect(page.get_by_role("tab", name="Overview")).to_be_visible()
    settle(page)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def each_tab(page):
    for name, landmark in TABS.items():
        open_tab(page, name)
        expect(page.get_by_role("tabpanel", name=name, exact=True)).to_contain_text(landmark)
        settle(page)
        expect(page.get_by_test_id("stException")).to_have_count(0)
        yield name


def test_first_screen_answers_the_question(visit, address):
    page = visit(address)
    expect(page.locator("h1")).to_contain_text("apart in “salary”")
    for part in (".fl.key", ".js-plotly-plot", ".st-key-run button"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(
    ("title", "verdict"),
    [("Student Performance", "“final grade”"), ("Communities and Crime", "“violent crime”")],
)
def test_each_example(page, title, verdict):
    choose(page, "Data set", title)
    expect(page.locator("h1")).to_contain_text(verdict)
    expect(page.locator(".js-plotly-plot")).to_have_count(4)


def test_wages_lead_with_the_gender_gap_and_export_without_it(page, tmp_path):
    choose(page, "Data set", "Wages")
    page.get_by_role("button", name="Use a log scale").click()
    expect(page.locator("h1")).to_contain_text("Hourly wage is 19% lower for women than for men")
    open_tab(page, "Groups")
    expect(page.get_by_text("Means, medians and quartiles")).to_be_visible()
    settle(page)
    assert page.evaluate(OUTSIDE) == []
    open_tab(page, "Debias and download")
    path = tmp_path / "wages.csv"
    path.write_bytes(download(page, "Download table (CSV)"))
    again = fl.audit(path, "hourly wage_debiased", compare="gender", log=True)
    assert abs(again.comparison.gaps[0].percent) < 0.5


def test_everything_follows_the_subject(page):
    choose(page, "Data set", "Wages")
    choose(page, "Show details for", "ethnicity")
    expect(page.locator(".fl.key")).to_contain_text("against white workers")
    expect(page.locator(".xtitle").first).to_contain_text("against white workers")
    expect(page.get_by_text("Actual and expected, by “ethnicity”")).to_be_visible()
    open_tab(page, "Rows")
    expect(page.locator("table").first).to_contain_text("Hispanic workers")
    listed = pd.read_csv(io.BytesIO(download(page, "Download the list")))
    assert set(listed["level"]) == {"Hispanic workers", "other workers"}
    open_tab(page, "Debias and download")
    assert json.loads(download(page, "Download settings"))["debias_by"] == "ethnicity"
    choose(page, "Show details for", "the hidden groups")
    expect(page.locator(".fl.key")).to_contain_text("Test for two groups")


def test_the_review_is_answered_with_one_button(page, tmp_path):
    table = payrolls.staff(400, 0, -3_000)
    net = table["salary"] * np.random.default_rng(0).normal(0.7, 0.005, 400)
    path = tmp_path / "pay.csv"
    table.assign(**{MARKUP[0]: net}).to_csv(path, index=False)
    audit_file(page, path)
    expect(page.locator("h1")).to_contain_text(f"The result depends on “{MARKUP[0]}”")
    review, button = page.get_by_test_id("stForm"), page.get_by_role("button", name="Confirm the")
    expect(button).to_be_in_viewport()
    expect(review.locator("img, b")).to_have_count(0)
    open_tab(page, "Checks")
    checks = page.get_by_role("tabpanel", name="Checks")
    expect(checks.locator(".ytick", has_text="Without “")).to_be_visible()
    settle(page)
    review.get_by_test_id("stCheckbox").filter(has_text=MARKUP[0]).locator("label").click()
    button.click()
    expect(page.locator("h1")).not_to_contain_text("The result depends on")
    expect(page.locator("h1")).to_contain_text("lower for F than for M, comparing like with like")
    expect(review).to_have_count(0)
    expect(checks).to_contain_text("a factor that is missing from the table")


def test_a_role_is_changed_in_its_table(page, payroll_file):
    audit_file(page, payroll_file)
    open_tab(page, "Data")
    grid = page.get_by_role("tabpanel", name="Data").locator(".dvn-scroller")
    settle(page)
    grid.click(position={"x": 20, "y": 50})
    for cell, key in {"id": "ArrowDown", "unit": "ArrowRight", "category": "Enter"}.items():
        expect(page.locator("td:focus")).to_have_text(cell)
        page.keyboard.press(key)
    # By keyboard: the grid replaces its menu whenever it redraws, which can swallow a click.
    expect(page.locator(".glide-select input")).to_be_focused()
    page.keyboard.type("left out")
    expect(page.get_by_role("option")).to_have_text(["left out"])
    page.keyboard.press("Enter")
    expect(page.get_by_text("The settings have changed")).to_be_visible()
    press_run(page)
    expect(page.get_by_text("left out (your choice): “unit”")).to_be_visible()


def test_upload_run_and_download(page, payroll, payroll_file, tmp_path):
    audit_file(page, payroll_file)
    open_tab(page, "Debias and download")
    content = download(page, "Download table (CSV)")
    table = pd.read_csv(io.BytesIO(content), dtype={"id": str}, keep_default_na=False)
    pd.testing.assert_frame_equal(table[payroll.columns], payroll)
    assert list(table["hidden_group"] == "higher") == list(hidden_group() > 0)
    assert list(table["pay"] - table["pay_debiased"]) == pytest.approx(
        4_000 * (hidden_group() - hidden_group().mean()), rel=0.05
    )
    workbook = pd.read_excel(
        io.BytesIO(download(page, "Download table (Excel)")), engine="openpyxl"
    )
    assert list(workbook["pay_debiased"]) == pytest.approx(list(table["pay_debiased"]))

    settings, out, report = (
        tmp_path / name for name in ("settings.json", "out.csv", "report.html")
    )
    settings.write_bytes(download(page, "Download settings"))
    main(
        ["audit", str(payroll_file), f"--settings={settings}", f"--out={out}", f"--report={report}"]
    )
    assert out.read_bytes() == content
    assert report.read_bytes() == download(page, "Download report")


def test_bad_file_gets_a_message_and_no_old_result(page, payroll_file, tmp_path):
    audit_file(page, payroll_file)
    path = tmp_path / "pay.xlsx"
    path.write_bytes(b"PK\x03\x04" + bytes(range(256)))
    upload(page, path)
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("damaged")
    expect(page.get_by_test_id("stException")).to_have_count(0)
    expect(page.locator(".js-plotly-plot")).to_have_count(0)


def test_names_and_cells_show_literally(page, tmp_path):
    path = tmp_path / "![x](x.png).csv"
    markup_payroll().to_csv(path, index=False)
    audit_file(page, path)
    main_area = page.get_by_test_id("stMain")
    expect(page.locator("h1")).to_contain_text(MARKUP[2])
    expect(page.locator(".xtitle").first).to_contain_text(MARKUP[2])
    for name in each_tab(page):
        expect(main_area.locator("img, i, em, .katex, td b, p b")).to_have_count(0)
        if name == "Predictors":
            expect(page.locator(".ytick").first).to_contain_text(MARKUP[1])
            expect(page.locator("table")).to_contain_text(f"{MARKUP[0]} = <img src=x.png>")
    choose(page, "Target", MARKUP[0])
    expect(main_area).to_contain_text(f"“{MARKUP[0]}” holds “<img src=x.png>”")
    expect(main_area).to_contain_text(MARKUP[1])
    choose(page, "Known attributes to compare", MARKUP[0])
    page.keyboard.press("Escape")  # an open list hides the rest of the page from the next test
    error = page.get_by_test_id("stAlertContentError")
    expect(error).to_contain_text(MARKUP[0])


def test_long_names_are_not_clipped(page, tmp_path):
    question = "In your own words, and all things considered, what was your {} in the last year?"
    path = tmp_path / "survey.csv"
    make_payroll().rename(columns=question.format).to_csv(path, index=False)
    audit_file(page, path)
    assert {name: page.evaluate(OUTSIDE) for name in each_tab(page)} == {name: [] for name in TABS}


def test_two_visitors_see_only_their_own_data(page, visit, address, tmp_path):
    path, expected = tmp_path / "pay.csv", {}

    def audit_own_file(page, gap):
        make_payroll(gap=gap).to_csv(path, index=False)
        expected[page] = fl.audit(path, "pay")
        audit_file(page, path)

    audit_own_file(page, 8_000)
    newcomer = visit(address)
    expect(newcomer.locator("h1")).to_contain_text("apart in “salary”")
    audit_own_file(newcomer, 20_000)
    for own, audit in expected.items():
        open_tab(own, "Debias and download")
        table = pd.read_csv(io.BytesIO(download(own, "Download table (CSV)")))
        assert list(table["pay"]) == list(audit.labelled["pay"])
        expect(own.locator("h1")).to_have_text(audit.summary()["headline"])


def test_simulation_page_keeps_the_audit(visit, address, payroll_file):
    page = visit(address)  # it comes back with an empty uploader, so its table cannot be removed
    audit_file(page, payroll_file)
    page.get_by_role("link", name="Simulation").click()
    expect(page.locator(".js-plotly-plot")).to_have_count(8)
    page.get_by_role("link", name="Audit").click()
    expect(page.locator("h1")).to_contain_text("apart in “pay”")
    settle(page)
    expect(page.get_by_test_id("stAlert")).to_have_count(0)


def test_dark_theme_follows_the_system(page):
    for scheme, colour in {"dark": "rgb(20, 24, 28)", "light": "rgb(255, 255, 255)"}.items():
        page.emulate_media(color_scheme=scheme)
        expect(page.get_by_test_id("stApp")).to_have_css("background-color", colour)


def test_report_opens_from_disk(visit, tmp_path):
    path = tmp_path / "report.html"
    fl.audit(markup_payroll(), MARKUP[2], compare=MARKUP[0]).save(path)
    page = visit(path.as_uri(), offline=True)
    expect(page.locator("h1")).to_contain_text(MARKUP[2])
    expect(page.locator(".js-plotly-plot")).to_have_count(page.locator("figure").count())
    expect(page.locator(".xtitle", has_text="against <img src=x.png>").first).to_be_visible()
    expect(page.locator("body img, body i")).to_have_count(0)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a running process")
def test_an_upload_never_reaches_the_disk(page, tmp_path):
    assert_upload_needs_no_disk(page, tmp_path)
