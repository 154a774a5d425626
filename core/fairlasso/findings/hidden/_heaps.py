"""Undo what rounding, floors and copied rows do to a distribution: none of them is a group."""

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector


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


def smooth_heaps(y: Vector, rng: np.random.Generator) -> tuple[Vector, Mask, float]:
    """Spread each repeated value over its rounding step, and thin floors, ceilings and spikes.

    Returns the spread values, the rows to keep, and the typical step (0 without rounding).
    """
    values, position, counts = np.unique(y, return_inverse=True, return_counts=True)
    if len(values) == len(y) or len(values) < 3:
        return y, np.full(len(y), len(values) >= 3), 0.0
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

    keep = rng.random(len(y)) < (kept / counts)[position]
    # Steps may grow along the scale, as on a log scale. Reach the neighbour, but bridge no valley.
    neighbours = np.nan_to_num([gaps[:-1], gaps[1:]], posinf=0.0)
    below, above = (
        np.clip(np.where(np.isinf(reach), neighbours, reach), step, 3 * step)[:, position] / 2
    )
    spread = y - below + (below + above) * rng.random(len(y))
    return spread, keep, float(np.median(step[position]))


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
