"""A dashboard server and a real Chromium, for the browser benchmark and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).parent.parent
STREAMLIT = [
    str(Path(sys.executable).with_name("streamlit")),
    "run",
    "dashboard/app.py",
    "--server.port",
]
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def find_chromium() -> str | None:
    return os.environ.get("FAIRLASSO_CHROMIUM") or next(
        filter(None, map(shutil.which, _BROWSERS)), None
    )


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)


@contextmanager
def serving(
    command: Sequence[str] = STREAMLIT,
    folder: Path = ROOT,
    variables: Mapping[str, str] | None = None,
) -> Iterator[str]:
    """Run `command`, followed by a free port, and give its address once it listens."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment = {**os.environ, "STREAMLIT_SERVER_HEADLESS": "true", **(variables or {})}
    with subprocess.Popen(
        [*command, str(port)], cwd=folder, env=environment, stdout=subprocess.DEVNULL
    ) as server:
        try:
            _wait_for(server, port)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def _wait_for(server: "subprocess.Popen[bytes]", port: int) -> None:
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    raise RuntimeError("The dashboard did not start.")


def settle(page: Page) -> None:
    """Wait for the script that an action has just started to end."""
    page.wait_for_timeout(300)
    page.locator('[data-test-script-state="notRunning"]').wait_for()


def choose(page: Page, label: str, option: str) -> None:
    field = page.get_by_role("combobox", name=label)
    # Scrolling closes an open list, so it must be over before the click.
    field.hover()
    page.wait_for_timeout(100)
    field.click()
    page.get_by_role("option", name=option).click()
    settle(page)


def upload(page: Page, path: Path) -> None:
    page.locator(".st-key-upload input[type=file]").set_input_files(path)


def press_run(page: Page) -> None:
    page.get_by_role("button", name="Run", exact=True).click()


def open_tab(page: Page, name: str) -> None:
    page.get_by_role("tab", name=name, exact=True).click()
