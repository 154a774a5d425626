"""Makes the guides' practice files, and takes their pictures by following each guide's steps."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Page
from scipy.special import expit

from driving import ROOT, choose, chromium, open_tab, press_run, serving, settle, upload
from fairlasso import load_dataset

PRACTICE = ROOT / "data" / "practice"
PICTURES = ROOT / "docs" / "pictures"
TARGET_CHOICES = "More: bonus, hours, rows, counts, model"
OTHER_CHOICES = "More: gap per job, probability, predictors"
_JOBS = {
    "Care": 31_000,
    "Administration": 35_000,
    "Sales": 42_000,
    "Finance": 50_000,
    "Engineering": 58_000,
}


def _ids(rows: int) -> list[str]:
    return [f"SIMULATED-{number:04}" for number in range(1, rows + 1)]


def payroll(rows: int = 800) -> pd.DataFrame:
    """Women are paid 4% less. They also work part time, and in the lower-paid jobs, more often."""
    rng = np.random.default_rng(0)
    is_woman = rng.random(rows) < 0.5
    job_of_a_woman = rng.choice([*_JOBS], rows, p=[0.28, 0.24, 0.2, 0.15, 0.13])
    job_of_a_man = rng.choice([*_JOBS], rows, p=[0.13, 0.15, 0.22, 0.22, 0.28])
    job = pd.Series(np.where(is_woman, job_of_a_woman, job_of_a_man))
    service = rng.integers(0, 26, rows)
    is_part_time = rng.random(rows) < np.where(is_woman, 0.4, 0.12)
    share = np.where(is_part_time, rng.choice([0.5, 0.6, 0.8], rows), 1.0)
    at_full_time = job.map(_JOBS) * np.exp(0.01 * service + rng.normal(0, 0.07, rows))
    base = at_full_time * share * np.where(is_woman, 0.96, 1.0)
    bonus = np.where(rng.random(rows) < 0.6, base * rng.uniform(0.02, 0.1, rows), 0.0)
    columns = {
        "employee_id": _ids(rows),
        "gender": np.where(is_woman, "women", "men"),
        "job": job,
        "years of service": service,
        "share of full time": share,
        "base pay": base.round(-1).astype(int),
        "bonus": bonus.round(-1).astype(int),
        "net pay": ((base + bonus) * rng.uniform(0.68, 0.76, rows)).round().astype(int),
    }
    return pd.DataFrame(columns)


def applications(rows: int = 2_400) -> pd.DataFrame:
    """Women are hired less often than men of the same experience and test score."""
    rng = np.random.default_rng(0)
    is_woman = rng.random(rows) < 0.45
    role = rng.choice(["Analyst", "Developer", "Support"], rows)
    experience = rng.poisson(np.where(is_woman, 5.5, 6.5))
    test = rng.normal(65, 12, rows).clip(0, 100).round().astype(int)
    merit = 0.12 * (experience - 6) + 0.05 * (test - 65) + np.where(role == "Support", 0.4, 0)
    is_hired = rng.random(rows) < expit(merit - np.where(is_woman, 1.2, 0.7))
    outcome = np.where(is_hired, "Hired", "Rejected")
    outcome = np.where(rng.random(rows) < 0.06, "Withdrew", outcome)
    columns = {
        "applicant_id": _ids(rows),
        "gender": np.where(is_woman, "women", "men"),
        "role": role,
        "years of experience": experience,
        "test score": test,
        "references checked": np.where(
            (outcome == "Hired") | (rng.random(rows) < 0.08), "yes", "no"
        ),
        "outcome": outcome,
    }
    return pd.DataFrame(columns)


def credit_scores(rows: int = 3_000) -> pd.DataFrame:
    """A score that is right for men, and overstates women's risk."""
    rng = np.random.default_rng(0)
    is_woman = rng.random(rows) < 0.5
    log_odds = rng.normal(-1.1, 1.1, rows)
    defaulted = rng.random(rows) < expit(log_odds - np.where(is_woman, 0.5, 0))
    columns = {
        "borrower_id": _ids(rows),
        "gender": np.where(is_woman, "women", "men"),
        "risk score": (100 * expit(log_odds)).round().astype(int),
        "default": np.where(defaulted, "yes", "no"),
    }
    return pd.DataFrame(columns)


TABLES: dict[str, Callable[[], pd.DataFrame]] = {
    "payroll": payroll,
    "applications": applications,
    "credit-scores": credit_scores,
    "districts": partial(load_dataset, "districts"),
}
Photograph = Callable[[str], object]


