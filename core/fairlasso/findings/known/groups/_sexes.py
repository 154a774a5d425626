"""Whether an audit is of women's and men's pay, and which level is which."""

from collections.abc import Sequence
from dataclasses import dataclass

from fairlasso.design import Design, may_be_sex, names_pay_as_paid, sexes_of, words_of
from fairlasso.errors import InputError
from fairlasso.findings.known.groups._attribute import Attribute, find_level
from fairlasso.messages import gaps as messages
from fairlasso.settings import Kind, Settings


@dataclass(frozen=True, eq=False)
class Sexes:
    attribute: Attribute
    women: str  # a level
    men: str

    def are(self, one: str, other: str) -> bool:
        return {one, other} == {self.women, self.men}


def why_no_pay_report(
    attributes: Sequence[Attribute], design: Design, settings: Settings
) -> str | None:
    """None where the target is pay, and an attribute is sex."""
    target = design.target
    name = settings.target
    if target.kind is not Kind.AMOUNT:
        return messages.pay_report_of_another_kind(name, target.kind.value)
    if not target.has_percentages or not names_pay_as_paid(words_of(name)):
        return messages.pay_report_without_pay(name)
    if sex_among(attributes, settings) is None:
        return messages.pay_report_without_sex([each.name for each in attributes])
    return None


def sex_among(attributes: Sequence[Attribute], settings: Settings) -> Attribute | None:
    """The attribute that the words show to be sex, or else the first that has the named value."""
    found = [each for each in attributes if may_be_sex(each.name, _stated_levels(each))]
    named = settings.women or settings.men
    if named is not None:
        having = [each for each in (*found, *attributes) if each.categories.find(named) is not None]
        found = [*having, *found, *attributes]
    return next(iter(found), None)


def read_sexes(attribute: Attribute, settings: Settings) -> Sexes | None:
    """None where neither the words nor the analyst say which level is which."""
    levels = _stated_levels(attribute)
    categories = attribute.categories
    by_words = sexes_of(attribute.name, levels)
    named = {"female": settings.women, "male": settings.men}
    found = {
        sex: categories.levels[find_level(categories, attribute.name, value)]
        for sex, value in named.items()
        if value is not None
    }
    if len(found) == 2 and found["female"] == found["male"]:
        raise InputError(f"“{found['male']}” cannot stand for both women and men.")
    for sex in [each for each in named if each not in found]:
        rest = [level for level in levels if level not in found.values()]
        told = [level for level in rest if by_words.get(level) == sex]
        if found and len(rest) == 1:
            found[sex] = rest[0]
        elif len(told) == 1:
            found[sex] = told[0]
    return Sexes(attribute, found["female"], found["male"]) if len(found) == 2 else None


def which_is_which(attribute: Attribute) -> str:
    return messages.which_is_which(attribute.name, _stated_levels(attribute))


def _stated_levels(attribute: Attribute) -> list[str]:
    pairs = zip(attribute.categories.levels, attribute.stated, strict=True)
    return [level for level, is_stated in pairs if is_stated]
