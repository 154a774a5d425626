"""Type inference: each column as numbers, dates or text, under the file's decimal mark."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.messages import file_cells as messages
from fairlasso.tables.cells import (
    Strings,
    as_text,
    sample,
    stored_numbers,
    strings,
    tidy,
    to_mask,
    to_pandas,
)
from fairlasso.tables.values._dates import is_written_date, parse_dates, past_days
from fairlasso.tables.values._no_answer import MISSING_MARKS
from fairlasso.tables.values._numbers import (
    CONVINCING,
    TOO_LONG,
    Details,
    Remark,
    Scan,
    scan,
    scan_plain,
)
from fairlasso.tables.values._spelling import spelling_of

MARKS = strings(sorted(MISSING_MARKS))
_ROWS_WORTH_THREADS = 50_000  # with threads, a short and wide table takes twice as long


@dataclass
class ParsedColumn:
    """One column on its way from cells to values."""

    values: Any = None  # a float or datetime ndarray, or a pandas str array
    text: Strings = None
    scan: Scan | None = None
    remarks: list[Remark] = field(default_factory=list)

    @property
    def is_number(self) -> bool:
        return bool(self.values.dtype == np.float64)


def read_columns(
    cells: list[Any], decimal: str | None, separator: str | None
) -> tuple[list[ParsedColumn], str]:
    """Read pandas or Arrow arrays. Also gives the decimal mark that was used."""
    if len(cells[0]) < _ROWS_WORTH_THREADS:
        columns = [_classify(column) for column in cells]
    else:
        with ThreadPoolExecutor(pa.cpu_count()) as pool:
            columns = list(pool.map(_classify, cells))
    scans = (column.scan for column in columns if column.scan)
    convention = _file_convention(scans, decimal, separator)
    guesses = []
    for column in columns:
        if column.scan is not None:
            column.values, guessed, remarks = _resolve(column.scan, convention)
            column.remarks += remarks
            if guessed:
                guesses.append(guessed)
            column.scan = None
        elif column.values is None:
            _read_dates(column, day_first=convention.mark == "," or separator == ";")
        if column.is_number:
            _blank_infinities(column)
    if len(set(guesses)) == 1 and not convention.evident:
        return columns, guesses[0]
    return columns, convention.mark


def _blank_infinities(column: ParsedColumn) -> None:
    infinite = np.isinf(column.values)
    if infinite.any():
        column.values = np.where(infinite, np.nan, column.values)
        column.remarks.append(Remark(messages.infinities, infinite))


def force_numbers(cells: Any, decimal: str) -> Vector:
    found = scan(as_text(cells), stored_numbers(cells))
    values = _resolve(found, _Convention(decimal, chosen=True))[0]
    return np.where(np.isinf(values), np.nan, values)


def column_notes(names: list[str], columns: list[ParsedColumn], row_numbers: Indices) -> list[str]:
    """The remarks as sentences, one for each kind, in which no column goes unnamed."""
    kinds: dict[tuple[Callable[..., str], Details], dict[str, Mask | None]] = defaultdict(dict)
    for name, column in zip(names, columns, strict=True):
        for remark in column.remarks:
            kinds[remark.message, remark.details][name] = remark.cells
    notes: list[str] = []
    for (message, details), cells_by_column in kinds.items():
        affected = list(cells_by_column)
        masks = [cells for cells in cells_by_column.values() if cells is not None]
        if masks:
            count = sum(int(np.count_nonzero(cells)) for cells in masks)
            rows = row_numbers[reduce(np.logical_or, masks)]
            notes.append(message(affected, count, rows.tolist()))
        else:
            notes.append(message(affected, *details))
    return notes


def _classify(cells: Any) -> ParsedColumn:
    if isinstance(cells, pa.Array):
        return _classify_text(cells)
    kind = cells.dtype.kind
    if isinstance(cells.dtype, pd.CategoricalDtype) and cells.dtype.categories.dtype.kind in "iu":
        return text_column(as_text(cells))
    if kind in "iuf":
        if cells.dtype == np.float64:
            return ParsedColumn(cells.to_numpy())
        values = cells.to_numpy(dtype=np.float64, na_value=np.nan)
        if kind != "f" and np.count_nonzero(np.abs(values) >= TOO_LONG) > len(values) / 2:
            return text_column(as_text(cells))
        return ParsedColumn(values)
    if kind == "M":
        moments = pd.to_datetime(cells, utc=True, errors="coerce").dt.tz_localize(None)
        return ParsedColumn(moments.to_numpy())
    stored = stored_numbers(cells)
    column = _classify_text(as_text(cells), stored)
    if stored is not None and isinstance(cells.iloc[np.argmax(~np.isnan(stored))], dt.timedelta):
        column.remarks.append(Remark(messages.durations_as_hours))
    return column


def _classify_text(text: Strings, stored: Vector | None = None) -> ParsedColumn:
    found = scan_plain(text) if stored is None else None
    if found is not None:
        if found.is_code or (text.null_count < len(text) and np.isnan(found.if_point).all()):
            return text_column(text)
        return ParsedColumn(scan=found)

    text = tidy(text)
    probe = [cell for cell in sample(text, 100) if cell.lower() not in MISSING_MARKS]
    if stored is None and probe:
        if sum(map(is_written_date, probe)) > len(probe) / 2:
            return ParsedColumn(text=text)
        if sum(spelling_of(cell) is not None for cell in probe) < len(probe) / 4:
            return ParsedColumn(to_pandas(text), text)

    if stored is None:
        found = scan_plain(text)  # tidying may have made the cells plain
    if found is None:
        found = scan(text, stored)
    either = np.fmin(found.if_point, found.if_comma)
    numbers = either[~np.isnan(either)]
    unreadable = 0 if found.unreadable is None else int(np.count_nonzero(found.unreadable))
    if found.is_code or (text.null_count < len(text) and not len(numbers)):
        return ParsedColumn(to_pandas(text), text)
    if not unreadable:
        return ParsedColumn(scan=found)
    if _are_dates(text.filter(found.unreadable), numbers):
        return ParsedColumn(text=text)
    if _mostly_numbers(numbers, unreadable):
        remark = Remark(messages.unreadable_numbers, found.unreadable)
        return ParsedColumn(text=text, scan=found, remarks=[remark])
    if sum(map(is_written_date, probe)) > len(probe) / 2:
        return ParsedColumn(text=text)
    column = ParsedColumn(to_pandas(text), text)
    if len(numbers) >= unreadable:
        column.remarks.append(Remark(messages.read_as_text, found.unreadable))
    return column


def text_column(text: Strings) -> ParsedColumn:
    text = tidy(text)
    return ParsedColumn(to_pandas(text), text)


def _are_dates(others: Strings, numbers: Vector) -> bool:
    """Whether the numbers are dates that lost their format, as the `others` suggest."""
    probe = sample(others, 50)
    dates = len(others) * sum(map(is_written_date, probe)) / len(probe)
    # Salaries lie in the same range, and one of them may be shown as a date by mistake.
    return dates >= max(2, len(others) / 2, len(numbers) / 50) and past_days(numbers).mean() >= 0.95


def _mostly_numbers(numbers: Vector, unreadable: int) -> bool:
    """Amounts with some prose among them, as opposed to grades such as 20, 21, M1 and M2."""
    if unreadable <= len(numbers) / 9 or (unreadable == 1 and len(numbers) > 1):
        return True
    return unreadable < len(numbers) and len(np.unique(numbers)) > min(100, len(numbers) / 2)


def _read_dates(column: ParsedColumn, day_first: bool) -> None:
    dates, remarks = parse_dates(column.text, day_first)
    unreadable = np.isnat(dates) & to_mask(column.text.is_valid())
    doubtful = pc.utf8_lower(column.text.filter(unreadable))
    unreadable[unreadable] = ~to_mask(pc.is_in(doubtful, MARKS))
    count = np.count_nonzero(unreadable)
    if count > max(1, np.count_nonzero(~np.isnat(dates)) / 4) or np.isnat(dates).all():
        column.values = to_pandas(column.text)
        return
    column.values = dates
    column.remarks += remarks
    if count:
        column.remarks.append(Remark(messages.unreadable_dates, unreadable))
    else:
        column.text = None


@dataclass(frozen=True)
class _Convention:
    """The decimal mark of the file as a whole."""

    mark: str
    chosen: bool = False
    # Whether some numbers show it.
    evident: bool = False
    semicolons: bool = False


def _file_convention(
    scans: Iterable[Scan], chosen: str | None, separator: str | None
) -> _Convention:
    if chosen is not None:
        return _Convention(chosen, chosen=True)
    balance = sum(found.leaning for found in scans)
    if balance:
        mark = "." if balance > 0 else ","
        return _Convention(mark, evident=True, semicolons=separator == ";")
    # Spreadsheets separate with semicolons where the comma is taken for decimals.
    return _Convention("," if separator == ";" else ".")


def _resolve(found: Scan, convention: _Convention) -> tuple[Vector, str | None, list[Remark]]:
    """Settles the cells, such as 1.234, whose value depends on the decimal mark.

    Gives the values, the decimal mark if one had to be guessed, and what to tell the user.
    """
    remarks = list(found.remarks)
    points = found.votes.get(".", 0)
    commas = found.votes.get(",", 0)
    if commas > points:
        own = ","
    elif points > commas:
        own = "."
    else:
        own = convention.mark
    if convention.chosen and own != convention.mark:
        remarks.append(Remark(messages.other_mark_kept, details=(own,)))
    if found.if_point is found.if_comma:
        return found.if_point, None, remarks

    either = np.where(np.isnan(found.if_point), found.if_comma, found.if_point)
    twofold = found.twofold
    if points and commas:
        rarer = np.isnan(found.if_point if own == "." else found.if_comma) & ~np.isnan(either)
        remarks.append(Remark(messages.mixed_marks, rarer))
    if not twofold.any():
        return either, None, remarks

    guessed = None
    if found.leaning and not (points and commas):
        mark = own
    elif convention.chosen:
        mark = convention.mark
    elif points and commas and min(points, commas) >= CONVINCING * (points + commas):
        remarks.append(Remark(messages.ambiguous_marks, twofold))
        return np.where(twofold, np.nan, either), None, remarks
    else:
        mark = _likelier_mark(found, twofold, either, convention.mark)
        guessed = mark
        first = int(np.argmax(twofold))
        written = "." if abs(found.if_point[first]) < abs(found.if_comma[first]) else ","
        usual = convention.evident and convention.mark == "." and not convention.semicolons
        if not (written == mark == "." and usual):
            remarks.append(Remark(messages.mark_guessed, details=(written, mark)))
    settled = found.if_point if mark == "." else found.if_comma
    return np.where(twofold, settled, either), guessed, remarks


def _likelier_mark(found: Scan, twofold: Mask, either: Vector, usual: str) -> str:
    size_if_point = np.median(np.abs(found.if_point[twofold]))
    size_if_comma = np.median(np.abs(found.if_comma[twofold]))
    # The decimal mark under which the doubtful cells are thousands, and the other one.
    as_thousands = "." if size_if_point > size_if_comma else ","
    as_decimal = "," if as_thousands == "." else "."
    others = np.abs(either[~twofold & ~np.isnan(either)])
    # 52.300 beside 48000 is not fifty-two, unless that is written 48000.000.
    if len(others) and np.mean(others >= 1000) > 0.5 and not found.votes[as_decimal]:
        return as_thousands
    # One cell may be a typing mistake; several, such as 0.998 beside 1.002, are a habit.
    if max(found.votes.values()) > 1:
        return max(found.votes, key=found.votes.__getitem__)
    # Money has no third decimal.
    return as_thousands if found.is_money else usual
