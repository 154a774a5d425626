"""Finds which rows are headings, data and totals."""

from fairlasso.tables.layout._layout import SURPLUS, lay_out, note_hidden_rows, note_uncalculated
from fairlasso.tables.layout._totals import TOTAL_WORDS, find_totals
