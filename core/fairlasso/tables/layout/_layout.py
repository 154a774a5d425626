"""Cuts the table out of a grid: its names, its data rows and the columns in use."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairlasso._arrays import NO_INDICES, Indices, Mask
from fairlasso.errors import InputError
from fairlasso.messages import files as messages
from fairlasso.tables._names import fold, unique_names
from fairlasso.tables.cells import (
    Grid,
    Markup,
    Strings,
    joined_bytes,
    matches,
    sample,
    strings,
    tidy,
    to_mask,
)
from fairlasso.tables.layout._header import Header, find_header
from fairlasso.tables.values import looks_like_number

# Holds what a row has beyond the header. An export keeps it, and with it the row's status.
SURPLUS = "surplus_cells"
_FOOTNOTE = r"^(?:#\s|//|\*|©|```|(?:source|note|quelle|bron|fonte|fuente)s?\s?:|\(\d+ rows?\b)"


@dataclass(frozen=True)
class Layout:
    header_row: int
    names: list[str]
    cells: list[Any]  # Arrow strings for a text file, Series for a sheet
    row_numbers: Indices
    unnamed_first: bool
    positions: list[int]  # of the columns in the grid


def lay_out(
    grid: Grid, header_row: int | None, separator: str, spare_names: list[str], notes: list[str]
) -> Layout:
    """`spare_names` name the columns if the file has no header."""
    if grid.markup.uncalculated and all(len(text.drop_null()) < 2 for text in grid.columns):
        raise InputError(f"The sheet holds formulas with no saved value. {messages.RECALCULATE}")
    header = find_header(grid, header_row, notes)
    body = [column[header.first_data :] for column in grid.columns]
    numbers = np.arange(header.first_data, grid.height, dtype=np.intp) + 1
    keep = ~_other_rows(body, header, numbers, notes)
    if not keep.any():
        raise InputError("There are no rows of data under the header. Check the file and sheet.")
    if not keep.all():
        body = [column.filter(keep) for column in body]
        numbers = numbers[keep]

    names = header.names or [""] * len(body)
    if grid.widths is not None:
        names, body = _even_out(names, body, header, grid.widths, numbers, separator, notes)
    used = [at for at, name in enumerate(names) if name or tidy(body[at]).null_count < len(numbers)]
    if not header.row and len(spare_names) in (len(names), used[-1] + 1):
        notes.append(messages.NAMED_BY_NAMES_FILE)
        names = spare_names
        used = list(range(len(spare_names)))
    elif not header.row:
        notes.append(messages.NO_HEADER)
        names = [f"column_{used.index(at) + 1}" if at in used else "" for at in range(len(names))]
    dropped = used[-1] + 1 - used[0] - len(used)
    if dropped:
        notes.append(messages.empty_columns_skipped(dropped))

    cells = [body[at] for at in used]
    if grid.stored is not None:
        cells = [pd.Series(grid.stored[at][numbers - 1], dtype=object) for at in used]
    unique = unique_names([names[at] for at in used], notes)
    return Layout(
        header.row, unique, cells, numbers, unnamed_first=not names[used[0]], positions=used
    )


def _other_rows(body: list[Strings], header: Header, numbers: Indices, notes: list[str]) -> Mask:
    """Blank rows, repeated headers and footnotes."""
    skip = np.zeros(len(numbers), dtype=np.bool_)
    if not len(numbers):
        return skip
    first = next((at for at, text in enumerate(body) if text.null_count < len(text)), 0)
    lead = tidy(body[first])
    has_lead = to_mask(lead.is_valid())
    rest = body[first + 1 :]
    rest_is_empty = _empty_rows(rest[::-1], len(numbers))
    blank = rest_is_empty & ~has_lead
    skip |= blank
    content = np.flatnonzero(~blank)
    if not len(content):
        return skip
    inner = np.count_nonzero(blank[content[0] : content[-1]])
    if inner:
        notes.append(messages.blank_rows_skipped(int(inner)))

    repeated = _repeated_headers(body, header.names)
    if len(repeated):
        skip[repeated] = True
        notes.append(messages.repeated_header_skipped(numbers[repeated].tolist()))

    remarks = _remarks(lead, rest_is_empty, blank)
    if len(remarks):
        skip[remarks] = True
        notes.append(messages.remarks_skipped(numbers[remarks].tolist()))
    return skip


def _remarks(lead: Strings, rest_is_empty: Mask, blank: Mask) -> Indices:
    """The rows that hold only a footnote or the like, in the first column, which is `lead`."""
    lone = np.flatnonzero(rest_is_empty & ~blank)
    if not len(lone) or rest_is_empty.all():
        return NO_INDICES
    full = np.flatnonzero(~rest_is_empty)
    cells = lead.take(lone)
    gaps = np.flatnonzero(blank)
    below_the_table = lone > gaps[gaps > full[-1]].min(initial=len(blank))
    is_footnote = matches(cells, _FOOTNOTE, ignore_case=True)
    probe = sample(lead.take(full), 50)
    among_numbers = bool(probe) and all(map(looks_like_number, probe))
    is_prose = matches(cells, r"\pL.*\s.*\pL|^[-=_]{3,}$")
    return np.asarray(lone[below_the_table | is_footnote | (among_numbers & is_prose)])


def _empty_rows(columns: list[Strings], height: int) -> Mask:
    rows = np.arange(height)
    for column in columns:
        if column.null_count < height:
            cells = column if len(rows) == height else column.take(rows)
            rows = rows[~to_mask(tidy(cells).is_valid())]
            if not len(rows):
                break
    empty = np.zeros(height, dtype=np.bool_)
    empty[rows] = True
    return empty


def _repeated_headers(body: list[Strings], names: list[str]) -> Indices:
    named = [at for at, name in enumerate(names) if name]
    if len(named) < 2:
        return NO_INDICES
    # A heading is rare among numbers, so that the first test leaves few rows to compare.
    lead = named[0]
    for at in named[:50]:
        if any(map(looks_like_number, sample(body[at], 3))):
            lead = at
            break
    spellings = [names[lead], names[lead].lower(), names[lead].upper(), names[lead].title()]
    content = np.frombuffer(joined_bytes(body[lead]), np.uint8)
    if max(names[lead]) >= "A" and content.max(initial=0) < ord("A"):
        return NO_INDICES  # the heading has a letter, and the column has none
    rows = np.flatnonzero(to_mask(pc.is_in(tidy(body[lead]), tidy(strings(spellings)))))
    for at in named:
        if not len(rows):
            break
        key = fold(names[at])
        rows = rows[[fold(cell or "") == key for cell in body[at].take(rows).to_pylist()]]
    return rows


def _even_out(
    names: list[str],
    body: list[Strings],
    header: Header,
    widths: Indices,
    numbers: Indices,
    separator: str,
    notes: list[str],
) -> tuple[list[str], list[Strings]]:
    """Account for rows with more or fewer cells than the header."""
    found = widths[numbers - 1]
    usual = int(np.bincount(found).argmax())
    width = int(widths[header.row - 1]) if header.row else usual
    if usual == width + 1 and (found == usual).all() and _are_row_names(body, width):
        notes.append(messages.FIRST_COLUMN_AS_ROW_NAMES)
        return ["", *names[:width]], body[:usual]

    long = ~_empty_rows(body[width:], len(numbers))
    if np.count_nonzero(long) > max(len(numbers) / 2, 1):
        raise InputError(
            f"Most rows have more cells than the {width} in the header, first "
            f"row {numbers[long][0]}. Put quotes around cells that contain the "
            "separator, name every column, or choose another separator or header row."
        )
    named = max((at + 1 for at, name in enumerate(names) if name), default=width)
    short = found < named
    if short.any():
        notes.append(messages.too_few_cells(numbers[short].tolist()))
    if not long.any():
        return names[:width], body[:width]
    joint = pa.scalar(separator, pa.large_string())
    surplus = pc.binary_join_element_wise(*(text.fill_null("") for text in body[width:]), joint)
    return [*names[:width], SURPLUS], [*body[:width], tidy(pc.utf8_rtrim(surplus, separator))]


def _are_row_names(body: list[Strings], width: int) -> bool:
    """R writes row names without a heading, but an unquoted 1,5 also adds a cell to each row."""
    if body[width].null_count == len(body[width]):
        return False
    counting = body[0].to_pylist() == [str(n + 1) for n in range(len(body[0]))]
    tails = sample(body[width], 50)
    like_cents = all(re.fullmatch(r"\d{1,2}|\d{3}(?:\.\d+)?", cell) for cell in tails)
    is_split_amount = like_cents and all(map(looks_like_number, sample(body[width - 1], 50)))
    return counting and not is_split_amount


def note_hidden_rows(markup: Markup, layout: Layout, notes: list[str]) -> None:
    hidden = np.zeros(layout.row_numbers[-1], dtype=np.bool_)
    for rows in markup.hidden_rows:
        hidden[rows.start : rows.stop] = True
    used = layout.row_numbers[hidden[layout.row_numbers - 1]]
    if len(used):
        notes.append(messages.hidden_rows_used(used.tolist()))


def note_uncalculated(markup: Markup, layout: Layout, notes: list[str]) -> tuple[str, ...]:
    """Also gives the columns in which most cells are formulas with no saved value."""
    rows, columns = np.array(markup.uncalculated, dtype=np.intp).reshape(-1, 2).T
    among_data = (rows >= layout.header_row) & np.isin(columns, layout.positions)
    if not among_data.any():
        return ()
    counts = np.bincount(columns[among_data], minlength=max(layout.positions) + 1)
    found = dict(zip(layout.names, counts[layout.positions].tolist(), strict=True))
    affected = [name for name, count in found.items() if count]
    row_numbers = np.unique(rows[among_data]) + 1
    notes.append(messages.uncalculated_formulas(affected, int(counts.sum()), row_numbers.tolist()))
    return tuple(name for name, count in found.items() if 2 * count > len(layout.row_numbers))
