"""A known attribute: each level's raw and adjusted gap, as a pay-equity analysis gives them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._words import amount, quoted
from fairlasso.design import Categories, Column, Design, categorise, column_numbers
from fairlasso.errors import InputError
from fairlasso.findings.hidden import Split, associate_levels
from fairlasso.findings.known._least_squares import adjusted_effects, confounders
from fairlasso.tables import Table

_MAX_LEVELS = 30
_MAX_NUMBERS_AS_LEVELS = 12
_FEWEST_ROWS = 3


@dataclass(frozen=True)
class LevelGap:
    """A level less the reference, in the target's units. None where it cannot be estimated."""

    level: str
    reference: str
    raw: float
    adjusted: float | None
    low: float | None
    high: float | None
    percent: float | None = None  # the adjusted gap and its interval, on a log scale
    percent_low: float | None = None
    percent_high: float | None = None


@dataclass(frozen=True)
class Level:
    level: str
    count: int
    mean: float
    share_lower: float | None  # of its rows, in the lower hidden group


@dataclass(frozen=True)
class Comparison:
    column: str
    gaps: tuple[LevelGap, ...]
    levels: tuple[Level, ...]
    effect: float | None  # Cramér's V between the levels and the hidden groups
    p_value: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def compare_levels(
    table: Table, design: Design, split: Split, name: str, reference: str | None
) -> Comparison:
    column = next(column for column in design.columns if column.name == name)
    categories, notes = _levels_of(table, column, design.rows)
    base = _reference(categories, name, reference)
    others = [code for code in range(len(categories.levels)) if code != base]
    flags = (categories.codes[:, None] == others).astype(float)
    X, selected = confounders(design.X, design.y, flags)
    if selected:
        notes.append(
            "There are too many predictors to adjust for them all. The adjusted gaps allow for "
            f"the {X.shape[1]:,} that predict the target or “{name}” (double selection)."
        )
    levels = _describe_levels(categories, design, split)
    gaps = []
    effects = adjusted_effects(X, design.y, flags)
    for code, effect in zip(others, effects, strict=True):
        level, against = levels[code], levels[base]
        few = min(level.count, against.count) < _FEWEST_ROWS
        gaps.append(_level_gap(design, level, against, None if few else effect))
    if unknown := [gap.level for gap in gaps if gap.adjusted is None]:
        notes.append(
            f"“{name}” has no adjusted gap for {quoted(unknown)}: there are too few rows, or the "
            "predictors give the level away. Exclude any column that restates it."
        )
    in_fit = replace(categories, codes=categories.codes[split.design_rows])
    alignment = associate_levels(in_fit, split.higher) if in_fit.counts.all() else None
    effect_size, p_value = (None, None) if alignment is None else alignment[:2]
    warnings = []
    if len(kept := split.design_rows) < len(X):
        notes.append(f"The comparison by “{name}” also counts the rows that are far from the fit.")
        rest = X[kept]
        rest -= rest.mean(axis=0)
        without = adjusted_effects(rest, design.y[kept], flags[kept])
        warnings = [
            _swayed(_level_gap(design, levels[code], levels[base], other))
            for code, effect, other in zip(others, effects, without, strict=True)
            if effect and other and abs(effect[0] - other[0]) > other[1]
        ]
    return Comparison(name, (*gaps,), (*levels,), effect_size, p_value, (*notes,), (*warnings[:3],))


def _swayed(without: LevelGap) -> str:
    return (
        f"A few rows far from the fit sway the adjusted gap of {without.level}. Without them it is "
        f"{amount(without.adjusted)} (95% interval {amount(without.low)} to "
        f"{amount(without.high)}). Check those rows."
    )


def _levels_of(table: Table, column: Column, rows: Indices) -> tuple[Categories, list[str]]:
    name, notes = column.name, []
    text = table.text(name).iloc[rows]
    amounts = column.kind != "category" and table.values[name].dtype.kind in "fM"
    if amounts and text.nunique() > _MAX_NUMBERS_AS_LEVELS:
        text = _quarters(column_numbers(table, column)[rows])
        notes.append(f"“{name}” has many values, so it is compared in up to four bands.")
    categories = categorise(text, limit=_MAX_LEVELS, mask=column.personal)
    if len(categories.levels) < 2:
        raise InputError(
            f"“{name}” cannot be compared: it needs two or more levels, each with a few rows."
        )
    if categories.pooled:
        notes.append(
            f"For the comparison, {categories.pooled:,} rare levels of “{name}” are pooled."
        )
    return categories, notes


def _quarters(numbers: Vector) -> "pd.Series[str]":
    cuts = np.unique(np.nanquantile(numbers, [0.25, 0.5, 0.75], method="lower"))
    bounds = [*(f"up to {amount(cut, 4)}" for cut in cuts), f"above {amount(cuts[-1], 4)}"]
    names = np.array([f"band {k + 1} ({bound})" for k, bound in enumerate(bounds)])
    return pd.Series(names[np.searchsorted(cuts, numbers)], dtype="str").mask(np.isnan(numbers))


def _reference(categories: Categories, name: str, wanted: str | None) -> int:
    """By default the first level in the alphabet that is at least half as common as any other."""
    counts = categories.counts[: max(categories.distinct - categories.pooled, 1)]
    if wanted is None:
        return int(np.argmax(counts >= counts.max() / 2))
    for code, level in enumerate(categories.levels):
        if level.casefold() == " ".join(str(wanted).split()).casefold():
            return code
    raise InputError(f"“{name}” has no level “{wanted}”. It has {quoted(categories.levels)}.")


def _describe_levels(categories: Categories, design: Design, split: Split) -> list[Level]:
    size, counts = len(categories.levels), categories.counts
    means = np.bincount(categories.codes, design.target.values[design.rows], size) / counts
    codes = categories.codes[split.design_rows]
    fitted, lower = np.bincount(codes, minlength=size), np.bincount(codes, ~split.higher, size)
    return [
        Level(
            level,
            int(counts[k]),
            float(means[k]),
            float(lower[k] / fitted[k]) if fitted[k] else None,
        )
        for k, level in enumerate(categories.levels)
    ]


def _level_gap(
    design: Design, level: Level, against: Level, effect: tuple[float, float] | None
) -> LevelGap:
    raw = level.mean - against.mean
    if effect is None:
        return LevelGap(level.level, against.level, raw, None, None, None)
    fitted = effect[0] + effect[1] * np.array([0.0, -1.0, 1.0])
    # On a log scale, the gap in units is that of a row at the reference's mean.
    adjusted, low, high = design.scale.shift(np.array(against.mean), fitted) - against.mean
    percents = map(design.scale.gap_to_percent, fitted)
    return LevelGap(
        level.level, against.level, raw, float(adjusted), float(low), float(high), *percents
    )
