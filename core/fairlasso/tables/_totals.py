"""Finds total rows. A word such as "Total" is never enough: it is also a firm's name."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.tables._strings import Strings, matches, sample, to_mask
from fairlasso.tables._values import Column

_TOTAL = (
    "(?:sub|sous|grand)?[- ]?tota(?:l|ls|le|li|les|al|ux|lt)|sum|summa|suma|soma|somme|"
    "(?:zwischen|gesamt|end)?summe|(?:ins)?gesamt|(?:gesamt)?ergebnis|eindtotaal|razem|celkem|"
    "toplam|yhteensä|összesen|итого|всего|合计|合計|总计|總計|小计|小計|합계"
)
_STATISTIC = "average|avg|mean|median|min|max|minimum|maximum|count|durchschnitt|mittelwert|moyenne"
_LABEL = rf"^[\s*(]*(?:(?:{_TOTAL})(?:\PL|$)|(?:{_STATISTIC})\PL*$)|[ \-](?:{_TOTAL})\PL*$"
_EXACT = re.compile(rf"(?i)\W*(?:{_TOTAL})(?: (?:general|geral|général|generale))?\W*")
_CLOSING = re.compile(rf"(?i).*\b(?:{_TOTAL})\W*")
_LABEL_COLUMNS = 12
_NUMBER_COLUMNS = 200


def find_totals(columns: list[Column]) -> tuple[Indices, Indices]:
    """The positions of total rows, and of rows that are only labelled like one."""
    height = len(columns[0].values)
    labels = _labels(columns)
    numbers = [column.values for column in columns if column.is_number][-_NUMBER_COLUMNS:]
    rows = np.array(sorted({*labels, height - 1}), dtype=np.intp)
    plain = np.ones(height, dtype=np.bool_)
    plain[rows] = False
    if not numbers or not plain.any() or not (labels or _last_stands_out(numbers)):
        return rows[:0], rows[:0]

    hollow = _hollow(columns, rows, labels, plain)
    plain[-1] = height - 1 not in labels
    last_plain = np.flatnonzero(plain)[-1]
    grand, partial, lone, beyond, summary, figures = np.zeros((6, len(rows)), dtype=np.bool_)
    for values in numbers:
        own = values[rows]
        counted = np.where(plain & ~np.isnan(values), values, 0)
        sums = np.concatenate([[0], np.cumsum(counted)])
        terms = np.concatenate([[0], np.cumsum(counted != 0)])
        others, other_terms = sums[-1] - counted[rows], terms[-1] - (counted[rows] != 0)
        dense = other_terms >= np.where(hollow, 2, max(5, height / 2))
        grand |= _agree(own, others, other_terms) & dense & (np.abs(others) > np.abs(own) / 2)
        # A subtotal sums the rows since the last one, or up to the next.
        edges = np.array([-1, *sorted(labels), height], dtype=np.intp)
        start = edges[np.searchsorted(edges, rows) - 1] + 1
        stop = edges[np.searchsorted(edges, rows, side="right")]
        for low, high in ((start, rows), (rows + 1, stop)):
            count = terms[high] - terms[low]
            agrees = _agree(own, sums[high] - sums[low], count)
            partial |= agrees & (count > 1)
            lone |= agrees & (count == 1)
        known = values[plain & ~np.isnan(values)]
        if labels and len(known) > 1:
            beyond |= (own > 1.5 * known.max()) & (own > 0)
            for figure in (known.mean(), np.median(known), known.min(), known.max(), len(known)):
                summary |= np.isclose(own, figure, rtol=1e-4, atol=0.005) & (own != 0)
        figures |= ~np.isnan(own)

    texts = [labels[row][1] if row in labels else "" for row in rows.tolist()]
    labelled = np.array([bool(text) for text in texts])
    exact = np.array([bool(_EXACT.fullmatch(text)) for text in texts])
    closing = np.array([bool(_CLOSING.fullmatch(text)) for text in texts])
    misplaced = np.array(
        [row in labels and _is_id(columns[labels[row][0]]) for row in rows.tolist()]
    )
    at_end = rows > last_plain
    adds_up = _mostly(partial | (lone & (hollow | closing)), texts) & labelled
    is_total = (
        grand
        | (adds_up & (hollow | (closing & partial)))
        | (hollow & misplaced)
        | (hollow & labelled & at_end & (beyond | summary))
        | (hollow & exact & (beyond | (at_end & ~figures)))
    )
    return rows[is_total], rows[~is_total & exact & (hollow | at_end | beyond)]


def _labels(columns: list[Column]) -> dict[int, tuple[int, str]]:
    """For each row with a word for a total: its column and its text."""
    found: dict[int, tuple[int, str]] = {}
    worded = [(at, column.text) for at, column in enumerate(columns) if column.text is not None]
    for at, text in worded[:_LABEL_COLUMNS]:
        rows = np.flatnonzero(_is_label(text))
        for row, label in zip(rows.tolist(), text.take(rows).to_pylist(), strict=True):
            found.setdefault(row, (at, label))
    return found


def _is_label(text: Strings) -> Mask:
    if len(set(sample(text, 200))) > 150:
        return matches(text, _LABEL, ignore_case=True)
    distinct = pc.unique(text)
    hits = distinct.filter(matches(distinct, _LABEL, ignore_case=True))
    return to_mask(pc.is_in(text, hits)) if len(hits) else np.zeros(len(text), dtype=np.bool_)


def _is_id(column: Column) -> bool:
    """Whether a word is out of place in the column."""
    if column.values.dtype.kind in "fM":
        return True
    probe = sample(column.text, 50)
    return sum(cell.isdigit() for cell in probe) >= 0.8 * len(probe)


def _last_stands_out(numbers: list[Vector]) -> bool:
    return any(
        abs(values[-1]) > np.fmax.reduce(np.abs(values[:-1][:1000]), initial=0)
        for values in numbers
    )


def _hollow(
    columns: list[Column], rows: Indices, labels: dict[int, tuple[int, str]], plain: Mask
) -> Mask:
    """Rows that have gaps where others do not, and that describe nobody beyond their label."""
    label_column = np.array([labels.get(row, (-1, ""))[0] for row in rows.tolist()])
    has_gap = np.zeros(len(rows), dtype=np.bool_)
    described = np.zeros(len(rows), dtype=np.intp)
    descriptions = 0
    for at, column in enumerate(columns[:_NUMBER_COLUMNS]):
        missing = np.asarray(pd.isna(column.values))
        if missing[plain].mean() > 0.2:
            continue
        has_gap |= missing[rows] & ((label_column != at) | column.is_number)
        if not column.is_number:
            described += ~missing[rows] & (label_column != at)
            descriptions += 1
    # A subtotal may also name its group.
    return has_gap & (described <= ((descriptions > 2) & (label_column >= 0)))


def _agree(stated: Vector, summed: Vector, terms: Indices) -> Mask:
    """Equal, but for what rounding the terms for display explains."""
    step = np.where(stated == np.round(stated), 1.0, 0.01)
    slack = np.minimum(step * np.sqrt(terms), 1e-4 * np.abs(stated))
    return (np.abs(stated - summed) <= slack + 1e-9 * np.abs(stated)) & (stated != 0)


def _mostly(adds_up: Mask, labels: list[str]) -> Mask:
    """Among many rows of a unit called Total, a few add up by chance."""
    groups: dict[str, list[int]] = defaultdict(list)
    for position, label in enumerate(labels):
        groups[label].append(position)
    trusted = adds_up.copy()
    for members in groups.values():
        trusted[members] &= adds_up[members].mean() >= 0.5
    return trusted
