"""Each level's plain figures, as pay-gap reports ask for them."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso.findings.known._attribute import Attribute


@dataclass(frozen=True)
class Level:
    """The figures of a level with too few people are withheld, as None."""

    level: str
    count: int
    mean: float | None
    share_lower: float | None = None  # of its rows, in the lower hidden group
    median: float | None = None
    quartiles: tuple[float, ...] | None = None  # its share of each quarter, lowest first
    stated: bool = True  # it is no blank and no "prefer not to say"


def describe_levels(attribute: Attribute, values: Vector, people: Indices) -> list[Level]:
    categories = attribute.categories
    quartiles = _quartile_shares(categories.codes, values, len(categories.levels))
    levels = []
    for code, name in enumerate(categories.levels):
        own, stated = values[categories.codes == code], bool(attribute.stated[code])
        if people[code] < FEWEST_PEOPLE:
            levels.append(Level(name, len(own), None, stated=stated))
        else:
            figures = float(own.mean()), None, float(np.median(own)), (*quartiles[code].tolist(),)
            levels.append(Level(name, len(own), *figures, stated))
    return levels


def _quartile_shares(codes: Indices, values: Vector, size: int) -> Matrix:
    """Rows that tie at a boundary are shared between the two quarters in proportion."""
    n = len(values)
    below = [np.zeros(size)]
    for rank in (n / 4, n / 2, 3 * n / 4):
        boundary = np.partition(values, int(rank))[int(rank)]
        under, tied = (
            np.bincount(codes[m], minlength=size) for m in (values < boundary, values == boundary)
        )
        below.append(under + tied * (rank - under.sum()) / tied.sum())
    return np.diff([*below, np.bincount(codes, minlength=size)], axis=0).T / (n / 4)
