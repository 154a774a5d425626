import os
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


@pytest.fixture
def visit(browser):
    """Opens an address as a new visitor. Any request that leaves loopback fails the test."""
    contexts, requested = [], []

    def note(route):
        requested.append(route.request.url)
        (route.continue_ if is_local(route.request.url) else route.abort)()

    def open_page(url, **options):
        contexts.append(
            context := browser.new_context(viewport={"width": 1280, "height": 800}, **options)
        )
        context.route("**/*", note)
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("websocket", lambda socket: requested.append(socket.url))
        page.goto(url)
        page.locator(".js-plotly-plot .main-svg").first.wait_for()
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert requested
    assert [url for url in requested if not is_local(url) or url.endswith("x.png")] == []


def is_local(url):
    parts = urlsplit(url)
    return parts.scheme == "file" or parts.hostname == "127.0.0.1"
