import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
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
