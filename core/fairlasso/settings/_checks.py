"""Choices that contradict each other, or that would have no effect."""

from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING

from fairlasso._words import quoted
from fairlasso.errors import InputError
from fairlasso.messages import choices as messages
from fairlasso.settings._kinds import Kind

if TYPE_CHECKING:
    from fairlasso.settings._settings import Settings


def check_kind(settings: "Settings", kind: Kind) -> None:
    """Refuse a setting that this kind of audit cannot have, where ignoring it would mislead."""
    for name, about in settings.without_effect(kind).items():
        if about.is_refused:
            raise InputError(f"“{settings.target}” is {kind.value}, so it cannot have `{name}`.")


def notes_on_idle_settings(settings: "Settings", kind: Kind) -> Iterator[str]:
    """A note on each setting that is made, but has no effect."""
    for name, about in settings.without_effect(kind).items():
        if kind in about.kinds:
            yield messages.ignored_without(name, str(about.needs))
        else:
            yield messages.ignored_for(name, settings.target, kind.value)
    # A number that is only cut or ranked can hold a placeholder, but has no zeros or outliers.
    if kind.is_number and not kind.is_amount and {*settings.set_aside} - {"absurd"}:
        yield messages.nothing_to_set_aside(settings.target, kind.value)


def check_uses(settings: "Settings") -> None:
    """Refuse a column that is put to two uses, and a choice that lacks the one it builds on."""
    _check_within(settings)
    for name, about in settings.without_effect().items():
        if about.is_refused:
            raise InputError(f"`{name}` has no meaning without `{about.needs}`. Give that too.")
    probable = [settings.probability]
    if settings.probability_of is not None:
        probable += settings.attributes[:1]
    if settings.debias_by is not None and settings.debias_by in probable:
        raise InputError(
            f"“{settings.debias_by}” cannot be repaired, because its gap rests on a probability. "
            "That does not say who is in the group, so it would repay the wrong people and leave "
            "most of the gap. Repair by an attribute that the rows state, without the probability."
        )
    _check_what_is_counted(settings)
    if (settings.hours is None) != (settings.full_time is None):
        raise InputError(
            "Fill in both `hours` and `full_time`: the column of hours paid, and the hours of full "
            "time in the same period."
        )
    for (column, first, about), (other, second, also) in combinations(settings.uses, 2):
        # A model may err more where the truth is high, so the truth can be compared.
        if column == other and (first, second) != ("compare", "truth"):
            raise InputError(f"“{column}” is {about.use}, so it cannot be {also.use} too.")
    _check_predictors(settings)


def _check_predictors(settings: "Settings") -> None:
    predictors = set(settings.predictors or ())
    both = predictors & set(settings.exclude)
    if both:
        raise InputError(f"{quoted(sorted(both))} cannot be both a predictor and excluded.")
    left_out = {name for name, role in settings.roles.items() if role == "left_out"}
    both = {*settings.exclude, *left_out} & {*settings.fair}
    if both:
        raise InputError(f"{quoted(sorted(both))} cannot be both fair and excluded.")
    both = {*settings.exclude, *left_out, *settings.fair} & {*settings.clues}
    if both:
        raise InputError(f"{quoted(sorted(both))} cannot be a clue, and fair or excluded too.")
    for column, _, about in settings.uses:
        if column in predictors and not about.may_predict:
            raise InputError(f"“{column}” is {about.use}, so it cannot be a predictor too.")


def _check_within(settings: "Settings") -> None:
    within = settings.within
    if within is None:
        return
    if not set(settings.attributes) - {within}:
        raise InputError(
            f"To list the gap within “{within}”, name another column as the known attribute."
        )
    if within in (settings.target, settings.person):
        raise InputError(f"The gap cannot be listed within “{within}”. Choose a category.")


def _check_what_is_counted(settings: "Settings") -> None:
    if settings.threshold is not None and settings.positives and settings.truth is None:
        raise InputError("Give either `threshold` or `positive`, not both.")
    if settings.out_of is None:
        return
    for name in ("count", "positive", "threshold", "truth"):
        if getattr(settings, name) is not None:
            raise InputError(
                f"With `out_of`, “{settings.target}” is each row's number of yeses, so it cannot "
                f"have `{name}` too. Give one of the two."
            )
