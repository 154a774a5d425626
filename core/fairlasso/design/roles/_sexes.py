"""Which levels of a column are women and men, as far as its words tell."""

from collections.abc import Sequence

from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design.encoding import is_yes, is_yes_or_no, sexes_named


def may_be_sex(name: str, levels: Sequence[str]) -> bool:
    """By its heading, or by its values. M and W are also two of several marital states."""
    words = words_of(name)
    if headings.mentions_another_person(words):
        return False
    told = sexes_named(levels)
    has_both = {*told.values()} == {"female", "male"} and len(levels) <= len(told) + 1
    return headings.mentions_sex(words) or has_both


def sexes_of(name: str, levels: Sequence[str]) -> dict[str, str]:
    """By level, "female" or "male". Under the heading "female", a yes is a woman."""
    headed = {*sexes_named(words_of(name)).values()}
    if len(headed) != 1 or not all(map(is_yes_or_no, levels)):
        return sexes_named(levels)
    (sex,) = headed
    other = "male" if sex == "female" else "female"
    return {level: sex if is_yes(level) else other for level in levels}
