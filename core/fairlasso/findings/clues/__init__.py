"""A hidden group, found by its traces in columns that should not matter."""

from fairlasso.findings.clues._review import Answer, ColumnQuestion, ask_about_columns, with_answers
from fairlasso.findings.clues._search import ClueGroup, Clues, search_clues
