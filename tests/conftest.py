import os
from pathlib import Path

import numpy as np
import pytest

import fairlasso as fl
from samples import ROOT, make_payroll

SHARED_DATA = Path(os.environ.get("FAIRLASSO_DATA") or ROOT.parent / "shared" / "data")


def folder_or_skip(folder, sample):
    if not (folder / sample).is_file():
        pytest.skip(f"needs {sample}, which is not in the repository: set FAIRLASSO_DATA")
    return folder


@pytest.fixture(scope="session")
def shared_data():
    """Public tables that the repository may not hold."""
    return folder_or_skip(SHARED_DATA, "communities.data")


@pytest.fixture(scope="session")
def shared_inputs():
    """One table, saved in many awkward ways."""
    return folder_or_skip(SHARED_DATA.parent / "inputs", "expected.tsv")


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def payroll():
    """200 rows in which pay rises with years and hides two groups, 8,000 apart."""
    return make_payroll()


@pytest.fixture
def payroll_file(tmp_path, payroll):
    path = tmp_path / "payroll.csv"
    payroll.to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def salaries_audit():
    return fl.audit(fl.load_dataset("salaries"), "salary", compare="home_district")
