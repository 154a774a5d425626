"""Table → X and y: column roles, encoding, scaling, and the way back to real units."""

from fairlasso.design._added import added_names
from fairlasso.design._build import MAX_ENCODED_CELLS, Design, build_design
from fairlasso.design._categories import Categories, categorise
from fairlasso.design._encoding import Feature, column_numbers
from fairlasso.design._headers import names_a_protected_attribute, words_of
from fairlasso.design._roles import Column, describe_columns, likely_target
from fairlasso.design._target import NO_NUMBERS, Scale

__all__ = [
    "MAX_ENCODED_CELLS",
    "NO_NUMBERS",
    "Categories",
    "Column",
    "Design",
    "Feature",
    "Scale",
    "added_names",
    "build_design",
    "categorise",
    "column_numbers",
    "describe_columns",
    "likely_target",
    "names_a_protected_attribute",
    "words_of",
]
