"""Header detection: which rows name the columns, and one name for each column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

import numpy as np

from fairlasso.errors import InputError
from fairlasso.messages import files as messages
from fairlasso.tables.cells import Grid, tidy, to_mask
from fairlasso.tables.values import MISSING_MARKS, looks_like_date, spelling_of

_ROWS = 120
_COLUMNS = 200
_TIERS = 4
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[%$€£¥#-]|(?:in )?(?:eur|usd|gbp|chf|years?|yrs|months|days|h|hours|hrs|"
    r"jahre|ans|percent|pct|fte|count|units?|kg|g|km|m|cm|mm|s|°c)(?:/\w+)?"
)
_YEAR = re.compile(r"(?:19|20)\d\d")


@dataclass(frozen=True)
class Header:
    row: int  # from 1; 0 if there is none
    names: list[str]
    first_data: int  # the position in the grid at which data begins


class _Top:
    """The first filled rows of a grid, with each cell judged a figure or a label."""

    def __init__(self, grid: Grid) -> None:
        filled = [column for column in grid.columns if column.null_count < len(column)]
        columns = [tidy(column[: 50 * _ROWS]) for column in filled[:_COLUMNS]]
        used = np.zeros(min(grid.height, 50 * _ROWS), dtype=np.bool_)
        for column in columns:
            used |= to_mask(column.is_valid())
        positions = np.flatnonzero(used)[:_ROWS]
        self.positions: list[int] = positions.tolist()
        cells = [column.take(positions).fill_null("").to_pylist() for column in columns]
        self.rows: list[tuple[str, ...]] = list(zip(*cells, strict=True))
        self.fill = [sum(map(bool, row)) for row in self.rows]
        self.usual_fill = median_low(self.fill[len(self.fill) // 2 :] or [0])
        self.figures: list[set[int]] = [set() for _ in self.rows]
        for at, column in enumerate(cells):
            for row in _figures(column):
                self.figures[row].add(at)
        self.labels: list[set[int]] = []
        for cells_of_row, held in zip(self.rows, self.figures, strict=True):
            stated = {at for at, cell in enumerate(cells_of_row) if _is_stated(cell)}
            self.labels.append(stated - held)
        wide = [row for row, fill in enumerate(self.fill) if 2 * fill > self.usual_fill]
        wide = wide[len(wide) // 3 :]
        figures = Counter[int]()
        labels = Counter[int]()
        for row in wide:
            figures.update(self.figures[row])
            labels.update(self.labels[row])
        self.numeric = {at for at in figures if figures[at] >= labels[at]}

    def is_data(self, row: int) -> bool:
        figures = self.figures[row] & self.numeric
        labels = self.labels[row] & self.numeric
        return len(figures) > len(labels) and not self.counts_columns(row)

    def counts_columns(self, row: int) -> bool:
        """Whether the row's figures are headings: 2021, 2022, 2023, or pandas' 0, 1, 2."""
        held = sorted(self.figures[row])
        cells = [self.rows[row][at] for at in held]
        below: list[str] = []
        for other in self.rows[row + 1 : row + 6]:
            below += [other[at] for at in held]
        if cells and all(map(_YEAR.fullmatch, cells)):
            if any(map(_YEAR.fullmatch, below)):
                return False
            return len(cells) > 1 or not any(re.fullmatch(r"\d{4}", cell) for cell in below)
        if len(cells) > 1 and all(map(looks_like_date, cells)):
            return not any(map(looks_like_date, below))
        return row == 0 and len(cells) > 2 and cells == [str(n) for n in range(len(cells))]

    def could_be_header(self, row: int) -> bool:
        is_title = self.fill[row] == 1 and self.usual_fill > 1 and bool(self.rows[row][0])
        if is_title or self.is_data(row):
            return False
        return not self.numeric or bool(self.labels[row] & self.numeric) or self.counts_columns(row)

    def merit(self, row: int) -> float:
        """Distinct names speak for a header; figures and a comment sign speak against."""
        figures = 0 if self.counts_columns(row) else len(self.figures[row])
        distinct = len(set(self.rows[row]) - {""})
        comment = 0.5 if self.rows[row][0].startswith("# ") else 0.0
        return distinct - 2 * figures - comment

    def resembles_data(self, row: int) -> bool:
        """Whether the row holds figures, or most of its words recur in the data below."""
        worded = self.labels[row] - self.numeric
        below = [
            self.rows[other] for other in range(row + 1, len(self.rows)) if self.is_data(other)
        ]
        recurring = sum(any(cells[at] == self.rows[row][at] for cells in below) for at in worded)
        return bool(self.figures[row] & self.numeric) or 2 * recurring >= max(len(worded), 1)

    def adjoins_next(self, row: int) -> bool:
        return row + 1 < len(self.rows) and self.positions[row + 1] == self.positions[row] + 1


def _is_stated(cell: str) -> bool:
    return bool(cell) and cell.lower() not in MISSING_MARKS


def find_header(grid: Grid, chosen: int | None, notes: list[str]) -> Header:
    top = _Top(grid)
    if not top.rows:
        raise InputError("The file holds no table. Check that it is the right file and sheet.")
    if chosen == 0:
        return Header(0, [], 0)
    if chosen is not None and (chosen > grid.height or not "".join(grid.row(chosen - 1)).strip()):
        raise InputError(f"Row {chosen} is empty, so it cannot be the header. Choose another row.")

    if chosen is None:
        guessed = _guess(top)
        if guessed is None:
            start = _start_without_header(top)
            _note_titles(top, start, notes)
            return Header(0, [], start)
        position = top.positions[guessed]
    else:
        position = chosen - 1
    names = [name.strip() for name in grid.row(position)]
    first_heading = position
    first_data = position + 1
    if position in top.positions:
        row = top.positions.index(position)
        tiers = [grid.row(top.positions[at]) for at in _tiers_to(top, row)]
        names = _join_tiers(tiers)
        # A row that changes no name is a title.
        while len(tiers) > 1 and _join_tiers(tiers[1:]) == names:
            del tiers[0]
        if len(tiers) > 1:
            first_heading = position + 1 - len(tiers)
            notes.append(messages.headings_joined(range(first_heading + 1, position + 2)))
        if chosen is None and top.resembles_data(row):
            notes.append(messages.header_resembles_data(position + 1))
        if top.adjoins_next(row) and _is_units(top, row + 1):
            notes.append(messages.description_skipped(position + 2))
            first_data += 1
    _note_titles(top, first_heading, notes)
    return Header(position + 1, names, first_data)


def _start_without_header(top: _Top) -> int:
    """The position in the grid of the first row that is more than a title."""
    if top.usual_fill > 1:
        for row, fill in enumerate(top.fill):
            if fill > 1 or top.figures[row]:
                return top.positions[row]
    return top.positions[0]


def _guess(top: _Top) -> int | None:
    rows = range(len(top.rows))
    if not top.numeric:
        return next((row for row in rows if top.fill[row] >= 0.6 * top.usual_fill), 0)
    end = next((r for r in rows if top.is_data(r) and top.fill[r] >= top.usual_fill), len(rows))
    candidates = [row for row in range(end) if top.could_be_header(row)]
    if not candidates:
        # A header may name only the text columns, and leave those with numbers blank.
        last = end - 1
        has_only_words = last >= 0 and not top.figures[last] and top.fill[last] > 1
        if has_only_words and not any(top.rows[last][at] for at in top.numeric):
            return last
        return None
    merit = {row: top.merit(row) for row in candidates}
    fullest = [row for row in candidates if merit[row] == max(merit.values())]
    best = fullest[0]
    for earlier, later in pairwise(fullest):
        # Of two blocks that a blank row parts, the one nearer the data is the header.
        if top.positions[later] - top.positions[earlier] > later - earlier:
            best = later
    return _lowest_tier(top, best)


def _tiers_to(top: _Top, row: int) -> range:
    """The rows of headings that end with this one."""
    first = row
    while first > max(row - _TIERS + 1, 0) and top.adjoins_next(first - 1):
        is_title = top.fill[first - 1] == 1 and top.rows[first - 1][0]
        if is_title or top.figures[first - 1] - top.numeric:
            break
        first -= 1
    return range(first, row + 1)


def _lowest_tier(top: _Top, row: int) -> int:
    """The last row, from this one, that tells columns apart which the rows above it do not."""
    lowest = row
    for below in range(row + 1, row + _TIERS):
        if not top.adjoins_next(below - 1):
            break
        if top.figures[below] and not top.counts_columns(below):
            break
        names = _join_tiers([top.rows[at] for at in _tiers_to(top, below - 1)])
        repeats = Counter(names)
        unsettled = {at for at, name in enumerate(names) if not name or repeats[name] > 1}
        headings = top.labels[below] | top.figures[below]
        under_spans = unsettled | {at - 1 for at in unsettled}
        if not headings & unsettled or _all_units(top, below):
            continue
        heads_numbers = len(headings & top.numeric) > 1
        divides_spans = len(headings) > 1 and headings <= under_spans
        if heads_numbers or divides_spans:
            lowest = below
    return lowest


def _figures(column: list[str]) -> list[int]:
    """The rows with a number or a date. "12 months" is one only among other months."""
    spelled = [spelling_of(cell.replace("\n", "¶")) for cell in column]
    words = Counter(found.word for found in spelled if found)
    rows = []
    for row, (cell, found) in enumerate(zip(column, spelled, strict=True)):
        is_number = found is not None and (not found.word or words[found.word] > 1)
        if is_number or looks_like_date(cell):
            rows.append(row)
    return rows


def _is_units(top: _Top, row: int) -> bool:
    """A row of units, or a survey's row of questions, under the names."""
    labelled = top.labels[row] & top.numeric
    if top.figures[row] or not top.numeric:
        return False
    if _all_units(top, row):
        # Dashes alone, in every column, are a row of missing values.
        return bool(labelled) or top.fill[row] < top.usual_fill
    return labelled == top.numeric and len({top.rows[row][at] for at in labelled}) > 2


def _all_units(top: _Top, row: int) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in top.rows[row] if cell)


def _note_titles(top: _Top, end: int, notes: list[str]) -> None:
    titles = [position + 1 for position in top.positions if position < end]
    if titles:
        notes.append(messages.titles_skipped(titles))


def _join_tiers(tiers: Sequence[Sequence[str]]) -> list[str]:
    """Each column's lowest heading, after as many of those above it as tell it from the others."""
    paths = _paths(tiers)
    depths = [1] * len(paths)
    for _ in tiers:
        names = [" ".join(path[-depth:]) for path, depth in zip(paths, depths, strict=True)]
        repeats = Counter(names)
        for at, name in enumerate(names):
            if repeats[name] > 1:
                depths[at] += 1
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
