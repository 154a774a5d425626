"""A message names a setting as Python does, between backticks. Other readers get their own name."""

import re
from collections.abc import Callable

from fairlasso.settings._settings import ABOUT

_NAME = re.compile(r"“[^”]*”|`(\w+)`")  # a user's text, in quotes, is passed over


def with_labels(message: str) -> str:
    """With each setting named as its field on the page."""
    return _renamed(message, lambda name: f"“{ABOUT[name].label}”")


def with_flags(message: str) -> str:
    """With each setting named as its flag on the command line."""
    return _renamed(message, lambda name: ABOUT[name].flag or f"--{name.replace('_', '-')}")


def _renamed(message: str, name_of: Callable[[str], str]) -> str:
    return _NAME.sub(lambda found: name_of(found[1]) if found[1] in ABOUT else found[0], message)
