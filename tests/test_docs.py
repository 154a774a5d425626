import doctest
import re
import shlex
import shutil

import pytest

from fairlasso import auditing, datasets, result
from fairlasso.cli import main
from samples import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("^(>>>|fairlasso audit)", text_of(page), re.M)],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "data" / "practice", tmp_path / "data" / "practice")
    monkeypatch.chdir(tmp_path)
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    for arguments in re.findall(r"^fairlasso (audit .*)", text_of(page), re.M):
        assert main(shlex.split(arguments)) == 0
    printed = capsys.readouterr().out
    for headline in re.findall(r"^> (.*)", text_of(page), re.M):
        assert headline in printed


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", text_of(page))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("module", [auditing, datasets, result], ids=lambda each: each.__name__)
def test_examples_in_docstrings_run(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)
