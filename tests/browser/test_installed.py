"""Fair Lasso as users install it, run from a folder far from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import psutil
import pytest
from playwright.sync_api import expect

from driving import serving
from samples import ROOT
from uploading import assert_upload_needs_no_disk

SHIPPED = ["core", "dashboard", "data", ".streamlit", "pyproject.toml", "README.md", ".gitignore"]


@pytest.fixture(scope="module", autouse=True)
def no_borrowed_paths():
    """A PYTHONPATH that names the checkout would stand in for the installed package."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


def call(*command, **options):
    return subprocess.check_output([str(part) for part in command], text=True, **options)


def wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", source)  # by way of the sdist
    return next((source / "dist").glob("*.whl"))


def repository(source):
    if shutil.which("git") is None:
        pytest.skip("needs git")
    for step in (
        "init -q",
        "add .",
        "-c user.name=test -c user.email=test@example.org commit -qm test",
    ):
        call("git", *step.split(), cwd=source)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module", params=[wheel, repository])
def installed(request, tmp_path_factory):
    """The command, in a new environment that borrows only the dependencies."""
    source, home = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("environment")
    for name in SHIPPED:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    call(sys.executable, "-m", "venv", "--without-pip", home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    (home / paths["purelib"] / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    scripts = home / paths["scripts"]
    flags = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    call(scripts / "python", "-m", "pip", "install", *flags, request.param(source))
    shutil.rmtree(source, ignore_errors=True)
    where = call(scripts / "python", "-c", "import fairlasso; print(fairlasso.__file__)", cwd=home)
    assert where.startswith(str(home))
    assert {"core", "data", "dashboard"}.isdisjoint(os.listdir(paths["purelib"]))  # noqa: PTH208
    return scripts / "fairlasso"


def test_audit_works_from_any_folder(installed, tmp_path):
    summary = call(
        installed, "audit", "--dataset", "crime", "--json", "--report", "r.html", cwd=tmp_path
    )
    assert json.loads(summary)["rows"]["read"] == 1_993
    assert "ViolentCrimesPerPop" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_dashboard_keeps_its_theme_and_privacy(installed, visit, tmp_path):
    with serving([str(installed), "dashboard", "--port"], tmp_path) as address:
        page = visit(address)
        expect(page.locator("h1")).to_contain_text("apart in “salary”")
        expect(page.locator(".st-key-run button")).to_have_css(
            "background-color", "rgb(31, 111, 107)"
        )
        sockets = [
            each for child in psutil.Process().children() for each in child.net_connections()
        ]
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
        if sys.platform == "linux":
            assert_upload_needs_no_disk(page, tmp_path)
