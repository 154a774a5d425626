"""What one visitor's session holds. Nothing of theirs goes into a cache that others share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar, cast

import pandas as pd
import streamlit as st

from fairlasso import Audit, ReadOptions, Settings
from fairlasso.findings import CrossCheck, Sensitivity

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
    edition: int = 0
    run_wanted: bool = False
    follows_findings: bool = True  # until the visitor chooses a subject
    shown: Shown | None = None
    # The fair and the excluded columns, kept aside while the predictors are named.
    answers_aside: dict[str, tuple[str, ...]] = field(default_factory=dict)
    memory: dict[str, tuple[object, object]] = field(default_factory=dict)

    def adopt(self, settings: Settings) -> None:
        self.answers_aside = {}
        self.change(**{entry.name: getattr(settings, entry.name) for entry in fields(settings)})

    def change(self, **values: Any) -> None:
        """Set the sidebar from code. New keys make its widgets start again from the draft."""
        self.draft.update(values, columns=())
        self.edition += 1

    def key(self, name: str) -> str:
        return f"{name}_{self.edition}"

    @property
    def read(self) -> ReadOptions:
        return cast(ReadOptions, self.draft["read"])

    @property
    def attributes(self) -> tuple[str, ...]:
        return Settings("", compare=self.draft["compare"]).attributes

    def give_role(self, name: str, role: str) -> None:
        """A column that becomes a predictor gives up any other use."""
        uses: dict[str, Any] = {"roles": {**self.draft["roles"], name: role}}
        uses["fair"] = tuple(each for each in self.draft["fair"] if each != name)
        if role != "left_out":
            uses["exclude"] = tuple(each for each in self.draft["exclude"] if each != name)
            uses["compare"] = tuple(each for each in self.attributes if each != name)
            if self.draft["predictors"] is not None:
                uses["predictors"] = (*self.draft["predictors"], name)
            uses["plus"] = tuple(each for each in self.draft["plus"] if each != name)
            single_uses = "person", "probability", "truth", "count", "out_of"
            uses |= {key: None for key in single_uses if self.draft[key] == name}
            if self.attributes[:1] == (name,):
                uses |= {"reference": None, "probability_of": None}
        self.change(**uses)

    def name_predictors(self, wanted: bool) -> None:
        """Switching this on and off again loses no answer about the columns."""
        if wanted:
            self.answers_aside = {name: self.draft[name] for name in ("exclude", "fair")}
            self.change(predictors=(), exclude=(), fair=())
        else:
            self.change(predictors=None, **self.answers_aside)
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
