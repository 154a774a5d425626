"""Seeded payrolls with a known gap by gender, for the benchmarks and the tests."""

import numpy as np
import pandas as pd
from scipy.special import expit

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
    salary = 60_000 + np.sum([*parts.values()], axis=0) + gap * woman
    return table.assign(gender=np.where(woman, "F", "M"), salary=salary.round())
