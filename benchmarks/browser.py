"""How long a user waits, in a real Chromium."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page

from driving import choose, chromium, open_tab, press_run, serving, settle, upload
from fairlasso.datasets._salaries import simulate_salaries
from reporting import print_table

TURNS = 5
# Each view, the text that ends it, and its number of charts.
VIEWS = {
    "Predictors": ("Effect of one unit", 1),
    "Groups": ("No known attribute", 3),
    "Rows": ("Chance of higher", 0),
    "Checks": ("mutual incoherence", 1),
    "Data": ("Reason", 0),
    "Debias and download": ("Shown: the first", 1),
    "Overview": ("What this result does not show", 4),
}
_DRAWN = """([text, charts]) => {
    const panel = [...document.querySelectorAll('[role=tabpanel]')].find(e => e.offsetParent);
    return panel && panel.textContent.toLowerCase().includes(text.toLowerCase())
        && panel.querySelectorAll('.js-plotly-plot .cartesianlayer').length >= charts
        && !document.querySelector('.st-key-stale')
        && document.querySelector('[data-test-script-state=notRunning]');
}"""


def drawn(page: Page, view: str = "Overview") -> None:
    page.wait_for_function(_DRAWN, arg=VIEWS[view], polling=20)


def seconds_until(page: Page, action: Callable[[], object], view: str = "Overview") -> float:
    start = time.perf_counter()
    action()
    drawn(page, view)
    return time.perf_counter() - start


def first_result(page: Page) -> float:
    start = time.perf_counter()
    with serving() as address:
        page.goto(address)
        drawn(page)
        return time.perf_counter() - start


def run_after(page: Page, label: str, value: float) -> float:
    field = page.get_by_role("spinbutton", name=label)
    field.fill(str(value))
    field.press("Enter")
    settle(page)
    page.locator(".st-key-stale").wait_for()
    return seconds_until(page, partial(press_run, page))


def waits(page: Page, payroll: Path) -> Iterator[tuple[str, float]]:
    yield "First result, from starting the server", median(first_result(page) for _ in range(3))
    with serving() as address:
        page.goto(address)
        drawn(page)
        choose(page, "Data set", "Communities and Crime")
        drawn(page)
        page.get_by_text("Starts and seed").click()
        turns = range(1, TURNS + 1)
        yield "Run on Crime, all of it", median(run_after(page, "Seed", k) for k in turns)
        yield "Run on Crime, after a new λ", median(run_after(page, "λ", k / 100) for k in turns)
        upload(page, payroll)
        page.get_by_text("Each column's role").wait_for()
        yield "Run on 500,000 rows (once)", seconds_until(page, partial(press_run, page))
        rounds = [
            {view: seconds_until(page, partial(open_tab, page, view), view) for view in VIEWS}
            for _ in range(TURNS)
        ]
        for view in VIEWS:
            yield f"To the {view} tab, 500,000 rows", median(each[view] for each in rounds)


def main() -> None:
    with TemporaryDirectory() as folder, chromium() as browser:
        payroll = Path(folder, "payroll.csv")
        simulate_salaries(500_000)[0].to_csv(payroll, index=False)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(120_000)
        lines = ((name, f"{seconds:.2f} s") for name, seconds in waits(page, payroll))
        print_table("In the browser", ["Wait", "Median"], lines)


if __name__ == "__main__":
    main()
