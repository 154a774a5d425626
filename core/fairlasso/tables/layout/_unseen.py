"""Notes on what a sheet holds but does not show, or shows but does not hold."""

import numpy as np

from fairlasso._words import counted
from fairlasso.tables._notes import CALCULATE, columns_phrase, rows_phrase
from fairlasso.tables.formats import Markup
from fairlasso.tables.layout._layout import Layout


def note_hidden_rows(markup: Markup, layout: Layout, notes: list[str]) -> None:
    hidden = np.zeros(layout.row_numbers[-1], dtype=np.bool_)
    for rows in markup.hidden_rows:
        hidden[rows.start : rows.stop] = True
    if len(used := layout.row_numbers[hidden[layout.row_numbers - 1]]):
        notes.append(
            f"Used {counted(len(used), 'row')} that the sheet hides, as a filter does "
            f"({rows_phrase(used)}). To leave hidden rows out, copy the others to a new sheet."
        )


def note_uncalculated(markup: Markup, layout: Layout, notes: list[str]) -> tuple[str, ...]:
    """Also gives the columns in which most cells are formulas with no saved value."""
    rows, columns = np.array(markup.uncalculated, dtype=np.intp).reshape(-1, 2).T
    among_data = (rows >= layout.header_row) & np.isin(columns, layout.positions)
    if not among_data.any():
        return ()
    counts = np.bincount(columns[among_data], minlength=max(layout.positions) + 1)
    found = dict(zip(layout.names, counts[layout.positions].tolist(), strict=True))
    notes.append(
        f"In {columns_phrase([name for name, count in found.items() if count])}, a formula has no "
        f"saved value in {counted(int(counts.sum()), 'cell')} "
        f"({rows_phrase(np.unique(rows[among_data]) + 1)}), counted as missing. {CALCULATE}"
    )
    return tuple(name for name, count in found.items() if 2 * count > len(layout.row_numbers))
