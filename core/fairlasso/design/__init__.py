"""Table → X and y: column roles, encoding, scaling, and the way back to real units."""

from fairlasso.design._added import added_names
from fairlasso.design._build import Design, build_design
from fairlasso.design._categories import (
    MISSING,
    POOLED,
    Categories,
    categorise,
    every_level,
    levels_of,
)
from fairlasso.design._column import Column
from fairlasso.design._encoding import MAX_ENCODED_CELLS, Feature
from fairlasso.design._few import too_few_people, unusual
from fairlasso.design._headers import names_a_protected_attribute, words_of
from fairlasso.design._leaks import IN_BANDS
from fairlasso.design._likely import likely_attributes, likely_probability, likely_target
from fairlasso.design._roles import describe_columns
from fairlasso.design._target import NO_NUMBERS, Scale
from fairlasso.design._terms import LevelTerm, NumberTerm, Term, column_numbers, read_term

__all__ = [
    "IN_BANDS",
    "MAX_ENCODED_CELLS",
    "MISSING",
    "NO_NUMBERS",
    "POOLED",
    "Categories",
    "Column",
    "Design",
    "Feature",
    "LevelTerm",
    "NumberTerm",
    "Scale",
    "Term",
    "added_names",
    "build_design",
    "categorise",
    "column_numbers",
    "describe_columns",
    "every_level",
    "levels_of",
    "likely_attributes",
    "likely_probability",
    "likely_target",
    "names_a_protected_attribute",
    "read_term",
    "too_few_people",
    "unusual",
    "words_of",
]