def _open(page: Page, name: str, target: str) -> None:
    upload(page, PRACTICE / f"{name}.csv")
    page.get_by_text(f"{name}.csv ·").wait_for()
    choose(page, "Target", target)
    page.wait_for_timeout(2_000)  # for the preview of the roles
    settle(page)


def _pick(page: Page, label: str, *options: str) -> None:
    """In a list that takes several."""
    for option in options:
        choose(page, label, option)
        page.keyboard.press("Escape")
        settle(page)


def _unfold(page: Page, title: str) -> None:
    page.locator("summary", has_text=title).click()
    settle(page)


def _run(page: Page) -> None:
    press_run(page)
    page.get_by_role("tab", name="Overview").wait_for()
    settle(page)


def _press(page: Page, label: str) -> None:
    page.get_by_role("button", name=label).click()
    page.get_by_role("button", name=label).wait_for(state="detached")
    settle(page)


def _look_at(page: Page, tab: str) -> None:
    open_tab(page, tab)
    settle(page)


def pay_review(page: Page, photograph: Photograph) -> None:
    _open(page, "payroll", "base pay")
    _unfold(page, TARGET_CHOICES)
    _pick(page, "Add to the target", "bonus")
    _pick(page, "Divide by", "share of full time")
    _unfold(page, OTHER_CHOICES)
    choose(page, "List the gap within each", "job")
    page.get_by_text("Log scale", exact=True).click()
    settle(page)
    _run(page)
    photograph("pay-columns")
    _press(page, "Confirm the ticked")
    photograph("pay-result")
    _look_at(page, "Pay report")
    photograph("pay-report")


def hiring_audit(page: Page, photograph: Photograph) -> None:
    _open(page, "applications", "outcome")
    _pick(page, "Values to count", "Hired")
    _unfold(page, TARGET_CHOICES)
    _pick(page, "Keep only some rows", "outcome")
    _pick(page, "Values to keep", "Hired", "Rejected")
    _run(page)
    photograph("hiring-columns")
    _press(page, "Confirm the ticked")
    _look_at(page, "Groups")
    photograph("hiring-result")


def score_audit(page: Page, photograph: Photograph) -> None:
    _open(page, "credit-scores", "risk score")
    _unfold(page, TARGET_CHOICES)
    choose(page, "The truth", "default")
    page.get_by_text("It harms the person").click()
    settle(page)
    _run(page)
    photograph("scores-result")
    page.get_by_role("textbox", name="Pass mark").fill("40")
    page.keyboard.press("Enter")
    settle(page)
    _run(page)
    _look_at(page, "Groups")
    photograph("scores-errors")


def hidden_groups(page: Page, photograph: Photograph) -> None:
    _pick(page, "Predictors: all other columns except", "home_district")
    _run(page)
    photograph("hidden-result")


def clues(page: Page, photograph: Photograph) -> None:
    _open(page, "districts", "salary")
    page.get_by_text("Log scale", exact=True).click()
    settle(page)
    _run(page)
    photograph("clues-columns")
    for column in ("home_district", "commute_minutes"):
        answers = page.get_by_role("radiogroup", name=column.partition("_")[2])
        answers.get_by_text("Should not matter").click()
    _press(page, "Search with these answers")
    photograph("clues-result")


def wages(page: Page, photograph: Photograph) -> None:
    """The README's picture."""
    choose(page, "Data set", "Wages")
    _press(page, "Use a log scale")
    photograph("dashboard")


def follow(guide: Callable[[Page, Photograph], None], page: Page, folder: Path) -> None:
    def photograph(name: str) -> None:
        page.mouse.move(0, 0)
        page.wait_for_timeout(1_500)  # for the charts
        page.screenshot(path=folder / f"{name}.png")

    page.get_by_role("tab", name="Overview").wait_for()
    settle(page)
    guide(page, photograph)


def main() -> None:
    for name, table in TABLES.items():
        table().to_csv(PRACTICE / f"{name}.csv", index=False, lineterminator="\n")
    with serving() as address, chromium() as browser:
        for guide in (pay_review, hiring_audit, score_audit, clues, hidden_groups, wages):
            page = browser.new_page(viewport={"width": 1_300, "height": 1_150})
            page.set_default_timeout(60_000)
            page.goto(address)
            follow(guide, page, PICTURES)
            page.close()


if __name__ == "__main__":
    main()
