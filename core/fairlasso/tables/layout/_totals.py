"""Finds total rows. A word such as "Total" is never enough: it is also a firm's name."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from fairlasso._arrays import Indices, Mask, Vector, evenly_spaced
from fairlasso.tables.cells import matches, sample
from fairlasso.tables.values import ParsedColumn

TOTAL_WORDS = (
    "(?:sub|sous|grand)?[- ]?tota(?:l|ls|le|li|les|al|ux|lt)|sum|summa|suma|soma|somme|"
    "(?:zwischen|gesamt|end)?summe|(?:ins)?gesamt|(?:gesamt)?ergebnis|eindtotaal|razem|celkem|"
    "toplam|yhteensä|összesen|итого|всего|合计|合計|总计|總計|小计|小計|합계"
)
_STATISTIC = "average|avg|mean|median|min|max|minimum|maximum|count|durchschnitt|mittelwert|moyenne"
_LABEL = (
    rf"^[\s*(]*(?:(?:{TOTAL_WORDS})(?:\PL|$)|(?:{_STATISTIC})\PL*$)|[ \-](?:{TOTAL_WORDS})\PL*$"
)
_EXACT = re.compile(rf"(?i)\W*(?:{TOTAL_WORDS})(?: (?:general|geral|général|generale))?\W*")
_CLOSING = re.compile(rf"(?i).*\b(?:{TOTAL_WORDS})\W*")
_LABEL_COLUMNS = 12
_PROBED_ROWS = 1_000
_NUMBER_COLUMNS = 200


@dataclass(frozen=True)
class _Label:
    """A cell with a word for a total."""

    column: int
    text: str


_NO_LABEL = _Label(-1, "")


@np.errstate(over="ignore", invalid="ignore")
def find_totals(columns: list[ParsedColumn]) -> tuple[Indices, Indices]:
    """The positions of total rows, and of rows that are only labelled like one."""
    height = len(columns[0].values)
    numbers = [column.values for column in columns if column.is_number][-_NUMBER_COLUMNS:]
    labels = _labels(columns, _telling_rows(numbers, height))
    rows = np.array(sorted({*labels, height - 1}), dtype=np.intp)
    plain = np.ones(height, dtype=np.bool_)
    plain[rows] = False
    if not numbers or not plain.any() or not (labels or _last_stands_out(numbers)):
        return rows[:0], rows[:0]

    row_labels = [labels.get(row, _NO_LABEL) for row in rows.tolist()]
    hollow = _hollow(columns, rows, row_labels, plain)
    plain[-1] = height - 1 not in labels
    texts = [label.text for label in row_labels]
    labelled = np.array([bool(text) for text in texts])
    exact = np.array([bool(_EXACT.fullmatch(text)) for text in texts])
    closing = np.array([bool(_CLOSING.fullmatch(text)) for text in texts])
    label_columns = {label.column for label in labels.values()}
    id_columns = {at for at in label_columns if _is_id(columns[at])}
    misplaced = np.array([label.column in id_columns for label in row_labels])
    at_end = rows > np.flatnonzero(plain)[-1]

    sums = _compare(numbers, rows, plain, sorted(labels))
    fewest_terms = np.where(hollow, 3, max(5, height / 2))
    is_total = (
        (sums.grand_terms >= fewest_terms)
        | (_mostly(sums.adds_up, texts) & labelled & (hollow | (closing & sums.of_several)))
        | (hollow & misplaced)
        | (hollow & labelled & at_end & sums.is_statistic)
        | (hollow & closing & at_end & (sums.rivals_sum | sums.no_figures))
    )
    suspect = (
        (exact & (hollow | at_end)) | (closing & sums.rivals_sum) | (labelled & hollow & at_end)
    )
    return rows[is_total], rows[suspect & ~is_total]


@dataclass(frozen=True)
class _Arithmetic:
    """How the figures of some rows relate to those of the ordinary rows."""

    grand_terms: Indices  # how many rows, if they are all the others, add up to a figure
    adds_up: Mask  # the sum of all rows, or of those since the last total or up to the next
    of_several: Mask
    is_statistic: Mask
    rivals_sum: Mask  # too large for an ordinary row, although it does not add up
    no_figures: Mask


def _compare(numbers: list[Vector], rows: Indices, plain: Mask, labelled: list[int]) -> _Arithmetic:
    edges = np.array([-1, *labelled, len(plain)], dtype=np.intp)
    start = edges[np.searchsorted(edges, rows) - 1] + 1
    stop = edges[np.searchsorted(edges, rows, side="right")]
    grand_terms = np.zeros(len(rows), dtype=np.intp)
    figures = np.zeros(len(rows), dtype=np.intp)
    agreeing = np.zeros(len(rows), dtype=np.intp)
    statistics = np.zeros(len(rows), dtype=np.intp)
    striking = np.zeros(len(rows), dtype=np.bool_)
    of_several = np.zeros(len(rows), dtype=np.bool_)
    rivals_sum = np.zeros(len(rows), dtype=np.bool_)
    for values in numbers:
        own = values[rows]
        usable = plain & ~np.isnan(values)
        counted = np.where(usable, values, 0)
        sums = np.concatenate([[0], np.cumsum(counted)])
        terms = np.concatenate([[0], np.cumsum(counted != 0)])
        others = sums[-1] - counted[rows]
        other_terms = np.where(counted[rows] != 0, terms[-1] - 1, terms[-1])
        agrees = _agree(own, others, other_terms)
        # Where values of both signs cancel, any row may equal the rest.
        largest = np.abs(counted[: rows[-1]]).max(initial=0)
        is_grand_total = agrees & (np.abs(own) > largest)
        grand_terms = np.maximum(grand_terms, np.where(is_grand_total, other_terms, 0))
        of_several |= agrees & (other_terms > 1)
        for low, high in ((start, rows), (rows + 1, stop)):
            count = terms[high] - terms[low]
            agrees_here = _agree(own, sums[high] - sums[low], count)
            of_several |= agrees_here & (count > 1)
            agrees |= agrees_here
        figures[~np.isnan(own)] += 1
        agreeing[agrees] += 1
        # Small numbers add up by chance; one large number does not.
        striking |= agrees & (np.abs(own) >= 1000)
        if labelled and np.count_nonzero(usable) > 1:
            known = values[usable]
            rivals_sum |= (own > 1.5 * known.max()) & (own > others / 2) & (others > 0)
            usual = (known.mean(), np.median(known), known.min(), known.max(), len(known))
            rounding = np.where(own == np.round(own), 0.5, 0.05)
            is_usual = (np.abs(own[:, None] - usual) <= rounding[:, None]).any(axis=1)
            statistics[is_usual] += 1
    return _Arithmetic(
        grand_terms=grand_terms,
        adds_up=striking | (2 * agreeing > figures),
        of_several=of_several,
        is_statistic=(statistics == figures) & (figures > 0),
        rivals_sum=rivals_sum,
        no_figures=figures == 0,
    )


def _telling_rows(numbers: list[Vector], height: int) -> Indices:
    """If a column labels totals, one is among these: the ends, a spread and the largest values."""
    ends = np.r_[: min(height, _PROBED_ROWS), max(height - _PROBED_ROWS, 0) : height]
    spread = evenly_spaced(height, _PROBED_ROWS)
    largest = [_place_of_largest(values) for values in numbers[-10:]]
    return np.unique(np.concatenate([ends, spread, largest]).astype(np.intp))


def _place_of_largest(values: Vector) -> int:
    place = int(values.argmax())
    if np.isnan(values[place]):  # argmax stops at the first NaN
        return int(np.argmax(values == np.fmax.reduce(values)))
    return place


def _labels(columns: list[ParsedColumn], telling: Indices) -> dict[int, _Label]:
    """By row, the first cell with a word for a total."""
    found: dict[int, _Label] = {}
    worded = [(at, column.text) for at, column in enumerate(columns) if column.text is not None]
    worded = worded[:_LABEL_COLUMNS]
    if not worded:
        return found
    # Compiling the pattern takes longer than the search, so all columns are probed at once.
    probes = pa.concat_arrays([text.take(telling) for _, text in worded])
    by_column = matches(probes, _LABEL, ignore_case=True).reshape(len(worded), -1)
    for (at, text), labelled in zip(worded, by_column, strict=True):
        if not labelled.any():
            continue
        rows = np.flatnonzero(matches(text, _LABEL, ignore_case=True))
        for row, label in zip(rows.tolist(), text.take(rows).to_pylist(), strict=True):
            found.setdefault(row, _Label(at, label))
    return found


def _is_id(column: ParsedColumn) -> bool:
    """Whether a word is out of place in the column."""
    if column.values.dtype.kind in "fM":
        return True
    probe = sample(column.text, 50)
    return sum(cell.isdigit() for cell in probe) >= 0.8 * len(probe)


def _last_stands_out(numbers: list[Vector]) -> bool:
    """A cheap test that spares most tables the full comparison."""
    for values in numbers:
        head = np.nan_to_num(values[:-1][:5000])
        if abs(values[-1]) > max(abs(head.sum()) / 2, np.abs(head).max()):
            return True
    return False


def _hollow(
    columns: list[ParsedColumn], rows: Indices, row_labels: list[_Label], plain: Mask
) -> Mask:
    """Rows that have gaps where others do not, and that describe nobody beyond their label."""
    label_column = np.array([label.column for label in row_labels])
    has_gap = np.zeros(len(rows), dtype=np.bool_)
    described = np.zeros(len(rows), dtype=np.intp)
    descriptions = 0
    for at, column in enumerate(columns[:_NUMBER_COLUMNS]):
        missing = np.asarray(pd.isna(column.values))
        if missing[plain].mean() > 0.2:
            continue
        has_gap |= missing[rows] & ((label_column != at) | column.is_number)
        if not column.is_number:
            described[~missing[rows] & (label_column != at)] += 1
            descriptions += 1
    # A subtotal may also name its group, and a label may be in a language not listed here.
    beside_a_label = 1 if descriptions > 2 else 0
    allowed = np.where(label_column >= 0, beside_a_label, 1)
    return np.asarray(has_gap & (described <= allowed))


def _agree(stated: Vector, summed: Vector, terms: Indices) -> Mask:
    """Equal, to within the rounding of the terms for display."""
    step = np.where(stated == np.round(stated), 1.0, 0.01)
    slack = np.minimum(step * np.sqrt(terms), 1e-4 * np.abs(stated))
    return np.asarray((np.abs(stated - summed) <= slack + 1e-9 * np.abs(stated)) & (stated != 0))


def _mostly(adds_up: Mask, labels: list[str]) -> Mask:
    """Among many rows of a unit called Total, a few add up by chance."""
    groups: dict[str, list[int]] = defaultdict(list)
    for position, label in enumerate(labels):
        groups[label].append(position)
    trusted = adds_up.copy()
    for members in groups.values():
        trusted[members] &= adds_up[members].mean() >= 0.5
    return trusted
