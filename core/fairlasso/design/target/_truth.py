"""What really happened, beside a prediction or a score: which of its values is foretold."""

import numpy as np
import pandas as pd

from fairlasso._arrays import Mask, Vector
from fairlasso._bounds import LONG_CATEGORY
from fairlasso.design.encoding import every_level, find_value, has_more_values, is_yes, is_yes_or_no
from fairlasso.design.target._outcome import (
    Outcome,
    are_yes_or_no,
    has_two_outcomes,
    outcomes_in,
    read_outcome,
)
from fairlasso.errors import InputError
from fairlasso.settings import Settings
from fairlasso.tables import Table


def read_truth_of_score(table: Table, settings: Settings, score: Vector, rows: Mask) -> Outcome:
    """With the value counted that a high score foretells."""
    name = str(settings.truth)
    named = settings.predicted_values or settings.positives
    if named or are_yes_or_no(outcomes_in(table, name, rows)):
        return read_outcome(table, name, named, rows)
    ranks: Vector = np.asarray(pd.Series(score).rank(), dtype=float)
    return read_outcome(table, name, [_goes_with(table, name, ranks, rows)], rows)


def read_truth(table: Table, settings: Settings, prediction: Outcome, rows: Mask) -> Outcome:
    """With the value counted that the counted prediction foretells."""
    name = str(settings.truth)
    if settings.predicts is not None:
        return read_outcome(table, name, settings.predicted_values, rows)
    is_yes_no = is_yes_or_no(prediction.counted) and are_yes_or_no(prediction.others)
    has_the_same_classes = has_values(table, name, prediction.positives)
    if has_the_same_classes and not is_yes_no and not _is_yes_no_truth(table, name, rows):
        return read_outcome(table, name, prediction.positives, rows)
    if not has_two_outcomes(table, name, rows):
        raise InputError(
            f"The target is a yes or a no, so its truth must be too. “{name}” has other values."
        )
    if not (is_yes_no and _is_yes_no_truth(table, name, rows)):
        return read_outcome(table, name, [_goes_with(table, name, prediction.values, rows)], rows)
    truth = read_outcome(table, name, ["yes" if is_yes(prediction.counted) else "no"], rows)
    if _is_of_the_opposite_sense(prediction, truth, rows):
        return read_outcome(table, name, truth.others[:1], rows)
    return truth


def has_values(table: Table, name: str, values: tuple[str, ...]) -> bool:
    if has_more_values(table.values[name], LONG_CATEGORY):
        return False
    return all(find_value(table, name, value) is not None for value in values)


def _is_yes_no_truth(table: Table, name: str, rows: Mask) -> bool:
    return has_two_outcomes(table, name, rows) and are_yes_or_no(outcomes_in(table, name, rows))


def _goes_with(table: Table, name: str, prediction: Vector, rows: Mask) -> str:
    """Where the words differ, as with "high" and 1. Even a poor model is more right than wrong."""
    categories = every_level(table, name)
    means = pd.Series(prediction[rows]).groupby(categories.codes[rows]).mean()
    return max(outcomes_in(table, name, rows), key=lambda v: means[categories.levels.index(v)])


def _is_of_the_opposite_sense(prediction: Outcome, truth: Outcome, rows: Mask) -> bool:
    """As "approved" is of "defaulted": by their headings, unless the rows say otherwise."""
    if {prediction.sounds_harmful, truth.sounds_harmful} != {True, False}:
        return False
    known = rows & ~np.isnan(truth.values)
    predicted = prediction.values[known]
    happened = truth.values[known]
    return bool((predicted - predicted.mean()) @ happened <= 0)
