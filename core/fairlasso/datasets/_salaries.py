"""Simulated payrolls in which a group that no column records is underpaid."""

import numpy as np
import pandas as pd

from fairlasso._arrays import Mask

SIMULATED_IDS = r"SIMULATED-\d+"
PLANTED_GAP = 9_000
_DEPARTMENTS = {
    "Engineering": 9_000,
    "Finance": 5_000,
    "Operations": 0,
    "Sales": 2_500,
    "Support": -4_000,
}
_DEGREES = {"School": 0, "Bachelor": 3_000, "Master": 5_500}
ORDINARY_GAP = 0.06
_WARDS = [
    "Docks",
    "Mill End",
    "Riverside",
    "Abbey",
    "Centre",
    "Heath",
    "Hillside",
    "Lakeside",
    "Orchard",
    "Park",
]
_DISTRICTS = ["Centre", "Hillside", "Lakeside", "Riverside"]


def simulate_salaries(rows: int = 1_200, seed: int = 0) -> tuple[pd.DataFrame, Mask]:
    """The table, and which of its rows are underpaid."""
    rng = np.random.default_rng(seed)
    underpaid = rng.random(rows) < 0.35
    age = np.clip(21 + rng.gamma(4, 4.5, rows), 21, 66).round()
    experience = ((age - 20) * rng.beta(6, 2, rows)).round()
    level = np.clip(1 + experience / 8 + rng.normal(0, 0.8, rows), 1, 6).round()
    rating = rng.choice([1, 2, 3, 4, 5], rows, p=[0.03, 0.12, 0.5, 0.27, 0.08])
    department = pd.Series(rng.choice(list(_DEPARTMENTS), rows, p=[0.22, 0.12, 0.3, 0.2, 0.16]))
    degree = pd.Series(rng.choice(list(_DEGREES), rows, p=[0.3, 0.48, 0.22]))
    # Where people live does not move their pay, but it goes with the hidden attribute.
    district = np.where(
        underpaid,
        rng.choice(_DISTRICTS, rows, p=[0.14, 0.08, 0.08, 0.7]),
        rng.choice(_DISTRICTS, rows, p=[0.34, 0.28, 0.26, 0.12]),
    )
    fair = 36_000 + 6_500 * level + 420 * experience + 1_100 * rating
    fair += department.map(_DEPARTMENTS).to_numpy() + degree.map(_DEGREES).to_numpy()
    salary = fair - PLANTED_GAP * underpaid + rng.normal(0, 2_000, rows)
    table = pd.DataFrame(
        {
            "employee_id": [f"SIMULATED-{number:04}" for number in range(1, rows + 1)],
            "department": department,
            "job_level": level.astype(int),
            "degree": degree,
            "age": age.astype(int),
            "years_of_experience": experience.astype(int),
            "performance_rating": rating,
            "remote_days": rng.integers(0, 4, rows),
            "home_district": district,
            "salary": salary.round(-1).astype(int),
        }
    )
    return table, underpaid


def simulate_districts(rows: int = 2_000, seed: int = 0) -> tuple[pd.DataFrame, Mask]:
    """The same for a gap of an ordinary size: 6%, where comparable people's pay varies by 10%."""
    rng = np.random.default_rng(seed)
    underpaid = rng.random(rows) < 0.35
    years = rng.gamma(2.5, 4.5, rows).clip(0, 40).round()
    level = np.clip(1 + years / 8 + rng.normal(0, 0.8, rows), 1, 6).round()
    department = pd.Series(rng.choice(list(_DEPARTMENTS), rows))
    # Most of the underpaid live in the first three districts, and few of the others do.
    lives_there = rng.random(rows) < np.where(underpaid, 0.8, 0.1)
    district = np.where(lives_there, rng.integers(0, 3, rows), rng.integers(3, len(_WARDS), rows))
    fair = (38_000 + department.map(_DEPARTMENTS).to_numpy()) * 1.12**level * 1.006**years
    salary = fair * np.where(underpaid, 1 - ORDINARY_GAP, 1) * rng.lognormal(0, 0.1, rows)
    table = pd.DataFrame(
        {
            "employee_id": [f"SIMULATED-{number:04}" for number in range(1, rows + 1)],
            "department": department,
            "job_level": level.astype(int),
            "years_of_service": years.astype(int),
            "home_district": np.array(_WARDS)[district],
            "commute_minutes": rng.gamma(3, 10, rows).round().astype(int),
            "salary": salary.round(-1).astype(int),
        }
    )
    return table, underpaid
