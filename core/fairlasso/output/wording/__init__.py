"""The findings in plain sentences, the same on the page, in the report and in the terminal."""

from fairlasso.output.wording._audited import audited, divided_by, outcome_switches
from fairlasso.output.wording._brief import grounds, how_to_read, next_steps, scope
from fairlasso.output.wording._checks import (
    assumptions,
    convergence,
    coverage,
    cross_check,
    fitted,
    stability,
)
from fairlasso.output.wording._clues import (
    ABOUT_THE_LABELS,
    ANSWERS,
    ASK_FOR_CLUES,
    CLUE_P_VALUES,
    HOW_TO_NAME_CLUES,
    flags_that_name_clues,
    what_it_explains,
    worse_off,
)
from fairlasso.output.wording._errors import calibration, metric_name
from fairlasso.output.wording._findings import (
    about_clues,
    about_humps,
    advice,
    cautions,
    caveat,
    caveat_of,
    caveat_of_clues,
    finding_text,
    headline,
    is_about_hidden_groups,
    other_findings,
    rows_used,
    statement,
    withheld_findings,
)
from fairlasso.output.wording._fixed import (
    ALTERNATIVES,
    AUCS,
    CALIBRATION,
    CROSSED_ERRORS,
    DEBIAS_NAMES,
    DESCRIPTIVE,
    ERROR_RATES,
    HIDDEN_GROUPS,
    IMPACT_RATIOS,
    LABELS_DESCRIPTIVE,
    LIMITS,
    LIMITS_OF_THE_SEARCH,
    MEAN_ERRORS,
    NO_ALTERNATIVES,
    NO_COMPARISON,
    NO_PREDICTORS,
    NO_REPAIRS,
    NO_REPAYING,
    NOT_ADJUSTED,
    P_VALUES,
    RARE_VALUES,
    RATES_WITHIN,
    REMEDIES,
    SHORTFALLS,
    UNADJUSTED,
    WITHHELD_ALTERNATIVES,
)
from fairlasso.output.wording._hidden import caveat as caveat_of_humps
from fairlasso.output.wording._hidden import key_figures as figures_of_humps
from fairlasso.output.wording._hidden import (
    rule,
)
from fairlasso.output.wording._key_figures import describes_split, figures_of, key_figures
from fairlasso.output.wording._known import (
    alignment,
    alternative,
    breakdown,
    known_gaps,
    probable_assumption,
    probable_checks,
    probable_gap,
    robustness,
    slices_searched,
)
from fairlasso.output.wording._phrases import alike
from fairlasso.output.wording._repair import (
    not_exported,
    repair_subject,
    repair_warning,
    shortfall_figures,
    shortfalls_in_all,
    unjudged,
    why_no_repair,
)
from fairlasso.output.wording._review import (
    ASK,
    HOW_TO_ANSWER,
    column_choices,
    effect_on,
    flags_that_answer,
    review_status,
    unconfirmed,
    what_it_moves,
)
