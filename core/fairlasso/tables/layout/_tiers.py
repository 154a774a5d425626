"""Headings over several rows to one name for each column."""

from collections import Counter
from collections.abc import Sequence


def join_tiers(tiers: Sequence[Sequence[str]]) -> list[str]:
    """Each column's lowest heading, after as many of those above it as tell it from the others."""
    paths = _paths(tiers)
    depths = [1] * len(paths)
    for _ in tiers:
        names = [" ".join(path[-depth:]) for path, depth in zip(paths, depths, strict=True)]
        repeats = Counter(names)
        depths = [depth + (repeats[name] > 1) for name, depth in zip(names, depths, strict=True)]
    return names


def _paths(tiers: Sequence[Sequence[str]]) -> list[list[str]]:
    """The headings over each column, from the top. A merged one stands in its first cell only."""
    paths = []
    spanning = [""] * len(tiers)
    for column in zip(*tiers, strict=True):
        cells = [cell.strip() for cell in column]
        filled = [tier for tier, cell in enumerate(cells) if cell]
        # A new heading ends the span of all that are below it.
        for tier in filled:
            if cells[tier] != spanning[tier]:
                spanning[tier:] = [cells[tier], *[""] * (len(tiers) - tier - 1)]
        over = spanning[: filled[-1] + 1] if filled else []
        paths.append(list(dict.fromkeys(filter(None, over))))
    return paths
