"""The parts of a result as blocks, which the page, the report and the terminal each draw."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import pandas as pd

from fairlasso.findings import Comparison, Findings, ProbableGap, Slice
from fairlasso.output import figures, gap_tables, wording


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Aside:
    """Small print."""

    text: str


# A chart is made only by those who can show it.
Plot: TypeAlias = partial[figures.Chart]
Block: TypeAlias = str | Heading | Aside | pd.DataFrame | Plot


def first_chart(audit: Findings) -> Plot:
    """That of the headline."""
    target = audit.settings.target
    if wording.is_about_hidden_groups(audit):
        return partial(figures.residuals, audit)
    if audit.findings and isinstance(piece := audit.findings[0].gap, Slice):
        return partial(figures.slice_and_rest, piece, target)
    if (leading := wording.leading_level_gap(audit)) is not None:
        return partial(figures.waterfall, leading[1], target)
    assert audit.known.probable is not None
    return partial(
        figures.unexplained_by_probability, audit.known.probable, target, audit.settings.log
    )


def attribute(audit: Findings, comparison: Comparison) -> Iterator[Block]:
    target, name = audit.settings.target, comparison.column
    yield wording.known_gaps(comparison)
    if audit.verdict == "two_groups":
        yield wording.alignment(comparison)
    if all(gap.raw is None for gap in comparison.gaps):
        return
    yield partial(figures.known_gaps, comparison, target)
    yield gap_tables.comparison(comparison)
    if (gap := wording.clearest_gap(comparison)) is not None and gap.has_parts:
        yield Heading("What explains the raw gap")
        yield wording.breakdown(gap)
        yield partial(figures.waterfall, gap, target)
    yield Heading("Where the gap is")
    yield wording.slices_searched(audit, name)
    if slices := [piece for piece in audit.presented.slices if piece.attribute == name]:
        yield gap_tables.slices(slices)
    if within := [piece for piece in audit.presented.within or () if piece.attribute == name]:
        yield Heading(f"Within each level of “{within[0].column}”")
        if shown := [piece for piece in within if piece.raw is not None]:
            yield partial(figures.gaps_within, shown, target)
        yield gap_tables.within(within)
    yield Heading("Means, medians and quartiles")
    yield partial(figures.quartiles, comparison, target)
    yield gap_tables.unadjusted(comparison)
    yield Aside(wording.UNADJUSTED)


def probability(audit: Findings, gap: ProbableGap) -> Iterator[Block]:
    target, log = audit.settings.target, audit.settings.log
    yield wording.probable_gap(gap, log)
    if gap.fitted is not None:
        yield partial(figures.unexplained_by_probability, gap, target, log)
        yield f"{wording.probable_assumption(gap)} {wording.probable_checks(gap)}"
    if gap.calibration:
        yield partial(figures.calibration, gap)


def known(audit: Findings) -> dict[str, Iterator[Block]]:
    """By the column that each is about."""
    parts = {each.column: attribute(audit, each) for each in audit.presented.comparisons}
    if (gap := audit.known.probable) is not None:
        parts[gap.column] = probability(audit, gap)
    return parts


def debiasing(audit: Findings) -> Iterator[Block]:
    if audit.settings.debias_by is None and not wording.describes_split(audit):
        return  # the figures would be those of a split of noise
    way = wording.DEBIAS_NAMES[audit.settings.debias].lower()
    yield f"Chosen, for {wording.repair_subject(audit)}: {way}."
    yield partial(figures.means_before_and_after, audit)
    yield gap_tables.remedies(audit)
    yield Aside(wording.REMEDIES)
