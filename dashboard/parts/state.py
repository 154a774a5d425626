"""What one visitor's session holds. Nothing of theirs goes into a cache that others share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import pandas as pd
import streamlit as st

from fairlasso import Audit, ReadOptions, Settings
from fairlasso.findings import CrossCheck, Sensitivity
from fairlasso.settings import (
    ABOUT,
    Kind,
    Stage,
    after_change,
    names,
    settings_in_effect,
    without_columns,
)

Value = TypeVar("Value")


@dataclass(frozen=True)
class Upload:
    identity: str
    name: str
    content: bytes = field(compare=False, repr=False)


@dataclass
class Shown:
    """A result, and what has been asked of it since."""

    audit: Audit
    subject: str | None  # an attribute, a probability, or None for the hidden groups
    sensitivity: Sensitivity | None = None
    cross_check: CrossCheck | None = None
    shortfalls: pd.DataFrame | None = None  # the subject's


@dataclass
class Visit:
    example: str | None = "salaries"  # None while the visitor's own file is chosen
    upload: Upload | None = None
    source: str | Upload | None = None  # what `draft` and `shown` belong to
    # The sidebar's values. They outlive the widgets, and need not be valid settings yet.
    draft: dict[str, Any] = field(default_factory=dict)
    kind: Kind = Kind.AMOUNT  # of the draft, as the sidebar was last drawn
    edition: int = 0
    run_wanted: bool = False
    follows_findings: bool = True  # until the visitor chooses a subject
    shown: Shown | None = None
    # The fair and the excluded columns, kept aside while the predictors are named.
    answers_aside: dict[str, tuple[str, ...]] = field(default_factory=dict)
    memory: dict[str, tuple[object, object]] = field(default_factory=dict)

    def adopt(self, settings: Settings) -> None:
        self.answers_aside = {}
        self.change(**settings.choices())

    def change(self, **values: Any) -> None:
        """Set the sidebar from code. New keys make its widgets start again from the draft."""
        self.draft.update(values)
        self.edition += 1

    def choose(self, name: str, value: Any) -> None:
        """Take the visitor's choice, and drop whatever was said of the one that it replaces."""
        chosen = {**self.draft, name: value}
        self.draft = after_change(self.draft, {name: value}, self.kind)
        if self.draft["predictors"] is None:
            self.answers_aside = {}
        dropped = [each for each in chosen if self.draft[each] != chosen[each]]
        if name == "target" or any(self.key(each) in st.session_state for each in dropped):
            self.edition += 1

    def offers(self, name: str) -> bool:
        """Whether this setting would have an effect, so that its field is shown."""
        return ABOUT[name].has_effect(self.draft, self.kind)

    def settings(self, apart_from: tuple[Stage, ...] = ()) -> Settings:
        """The draft's, but for what no field shows. That returns when its field does."""
        unset = {name: None for name, about in ABOUT.items() if about.stage in apart_from}
        return settings_in_effect(self.draft | unset, self.kind)

    def key(self, name: str) -> str:
        return f"{name}_{self.edition}"

    @property
    def read(self) -> ReadOptions:
        return cast(ReadOptions, self.draft["read"])

    @property
    def attributes(self) -> tuple[str, ...]:
        return names(self.draft["compare"])

    def give_role(self, name: str, role: str) -> None:
        """A column that becomes a predictor gives up any other use."""
        given_up = ["fair"]
        changes: dict[str, Any] = {"roles": {**self.draft["roles"], name: role}}
        if role != "left_out":
            uses = [each for each, about in ABOUT.items() if about.use and not about.may_predict]
            given_up += ["exclude", "compare", *uses]
            if self.draft["predictors"] is not None:
                changes["predictors"] = (*self.draft["predictors"], name)
        changes |= without_columns(self.draft, lambda column: column == name, given_up)
        self.change(**after_change(self.draft, changes, self.kind))

    def name_predictors(self, wanted: bool) -> None:
        """Switching this on and off again loses no answer about the columns."""
        if wanted:
            self.answers_aside = {name: self.draft[name] for name in ("exclude", "fair")}
            self.change(predictors=(), exclude=(), fair=())
        else:
            aside = without_columns(
                self.answers_aside, self.draft["clues"].__contains__, self.answers_aside
            )
            self.change(predictors=None, **aside)
            self.answers_aside = {}

    def show(self, audit: Audit, subject: str | None) -> None:
        """The gap that is repaired and downloaded is the subject's, where it can be."""
        by = subject if subject in audit.repairable else None
        self.draft["debias_by"] = by
        audit = audit if by == audit.settings.debias_by else audit.with_debias_by(by)
        if self.shown is None:
            self.shown = Shown(audit, subject)
        else:
            self.shown = replace(self.shown, audit=audit, subject=subject, shortfalls=None)

    def change_and_run(self, values: Mapping[str, Any]) -> None:
        self.change(**values)
        self.want_run()

    def want_run(self) -> None:
        self.run_wanted = True

    def remember(self, slot: str, inputs: object, compute: Callable[[], Value]) -> Value:
        """Compute again only when the inputs have changed."""
        if slot not in self.memory or self.memory[slot][0] != inputs:
            self.memory.pop(slot, None)
            self.memory[slot] = inputs, compute()
        return cast(Value, self.memory[slot][1])


def current_visit() -> Visit:
    return cast(Visit, st.session_state.setdefault("visit", Visit()))


def when_changed(key: str, drawn: object, take: Callable[[Any], None]) -> Callable[[], None]:
    """A widget's callback, which gives `take` each value that differs from the one `drawn`.

    Until a slow browser has caught up, it sends the values of widgets that are gone. Streamlit has
    forgotten those, takes them for changes, and would have an old result come back.
    """

    def callback() -> None:
        nonlocal drawn
        value = st.session_state[key]
        if value != drawn:
            drawn = value
            take(value)

    return callback
