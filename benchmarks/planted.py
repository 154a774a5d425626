"""Seeded tables whose truth is known, for the accuracy benchmark and the tests.

Predictors x0 to x19 are normal, each correlated with its neighbour; x20 to x23 are yes/no.
The noise has a standard deviation near 1, and the target is y.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Matrix, Vector

WEIGHTS = {0: 1.4, 3: -0.9, 7: 0.7, 12: -0.6, 20: 1.3}


@dataclass(frozen=True)
class Planted:
    table: pd.DataFrame
    group: Vector | None  # +1 or −1 for each row; None where there is one group
    gamma: float


@dataclass(frozen=True)
class Parts:
    """What a target can be made from."""

    rng: np.random.Generator
    x: Matrix
    signal: Vector
    noise: Vector

    @property
    def n(self) -> int:
        return len(self.signal)

    @property
    def usual(self) -> Vector:
        return self.signal + self.noise

    def chance(self, share: float) -> Vector:
        return (self.rng.random(self.n) < share).astype(float)


ONE_GROUP: dict[str, Callable[[Parts], Vector]] = {
    "normal": lambda p: p.usual,
    "exponential": lambda p: p.signal + p.rng.exponential(size=p.n),
    "cauchy": lambda p: p.signal + 0.5 * p.rng.standard_cauchy(p.n),
    "uniform": lambda p: p.signal + p.rng.uniform(-2, 2, p.n),
    "uneven_spread": lambda p: p.signal + p.noise * (0.4 + 2 * p.x[:, 21]),
    "multiplicative": lambda p: 40_000 * np.exp(0.1 * p.usual + 0.8 * p.x[:, 21]),
    "interaction": lambda p: p.usual + 6 * p.x[:, 20] * p.x[:, 21],
    "either_or": lambda p: p.usual + np.where(p.x[:, 20] != p.x[:, 21], 5, 0),
    "threshold": lambda p: p.usual + np.where(p.x[:, 0] > 0.3, 5, 0),
    "counts": lambda p: p.rng.poisson(np.exp(0.5 + 0.2 * p.signal)).astype(float),
    "five_points": lambda p: np.clip(np.round(3 + 0.2 * p.signal + 0.8 * p.noise), 1, 5),
    "half_rounded": lambda p: np.where(p.chance(0.5), 4 * np.round(p.usual / 4), p.usual),
    "floor_and_cap": lambda p: np.clip(0.2 * p.signal + p.noise, -0.7, 1.2),
    "many_zeros": lambda p: p.chance(0.7) * np.exp(2 + 0.1 * p.usual),
    "slipped_digits": lambda p: (20 + p.usual) * (1 + 9 * p.chance(0.01)),
}


@dataclass(frozen=True)
class Groups:
    gamma: float
    share: float = 0.5
    proxy: float = 0.0  # how much x0 and x9 move the log odds of the higher group
    target: Callable[[Parts], Vector] = ONE_GROUP["normal"]


TWO_GROUPS = {
    "even": Groups(2.0),
    "tenth": Groups(3.0, share=0.9),
    "twentieth": Groups(4.0, share=0.05),
    "proxied": Groups(2.2, proxy=1.0),
    "heavy_tails": Groups(2.2, target=lambda p: p.signal + 0.7 * p.rng.standard_t(4, p.n)),
    "skewed": Groups(2.5, target=lambda p: p.signal + (p.rng.gamma(4, size=p.n) - 4) / 2),
    "rounded": Groups(2.2, target=lambda p: np.round(p.usual)),
    "wild_values": Groups(2.0, target=lambda p: p.usual - 60 * p.chance(0.004)),
}


def one_group(name: str, seed: int, n: int = 1_000) -> Planted:
    parts = _parts(seed, n)
    return Planted(_table(parts.x, ONE_GROUP[name](parts)), None, 0.0)


def two_groups(name: str, seed: int, n: int = 1_000) -> Planted:
    groups = TWO_GROUPS[name]
    parts = _parts(seed, n)
    odds = (
        groups.share / (1 - groups.share) * np.exp(groups.proxy * (parts.x[:, 0] + parts.x[:, 9]))
    )
    group = np.where(parts.rng.random(n) < odds / (1 + odds), 1.0, -1.0)
    shifted = Parts(parts.rng, parts.x, parts.signal + groups.gamma * group, parts.noise)
    return Planted(_table(parts.x, groups.target(shifted)), group, groups.gamma)


def university(seed: int, gap: float = 0.0, n: int = 22_000) -> pd.DataFrame:
    """A payroll of 600 titles, some paid by scale, in which a fifth work part time.

    Pay is in proportion to the share worked, and a hidden half earn `gap` more, in logs.
    """
    rng = np.random.default_rng(seed)

    def category(levels: int) -> Indices:
        popularity = 1 / np.arange(1, levels + 1)
        return rng.choice(levels, n, p=popularity / popularity.sum())

    title = category(600)
    department = category(150)
    years = rng.exponential(9, n).round()
    share = np.where(rng.random(n) < 0.8, 1.0, rng.choice([0.1, 0.25, 0.5, 0.6, 0.75, 0.8], n))
    worth = rng.normal(11, 0.4, 600)[title] + np.where(rng.random(n) < 0.5, gap, 0.0)
    own = rng.normal(0, 0.05, 150)[department] + 0.03 * np.sqrt(years)
    own += rng.uniform(0.04, 0.16, 600)[title] * rng.standard_t(5, n)
    by_scale = (rng.random(600) < 0.15)[title]
    rate = np.exp(worth + np.where(by_scale, 0.0, own))
    rate = np.where(rng.random(n) < 0.3, rate.round(-3), rate.round())
    table = pd.DataFrame({"title": title, "department": department}).astype(str)
    return ("No. " + table).assign(years=years, fte=share, y=(rate * share).round())


def _parts(seed: int, n: int) -> Parts:
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((n, 24))
    for j in range(1, 20):
        x[:, j] = 0.4 * x[:, j - 1] + np.sqrt(1 - 0.4**2) * x[:, j]
    x[:, 20:] = x[:, 20:] > 0.2
    return Parts(rng, x, x[:, list(WEIGHTS)] @ list(WEIGHTS.values()), rng.standard_normal(n))


def _table(x: Matrix, y: Vector) -> pd.DataFrame:
    return pd.DataFrame(x).add_prefix("x").assign(y=y)
