"""Seeded payrolls with a known gap by gender, for the benchmarks and the tests."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from fairlasso._arrays import Mask, Vector

# For each category: its number of levels, and the deviation of their effects on pay.
CATEGORIES = {
    "title": (3_000, 6_000),
    "team": (1_500, 2_000),
    "site": (200, 2_000),
    "department": (60, 2_000),
    "grade": (12, 2_000),
}
NUMBERS = [f"x{j}" for j in range(10)]
FORMULA = f"salary ~ gender + {' + '.join(NUMBERS)} | {' + '.join(CATEGORIES)}"


def payroll(n: int, seed: int, gap: float = -1_500.0) -> pd.DataFrame:
    """A large employer with few common levels and many rare ones. Women hold lower-paid titles."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.standard_normal((n, len(NUMBERS))).round(3), columns=NUMBERS)
    parts = {"numbers": 500 * table.to_numpy().sum(axis=1), "noise": rng.normal(0, 3_000, n)}
    for name, (levels, deviation) in CATEGORIES.items():
        popularity = np.arange(1, levels + 1) ** -0.7
        codes = rng.choice(levels, n, p=popularity / popularity.sum())
        table[name] = pd.array([f"{name} {k}" for k in range(levels)], dtype="str").take(codes)
        parts[name] = rng.normal(0, deviation, levels)[codes]
    woman = rng.random(n) < expit(-parts["title"] / CATEGORIES["title"][1])
    salary = 60_000 + np.sum([*parts.values()], axis=0) + np.where(woman, gap, 0.0)
    return table.assign(gender=np.where(woman, "F", "M"), salary=salary.round())


def staff(rows: int, seed: int, gap: float = 0.0) -> pd.DataFrame:
    """A small employer, whose pay has noise of 2,500. Women have somewhat fewer years."""
    rng = np.random.default_rng(seed)
    woman = rng.random(rows) < 0.5
    unit = rng.integers(0, 4, rows)
    grade = rng.integers(1, 6, rows)
    years = rng.integers(0, 25, rows) + np.where(woman, 0, 3)
    pay = 40_000 + 1_500 * unit + 4_000 * grade + 400 * years + rng.normal(0, 2_500, rows)
    return pd.DataFrame(
        {
            "gender": np.where(woman, "F", "M"),
            "unit": np.array(["Care", "Legal", "Sales", "Works"])[unit],
            "grade": grade,
            "years": years,
            "salary": (pay + np.where(woman, gap, 0.0)).round(),
        }
    )


def panel(people: int, years: int, seed: int) -> pd.DataFrame:
    """Each person in several years, with no gap. Most of the noise is the person's own."""
    table = staff(people, seed).assign(employee_id=np.arange(people) * 7 + 1_000)
    table = pd.concat([table.assign(year=2015 + k) for k in range(years)], ignore_index=True)
    noise = np.random.default_rng([seed, 1]).normal(0, 600, len(table))
    return table.assign(salary=(table["salary"] + 500 * (table["year"] - 2015) + noise).round())


def titled(rows: int, titles: int, seed: int) -> pd.DataFrame:
    """The title sets the pay, and women hold more of the lower-paid ones. There is no gap."""
    rng = np.random.default_rng(seed)
    title = rng.integers(0, titles, rows)
    worth = rng.normal(0, 8_000, titles)[title]
    woman = rng.random(rows) < expit(-worth / 6_000)
    salary = (60_000 + worth + rng.normal(0, 2_000, rows)).round()
    names = [f"post {k}" for k in title]
    return pd.DataFrame({"gender": np.where(woman, "F", "M"), "title": names, "salary": salary})


def wide(rows: int, columns: int, seed: int) -> pd.DataFrame:
    """Ten of many numbers go with both gender and pay. There is no gap."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((rows, columns))
    index = X[:, :10] @ np.linspace(0.8, 0.2, 10)
    gender = np.where(index + rng.standard_normal(rows) > 0, "M", "F")
    salary = 60_000 + 3_000 * (index + rng.standard_normal(rows))
    return pd.DataFrame(X).add_prefix("x").assign(gender=gender, salary=salary)


def chance_of(member: Mask, rng: np.random.Generator, strength: float = 2.0) -> Vector:
    """A calibrated probability, from a clue that is `strength` σ higher in members."""
    clue = rng.normal(np.where(member, strength, 0.0))
    return np.asarray(expit(logit(member.mean()) + strength * (clue - strength / 2)))
