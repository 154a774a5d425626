"""Cuts the table out of a grid: its names, its data rows and the columns in use."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairlasso._arrays import Indices, Mask
from fairlasso._privacy import Confidential
from fairlasso._words import counted
from fairlasso.errors import InputError
from fairlasso.tables._names import (
    CALCULATE,
    columns_phrase,
    fold,
    note_on_rows,
    rows_phrase,
    unique_names,
)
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
        raise InputError(f"The sheet holds formulas with no saved value. {CALCULATE}")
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
        notes.append("The file has no header row, so its .names file gave the column names.")
        names = spare_names
        used = list(range(len(spare_names)))
    elif not header.row:
        notes.append(
            "The file was read as having no header row, so its columns are named column_1, "
            "column_2 and so on. If it has one, choose the header row."
        )
        names = [f"column_{used.index(at) + 1}" if at in used else "" for at in range(len(names))]
    dropped = used[-1] + 1 - used[0] - len(used)
    if dropped:
        notes.append(f"Skipped {counted(dropped, 'empty column')} without a heading.")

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
    leadless = ~to_mask(lead.is_valid())
    bare = _empty_rows(body[:first:-1], len(numbers)) if len(body) > first + 1 else ~skip
    blank = bare & leadless
    skip |= blank
    content = np.flatnonzero(~blank)
    if not len(content):
        return skip
    inner = np.count_nonzero(blank[content[0] : content[-1]])
    if inner:
        notes.append(f"Skipped {counted(int(inner), 'blank row')}.")

    repeated = _repeated_headers(body, header.names)
    if len(repeated):
        skip[repeated] = True
        notes.append(f"Skipped the repeated header in {rows_phrase(numbers[repeated])}.")

    lone = np.flatnonzero(bare & ~leadless)
    if len(lone) and len(body) > first + 1 and (full := np.flatnonzero(~bare)).size:
        cells = lead.take(lone)
        gaps = np.flatnonzero(blank)
        apart = lone > gaps[gaps > full[-1]].min(initial=len(numbers))
        probe = sample(lead.take(full), 50)
        among_numbers = bool(probe) and all(map(looks_like_number, probe))
        prose = matches(cells, r"\pL.*\s.*\pL|^[-=_]{3,}$")
        remarks = lone[
            apart | matches(cells, _FOOTNOTE, ignore_case=True) | (among_numbers & prose)
        ]
        if len(remarks):
            skip[remarks] = True
            notes.append(
                note_on_rows("Skipped a remark that is not data in ", numbers[remarks], ".")
            )
    return skip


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
        return np.empty(0, dtype=np.intp)
    # A heading is rare among numbers, so that the first test leaves few rows to compare.
    lead = next((at for at in named[:50] if any(map(looks_like_number, sample(body[at], 3)))), None)
    lead = named[0] if lead is None else lead
    spellings = [names[lead], names[lead].lower(), names[lead].upper(), names[lead].title()]
    content = np.frombuffer(joined_bytes(body[lead]), np.uint8)
    if max(names[lead]) >= "A" and content.max(initial=0) < ord("A"):
        return np.empty(0, dtype=np.intp)  # the heading has a letter, and the column has none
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
        notes.append("The header is one cell short, so the first column was read as row names.")
        return ["", *names[:width]], body[:usual]

    long = ~_empty_rows(body[width:], len(numbers))
    if np.count_nonzero(long) > max(len(numbers) / 2, 1):
        raise InputError(
            f"Most rows have more cells than the {width} in the header, first "
            f"{rows_phrase(numbers[long][:1])}. Put quotes around cells that contain the "
            "separator, name every column, or choose another separator or header row."
        )
    named = max((at + 1 for at, name in enumerate(names) if name), default=width)
    short = found < named
    if (short).any():
        notes.append(
            note_on_rows(
                "Found fewer cells than columns in ",
                numbers[short],
                ". The last columns were left empty there: check that no cell is missing "
                "further left.",
            )
        )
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
    return counting and not (
        like_cents and all(map(looks_like_number, sample(body[width - 1], 50)))
    )


def note_hidden_rows(markup: Markup, layout: Layout, notes: list[str]) -> None:
    hidden = np.zeros(layout.row_numbers[-1], dtype=np.bool_)
    for rows in markup.hidden_rows:
        hidden[rows.start : rows.stop] = True
    used = layout.row_numbers[hidden[layout.row_numbers - 1]]
    if len(used):
        opening = f"Used {counted(len(used), 'row')} that the sheet hides, as a filter does"
        remedy = "To leave hidden rows out, copy the others to a new sheet."
        notes.append(
            Confidential(f"{opening} ({rows_phrase(used)}). {remedy}", f"{opening}. {remedy}")
        )


def note_uncalculated(markup: Markup, layout: Layout, notes: list[str]) -> tuple[str, ...]:
    """Also gives the columns in which most cells are formulas with no saved value."""
    rows, columns = np.array(markup.uncalculated, dtype=np.intp).reshape(-1, 2).T
    among_data = (rows >= layout.header_row) & np.isin(columns, layout.positions)
    if not among_data.any():
        return ()
    counts = np.bincount(columns[among_data], minlength=max(layout.positions) + 1)
    found = dict(zip(layout.names, counts[layout.positions].tolist(), strict=True))
    opening = (
        f"In {columns_phrase([name for name, count in found.items() if count])}, a formula has no "
        f"saved value in {counted(int(counts.sum()), 'cell')} ("
    )
    notes.append(
        note_on_rows(
            opening, np.unique(rows[among_data]) + 1, f"), counted as missing. {CALCULATE}"
        )
    )
    return tuple(name for name, count in found.items() if 2 * count > len(layout.row_numbers))
