import pytest

from fairlasso.datasets._salaries import simulate_districts


@pytest.fixture
def districts():
    """A payroll with a gap of 0.6 deviations, and who is underpaid."""
    table, underpaid = simulate_districts()
    return table.drop(columns="employee_id"), underpaid
