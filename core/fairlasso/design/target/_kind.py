"""The one place that decides which kind of audit some settings ask of a table."""

from fairlasso._arrays import Mask
from fairlasso._bounds import LONG_CATEGORY
from fairlasso._phrases import words_of
from fairlasso.design._headings import names_a_scale
from fairlasso.design.encoding import has_more_values
from fairlasso.design.target._amounts import holds_amounts, holds_text
from fairlasso.design.target._outcome import has_two_outcomes
from fairlasso.design.target._rows import chosen_rows
from fairlasso.design.target._truth import has_values
from fairlasso.settings import Kind, Settings
from fairlasso.tables import Table


def kind_of(table: Table, settings: Settings, rows: Mask | None = None) -> Kind:
    """The kind of audit, judged on `rows`, or else on those that `where` chooses."""
    rows = chosen_rows(table, settings) if rows is None else rows
    has_a_truth = settings.truth is not None
    if settings.threshold is not None:
        return Kind.SCORE_WITH_PASS_MARK if has_a_truth else Kind.PASS_MARK
    if _is_a_score(table, settings, rows):
        return Kind.SCORE
    if _is_counted(table, settings, rows):
        return Kind.PREDICTED_DECISION if has_a_truth else Kind.DECISION
    return Kind.PREDICTED_AMOUNT if has_a_truth else Kind.AMOUNT


def _is_a_score(table: Table, settings: Settings, rows: Mask) -> bool:
    """Whether the target is a number that predicts a yes or a no."""
    name = settings.target
    truth = settings.truth
    if truth is None or not holds_amounts(table, name) or has_two_outcomes(table, name, rows):
        return False
    if not settings.positives:
        return settings.predicts is not None or has_two_outcomes(table, truth, rows)
    # The values to count are the truth's, unless the target has them and may be a set of codes.
    if not has_values(table, name, settings.positives):
        return True
    return names_a_scale(words_of(name)) and has_values(table, truth, settings.positives)


def _is_counted(table: Table, settings: Settings, rows: Mask) -> bool:
    """Whether the target holds outcomes. Text with many values is more likely a misread amount."""
    name = settings.target
    if settings.positives or settings.out_of is not None or has_two_outcomes(table, name, rows):
        return True
    return holds_text(table, name) and not has_more_values(table.values[name], LONG_CATEGORY)
