import os
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import driving
import planted

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    if driving.find_chromium() is None:
        reason = "no Chromium on PATH: install it, or name it in FAIRLASSO_CHROMIUM"
        (pytest.fail if os.environ.get("FAIRLASSO_REQUIRE_BROWSER") else pytest.skip)(reason)
    with driving.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    """The dashboard, with a made-up file in the place of Student Performance."""
    data = tmp_path_factory.mktemp("data")
    grades = planted.one_group("five_points", 0).table.rename(
        columns={"x1": "G1", "x2": "G2", "y": "G3"}
    )
    grades.to_csv(data / "student-por.csv", sep=";", index=False)
    with driving.serving(variables={"FAIRLASSO_DATA": str(data)}) as address:
        yield address


class Visits:
    """Opens addresses as new visitors, and stops any request that would leave loopback."""

    def __init__(self, browser):
        self.browser, self.contexts, self.requested = browser, [], []

    def __call__(self, url, **options):
        context = self.browser.new_context(viewport={"width": 1280, "height": 800}, **options)
        self.contexts.append(context)
        context.route("**/*", self.note)
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("websocket", lambda socket: self.requested.append(socket.url))
        page.goto(url)
        page.locator(".js-plotly-plot .main-svg").first.wait_for()
        return page

    def note(self, route):
        self.requested.append(route.request.url)
        (route.continue_ if is_local(route.request.url) else route.abort)()

    def assert_all_local(self):
        assert self.requested
        assert [url for url in self.requested if not is_local(url) or url.endswith("x.png")] == []

    def close(self):
        for context in self.contexts:
            context.close()


@pytest.fixture
def visit(browser):
    with closing(Visits(browser)) as visits:
        yield visits
    visits.assert_all_local()


@pytest.fixture(scope="module")
def lasting_visit(browser, address):
    with closing(Visits(browser)) as visits:
        yield visits, visits(address)


@pytest.fixture
def page(lasting_visit):
    """The page with no table. It is emptied and used again, as loading it takes seconds."""
    visits, page = lasting_visit
    driving.settle(page)
    driving.choose(page, "Data set", "Your own file")
    for button in page.locator(".st-key-upload").get_by_role("button", name="Remove").all():
        button.click()
    expect(page.locator("h1")).to_have_text("Upload a table to audit.")
    driving.settle(page)
    yield page
    visits.assert_all_local()


def is_local(url):
    parts = urlsplit(url)
    return parts.scheme == "file" or parts.hostname == "127.0.0.1"
