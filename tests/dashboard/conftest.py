import sys

import pytest

from visiting import Visitor


@pytest.fixture(autouse=True)
def main_module(monkeypatch):
    # Streamlit leaves its script as __main__, which any later worker process would run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def visitor():
    """With no table yet, which spares each test the audit of the first example."""
    return Visitor(data="Your own file")


@pytest.fixture
def uploader(visitor, payroll_file):
    visitor.upload(payroll_file.read_bytes())
    visitor.press("Run")
    return visitor
