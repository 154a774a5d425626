"""A warning, with the change of settings that would answer it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Caution:
    text: str
    action: str | None = None  # the change in a few words, with no user's text in them
    change: Mapping[str, object] = field(default_factory=dict)  # fields of `Settings`
    of_repair: bool = False  # it holds only for the chosen way of debiasing
