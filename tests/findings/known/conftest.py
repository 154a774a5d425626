import pytest

import payrolls


@pytest.fixture
def office():
    """1,500 people. Women get 2,000 less, with a standard error of about 130."""
    return payrolls.staff(1_500, 0, -2_000)
