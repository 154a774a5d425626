"""Columns → terms → X: levels, splines and unknown values."""

from fairlasso.design.encoding._indicators import one_attribute
from fairlasso.design.encoding._labels import (
    categorise,
    find_value,
    is_numbered,
    labelled,
    shown_levels,
)
from fairlasso.design.encoding._levels import (
    MISSING,
    POOLED,
    Categories,
    anova,
    crossed,
    every_level,
    fitted_levels,
    has_more_values,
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
from fairlasso.design.encoding._spellings import (
    are_sexes,
    is_yes,
    is_yes_or_no,
    says_yes,
    sexes_named,
    tell_sex,
)
from fairlasso.design.encoding._splines import MAX_STEPS, hinges, knots_for, spline_knots
from fairlasso.design.encoding._terms import (
    LevelTerm,
    NumberTerm,
    Term,
    column_numbers,
    looks_like_a_sentinel,
    outside_the_range,
    read_term,
    sentinels,
    unusual,
)
