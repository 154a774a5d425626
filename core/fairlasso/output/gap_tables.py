"""The gaps by an attribute, and their repair, as small tables of text."""

from collections.abc import Sequence

import pandas as pd

from fairlasso._words import amount, gap_size, p_text, percent
from fairlasso.findings import Comparison, Findings, LevelGap, Slice
from fairlasso.findings.known import MARKED_PERCENT
from fairlasso.output.wording import DEBIAS_NAMES

WITHHELD = "withheld"


def comparison(found: Comparison) -> pd.DataFrame:
    gaps, rows = {gap.level: gap for gap in found.gaps}, []
    for level in found.levels:
        gap = gaps.get(level.level)
        cells = ["reference", "", ""] if gap is None else _adjusted(gap)
        rows.append((level.level, f"{level.count:,}", *cells))
    return pd.DataFrame(
        rows, columns=["Level", "Rows", "Adjusted gap", "95% interval", "Adjusted p"]
    )


def unadjusted(found: Comparison) -> pd.DataFrame:
    """The figures that pay-gap reports ask for."""
    gaps, rows = {gap.level: gap for gap in found.gaps}, []
    for level in found.levels:
        if level.quartiles is None:
            rows.append((level.level, WITHHELD, *[""] * 7))
            continue
        mean = median = "reference"
        if (gap := gaps.get(level.level)) is not None:
            mean, median = (
                gap_size(gap.raw, gap.raw_percent),
                gap_size(gap.median, gap.median_percent),
            )
        shares = map(percent, level.quartiles)
        rows.append((level.level, amount(level.mean), mean, amount(level.median), median, *shares))
    quarters = ["Lowest quarter", "Second", "Third", "Top quarter"]
    return pd.DataFrame(
        rows, columns=["Level", "Mean", "Mean gap", "Median", "Median gap", *quarters]
    )


def slices(pieces: Sequence[Slice]) -> pd.DataFrame:
    rows = [
        (
            f"{s.column} is {s.value}",
            f"{s.level} against {s.reference}",
            f"{s.rows:,}",
            *_adjusted(s),
        )
        for s in pieces
    ]
    return pd.DataFrame(
        rows, columns=["Where", "Gap of", "Rows", "Adjusted gap", "95% interval", "Adjusted p"]
    )


def within(pieces: Sequence[Slice]) -> pd.DataFrame:
    """The last column marks the raw gaps that the rules on pay transparency single out."""
    frame = pd.DataFrame(
        [
            (
                s.value,
                s.level,
                f"{s.rows:,}",
                gap_size(s.raw, s.raw_percent),
                *_adjusted(s),
                "yes" * is_marked(s),
            )
            for s in sorted(pieces, key=lambda piece: piece.raw is None)
        ],
        columns=[
            "Within",
            "Level",
            "Rows",
            "Raw gap",
            "Adjusted gap",
            "95% interval",
            "Adjusted p",
            f"Raw {MARKED_PERCENT:g}% or more",
        ],
    )
    return frame if frame["Level"].nunique() > 1 else frame.drop(columns="Level")


def is_marked(piece: Slice) -> bool:
    return abs(piece.raw_percent or 0) >= MARKED_PERCENT


def remedies(audit: Findings) -> pd.DataFrame:
    repair = audit.repair
    ways = {"Before debiasing": repair.weigh(audit.settings.debias, repair.actual)}
    ways |= {DEBIAS_NAMES[way]: remedy for way, remedy in audit.remedies.items()}
    dust = 1e-9 * float(abs(repair.actual).mean())

    def cell(value: float | None, rows: int = 1) -> str:
        return amount(0 if value is not None and abs(value) < dust * rows else value)

    means = ["Higher mean", "Lower mean"]
    if repair.by is not None:
        means = [f"Mean: {repair.levels[code]}" for code in repair.ends]
    return pd.DataFrame(
        [
            (
                name,
                *map(cell, (r.higher_mean, r.lower_mean, r.gap, r.unexplained_gap)),
                cell(r.cost, len(repair.rows)),
            )
            for name, r in ways.items()
        ],
        columns=["Way", *means, "Gap", "Unexplained gap", "Total cost"],
    )


def _adjusted(gap: LevelGap | Slice) -> list[str]:
    if gap.adjusted is None:
        return [WITHHELD if gap.raw is None else "–", "", ""]
    p_value = "" if gap.p_adjusted is None else p_text(gap.p_adjusted).lstrip("p =")
    low, high = gap_size(gap.low, gap.percent_low), gap_size(gap.high, gap.percent_high)
    return [gap_size(gap.adjusted, gap.percent), f"{low} to {high}", p_value]
