"""Rates, impact ratios and a model's errors, as small tables of text."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from fairlasso._words import amount
from fairlasso.findings import Comparison
from fairlasso.findings.known import (
    AUC,
    ERROR_RATES,
    Contrast,
    Crossed,
    Measure,
    Rate,
    Selection,
)
from fairlasso.output.gap_tables import P_VALUE, WITHHELD, mark, tested
from fairlasso.output.wording import metric_name

_SELECTION = ["Rate", "95% interval", "Impact ratio", "Under 4/5", "Shortfall"]


def rates(found: Comparison) -> pd.DataFrame:
    rows = []
    for level in found.levels:
        # A level that states nothing has a rate, but no ratio.
        rate = level.rates.get("rate")
        selection = level.selection or (Selection(rate) if rate else None)
        rows.append((level.level, f"{level.count:,}", *_selection(selection)))
    return pd.DataFrame(rows, columns=["Group", "Count", *_SELECTION])


def crossed(found: Crossed) -> pd.DataFrame:
    rows = [(*cell.levels, f"{cell.count:,}", *_selection(cell.selection)) for cell in found.cells]
    return pd.DataFrame(rows, columns=[*found.attributes, "Count", *_SELECTION])


def error_rates(found: Comparison) -> pd.DataFrame:
    return _error_rates(["Group"], {(level.level,): level.rates for level in found.levels})


def crossed_error_rates(found: Crossed) -> pd.DataFrame:
    return _error_rates(found.attributes, {cell.levels: cell.error_rates for cell in found.cells})


def mean_errors(found: Comparison, *, in_percent: bool) -> pd.DataFrame:
    told = Measure(in_percent=in_percent).value
    rows = [(e.level, told(e.mean_error), told(e.mean_absolute_error)) for e in found.levels]
    return pd.DataFrame(rows, columns=["Group", "Mean error", "Mean absolute error"])


def scores(found: Comparison) -> pd.DataFrame:
    def cell(auc: Rate | None) -> str:
        return WITHHELD if auc is None else f"{auc.value:.3f} ({auc.low:.3f} to {auc.high:.3f})"

    rows = [
        (level.level, f"{level.count:,}", amount(level.mean_score), cell(level.rates.get(AUC)))
        for level in found.levels
    ]
    return pd.DataFrame(rows, columns=["Group", "Count", "Mean score", "AUC (95% interval)"])


def error_gaps(gaps: Sequence[Contrast], metrics: Collection[str]) -> pd.DataFrame:
    rows = [
        (metric_name(str(gap.metric)), f"{gap.level} against {gap.reference}", *tested(gap))
        for gap in gaps
        if gap.metric in metrics
    ]
    return pd.DataFrame(rows, columns=["Figure", "Gap of", "Gap", "95% interval", P_VALUE])


def _error_rates(
    headings: Sequence[str], groups: Mapping[tuple[str, ...], Mapping[str, Rate]]
) -> pd.DataFrame:
    """A rate that no group has gets no column."""

    def cell(rate: Rate | None) -> str:
        return WITHHELD if rate is None else f"{rate.value:.2%} ({rate.low:.1%} to {rate.high:.1%})"

    metrics = [name for name in ERROR_RATES if any(name in own for own in groups.values())]
    rows = [(*names, *(cell(own.get(name)) for name in metrics)) for names, own in groups.items()]
    return pd.DataFrame(rows, columns=[*headings, *map(metric_name, metrics)])


def _selection(found: Selection | None) -> list[str]:
    if found is None:
        return [WITHHELD, "", "", "", ""]
    rate = found.rate
    ratio = found.ratio
    cells = [f"{rate.value:.2%}", f"{rate.low:.1%} to {rate.high:.1%}"]
    if ratio is None:
        return [*cells, WITHHELD if found.has_a_base else "", mark(found.is_low), ""]
    interval = "" if found.is_base else f" ({ratio.low:.2f} to {ratio.high:.2f})"
    return [*cells, f"{ratio.value:.3f}{interval}", mark(found.is_low), f"{found.shortfall:,}"]
