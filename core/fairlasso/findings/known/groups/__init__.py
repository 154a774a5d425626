"""An attribute's groups, and their gaps: overall, and in parts of the table."""

from fairlasso.findings.known.groups._attribute import Attribute, find_level, read_attributes
from fairlasso.findings.known.groups._comparison import (
    SKIPPED_ROWS,
    Comparison,
    Level,
    LevelGap,
    ScoreBand,
    Scores,
    are_many,
    breakdown,
    by_evidence,
    compare,
    quartile_shares,
    strengths,
    with_gaps_of,
)
from fairlasso.findings.known.groups._sexes import (
    Sexes,
    read_sexes,
    sex_among,
    which_is_which,
    why_no_pay_report,
)
from fairlasso.findings.known.groups._slices import (
    MARKED_PERCENT,
    Slice,
    gaps_within,
    levels_to_list,
    search_slices,
)
from fairlasso.findings.known.groups._study import Expectation, Study, observations_for
