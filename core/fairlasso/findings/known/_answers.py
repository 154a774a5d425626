"""Levels that state nothing of an attribute, such as "prefer not to say"."""

import re
from collections.abc import Sequence

from fairlasso.design import words_of

_ALONE = re.compile(
    r"missing|unknown|unk|null|n ?a|n d|k a|withheld|refused|declined?( to .*)?|unbekannt|onbekend"
    r"|inconnue?|desconocid[oa]|desconhecid[oa]|sconosciut[oa]|okand|ukjent|ukendt|nieznan[ay]"
)
# A denial beside a word of telling. "Not Hispanic" and "non-binary" have none, and are answers.
_DENIAL = re.compile(
    r"\b(not?|non|nao|nicht|keine?|ohne|pas|sans|niet|geen|nie|brak|sin|sem|ej|ikke)\b"
)
_TELLING = (
    r"(disclos|specif|especif|stat(e|ed)\b|report|declar|dichiar|given|provid|record|availab|answer"
    r"|indic|listed|applic|data|dato|inform|respon|repon|say|known|collect|identif|wish|angab|angiv"
    r"|angeg|opgeg|zeg|consta|renseign|precis|decir|contest|podan|danych|oppgitt|oplyst)"
)


def are_answers(levels: Sequence[str]) -> list[bool]:
    phrases = [" ".join(words_of(level)) for level in levels]
    # U is a level of a scale, but beside F and M it is for unknown.
    of_sexes = {"f", "m"} <= {phrase[:1] for phrase in phrases}
    return [
        _is_answer(phrase) and not (of_sexes and phrase == "u") if phrase else level not in "?-–."
        for phrase, level in zip(phrases, levels, strict=True)
    ]


def _is_answer(phrase: str) -> bool:
    denies = _DENIAL.search(phrase) and re.search(rf"\b{_TELLING}", phrase)
    return not (denies or _ALONE.fullmatch(phrase) or re.match(rf"un{_TELLING}", phrase))
