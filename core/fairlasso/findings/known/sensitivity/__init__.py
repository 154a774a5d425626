"""What a gap rests on: the alternatives to each guess, and the review of the columns."""

from fairlasso.findings.known.sensitivity._adjusted import (
    AdjustedGaps,
    Specified,
    Trials,
    compare_attributes,
)
from fairlasso.findings.known.sensitivity._alternatives import (
    Alternative,
    FlaggedGuess,
    once_each,
    try_alternatives,
)
from fairlasso.findings.known.sensitivity._review import (
    ExplainedAway,
    Question,
    Review,
    answers,
    marked_the_other_way,
    raw_gaps,
    review_columns,
)
from fairlasso.findings.known.sensitivity._target_guesses import guesses_about_the_target
