"""Undo what rounding, floors and copied rows do to a distribution: none of them is a group."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso.solver import systematic_sample

_TOO_FINE = 0.1  # of the noise: such a rounding step cannot make a valley, and is left as it is


def first_copies(y: Vector, fingerprints: Vector) -> Mask:
    """Count identical rows once, unless the table is so coarse that they arise by chance.

    A table pasted twice would otherwise double every accident. The rows come sorted.
    """
    new_value = np.append(True, np.diff(y) != 0)
    first: Mask = new_value | np.append(
        True, ~np.isclose(fingerprints[1:], fingerprints[:-1], 0, 1e-9)
    )
    if first.all() or new_value.sum() >= first.sum() / 2:
        return first
    if len(np.unique(fingerprints.round(9))) >= first.sum() / 2:
        return first
    return np.ones(len(y), dtype=bool)


@dataclass(frozen=True, eq=False)
class Heaps:
    """Repeated values of the target: which rows to keep, and what each could have been."""

    keep: Mask  # floors, ceilings and spikes are thinned to the height of their neighbours
    low: Vector
    width: Vector  # of the interval that rounds to the row's value
    step: float  # the typical one; 0 without rounding

    @classmethod
    def of(cls, y: Vector, noise: float) -> Self:
        """The rows come in canonical order."""
        starts = np.flatnonzero(np.append(True, np.diff(y) != 0)[: len(y)])
        values, counts = y[starts], np.diff(starts, append=len(y))
        if len(values) == len(y) or len(values) < 3:
            return cls(np.full(len(y), len(values) >= 3), y, np.zeros(len(y)), 0.0)
        # A floor or a ceiling collects everything beyond it. Keep no more than its neighbour has.
        kept = counts.copy()
        kept[0], kept[-1] = min(counts[:2]), min(counts[-2:])
        reach = _distances_to_peers(values, kept)
        step = reach.min(axis=0)
        lone = np.flatnonzero(np.isinf(step))
        padded = np.pad(kept, 1)
        kept[lone] = np.maximum(padded[lone], padded[lone + 2])
        gaps = np.pad(np.diff(values), 1, constant_values=np.inf)
        step[lone] = np.minimum(gaps[lone], gaps[lone + 1])
        step[counts == 1] = 0.0

        keep = np.repeat(kept >= counts, counts)
        for k in np.flatnonzero(kept < counts):
            keep[systematic_sample(starts[k] + np.arange(counts[k]), kept[k])] = True
        # Steps may grow along the scale, as on a log scale. Reach the neighbour; bridge no valley.
        neighbours = np.nan_to_num([gaps[:-1], gaps[1:]], posinf=0.0)
        sides = np.clip(np.where(np.isinf(reach), neighbours, reach), step, 3 * step) / 2
        below, above = np.repeat(sides * (sides.sum(axis=0) > _TOO_FINE * noise), counts, axis=1)
        return cls(keep, y - below, below + above, float(np.median(np.repeat(step, counts))))

    def jittered(self, rng: np.random.Generator) -> Vector:
        return self.low + self.width * rng.random(len(self.low))


def _distances_to_peers(values: Vector, counts: Indices) -> Matrix:
    """How far below and above each value lies another that is about half as common, or more.

    The nearer gives its rounding step, even where only some people rounded.
    """
    needed = np.ceil(counts / 2 - np.sqrt(counts) / 2)
    distance = np.empty((2, len(values)))
    peers = np.arange(len(values))
    for threshold in np.unique(needed):
        peers = peers[counts[peers] >= threshold]
        places = np.flatnonzero(needed[peers] == threshold)
        gaps = np.pad(np.diff(values[peers]), 1, constant_values=np.inf)
        distance[:, peers[places]] = gaps[places], gaps[places + 1]
    return distance
