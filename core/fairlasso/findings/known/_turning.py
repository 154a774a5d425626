"""The gap between two levels, turned so that the higher is the reference.

People say that women earn 19% less than men, not that men earn 23% more, and pay-gap reports ask
for it that way. The summary keeps the reference that it was released with.
"""

from dataclasses import replace

from fairlasso.findings.known._comparison import Comparison, gap_between
from fairlasso.findings.known._known import KnownGaps
from fairlasso.findings.known._slices import Slice
from fairlasso.settings import Settings


def from_below(known: KnownGaps, settings: Settings) -> KnownGaps:
    """A reference that the user chose stays."""
    free = known.comparisons[settings.reference is not None :]
    turned = {c.column: _turn(c, settings.log) for c in free if _lies_above(c)}

    def turn(pieces: tuple[Slice, ...]) -> tuple[Slice, ...]:
        return tuple(_turn_slice(s, settings.log) if s.attribute in turned else s for s in pieces)

    return replace(
        known,
        comparisons=tuple(turned.get(c.column, c) for c in known.comparisons),
        slices=turn(known.slices),
        within=known.within and turn(known.within),
    )


def _lies_above(comparison: Comparison) -> bool:
    stated = [gap for gap in comparison.gaps if comparison.level(gap.level).stated]
    return len(stated) == 1 and (stated[0].adjusted or 0) > 0


def _turn(comparison: Comparison, log: bool) -> Comparison:
    gap = next(gap for gap in comparison.gaps if comparison.level(gap.level).stated)
    higher, lower = comparison.level(gap.level), comparison.level(gap.reference)
    turned = replace(
        gap_between(lower, higher, gap.fitted and -gap.fitted, log=log),
        p_adjusted=gap.p_adjusted,
        rows=gap.rows,
        breakdown=tuple(replace(each, part=-each.part) for each in gap.breakdown),
    )
    unstated = (gap_between(lv, higher, None, log=log) for lv in comparison.levels if not lv.stated)
    return replace(comparison, gaps=(turned, *unstated))


def _turn_slice(piece: Slice, log: bool) -> Slice:
    turned = replace(
        piece,
        level=piece.reference,
        reference=piece.level,
        elsewhere=piece.elsewhere and -piece.elsewhere,
    )
    if piece.raw is None or piece.reference_mean is None:
        return turned
    mean, base = piece.reference_mean, piece.reference_mean + piece.raw
    return turned.measured(mean, base, piece.fitted and -piece.fitted, log=log)
