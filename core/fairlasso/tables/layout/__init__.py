"""Which rows are headings, data and totals."""

from fairlasso.tables.layout._layout import SURPLUS, lay_out
from fairlasso.tables.layout._totals import find_totals
from fairlasso.tables.layout._unseen import note_hidden_rows, note_uncalculated

__all__ = ["SURPLUS", "find_totals", "lay_out", "note_hidden_rows", "note_uncalculated"]
