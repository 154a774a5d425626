"""What each column is, with the alternative to each guess."""

from fairlasso.design.roles._clues import clue_columns, possible_clues
from fairlasso.design.roles._counts import likely_count, likely_total
from fairlasso.design.roles._likely import (
    clear_target,
    likely_attributes,
    likely_probability,
    likely_target,
)
from fairlasso.design.roles._offers import (
    divides_twice,
    hours_of_the_rest,
    may_be_codes,
    mixed_units,
    parts_of_pay,
    proportional_column,
)
from fairlasso.design.roles._people import subjects
from fairlasso.design.roles._roles import assign_roles, describe_columns, guesses_about, roles_after
from fairlasso.design.roles._sexes import may_be_sex, sexes_of
