"""Columns → terms → X: levels, splines and unknown values."""

from fairlasso.design.encoding._levels import (
    MISSING,
    POOLED,
    Categories,
    categorise,
    crossed,
    every_level,
    levels_of,
    misses,
    settles,
    within_share,
)
from fairlasso.design.encoding._matrix import (
    MAX_ENCODED_CELLS,
    Encoding,
    Feature,
    encode,
    encode_as_the_paper,
)
from fairlasso.design.encoding._spellings import are_sexes, tell_sex
from fairlasso.design.encoding._splines import MAX_STEPS, hinges, knots_for, spline_knots
from fairlasso.design.encoding._terms import (
    LARGEST,
    LevelTerm,
    NumberTerm,
    Term,
    column_numbers,
    looks_like_a_stand_in,
    outside_the_range,
    read_term,
    too_few_people,
    unusual,
)

__all__ = [
    "LARGEST",
    "MAX_ENCODED_CELLS",
    "MAX_STEPS",
    "MISSING",
    "POOLED",
    "Categories",
    "Encoding",
    "Feature",
    "LevelTerm",
    "NumberTerm",
    "Term",
    "are_sexes",
    "categorise",
    "column_numbers",
    "crossed",
    "encode",
    "encode_as_the_paper",
    "every_level",
    "hinges",
    "knots_for",
    "levels_of",
    "looks_like_a_stand_in",
    "misses",
    "outside_the_range",
    "read_term",
    "settles",
    "spline_knots",
    "tell_sex",
    "too_few_people",
    "unusual",
    "within_share",
]
