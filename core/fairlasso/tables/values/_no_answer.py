"""The one vocabulary for "no answer": in cells, in a category's values, in labels and for names.

The same text can be an answer in one place and none in another. "None" is no number, but it is a
kind of union; "DK" is "don't know" in a codebook, but Denmark in a column of countries.
"""

import re

from fairlasso._phrases import word_set, words_of

# Whole cells, in lower case.
_MARKS = word_set(
    r"? ?? - -- --- – — . .. ... … \n <na> (blank) na n/a n.a. n.a n/d n.d. k.a. n.v.t. null "
    "(null) missing #n/a #na #nv #n/d #value! #div/0! #ref! #name? #num! #null! #wert! #valeur!"
)
MISSING_MARKS = _MARKS | {"k. a.", "*", "nan", "nat", "none", "nil"}  # among numbers and dates

# The rest are matched against a text's bare words.
_OUTRIGHT = (
    r"missing|unknown|inapplicable|refus(ed|al)|verweigert|unbekannt|onbekend|inconnue?|okand"
    r"|desconocid[oa]|desconhecid[oa]|sconosciut[oa]|ukjent|ukendt|nieznan[ay]|do(n ?| no)t know"
    r"|no (answer|response|sabe|contesta)|not (applicable|answered|asked|stated)|prefer not"
    r"|can ?t (say|choose)|weiss nicht|keine angabe|ne sai[st] pas"
)
_WHOLE_VALUE = re.compile(
    rf"{_OUTRIGHT}|unk|null|n ?a|n d|k a|withheld|redacted|declined?( to .*)?|unsure|tb[acd]"
)
_IN_A_LABEL = re.compile(rf"\b({_OUTRIGHT}|refuse?)\b|^(dk|n ?a|nap|iap|nsp)$")
_FOR_A_NAME = re.compile(r"anonym(ous)?|confidential|vacant|n n|0*|x{3,}")
# A denial beside a word of telling. "Not Hispanic" and "non-binary" have none, and are answers.
_DENIAL = re.compile(
    r"\b(not?|non|d(o|id|oes)n ?t|nao|nicht|keine?|ohne|pas|sans|niet|geen|nie|brak|sin|sem|ej"
    r"|ikke)\b"
)
_TELLING = (
    r"(disclos|specif|especif|stat(e|ed)\b|report|declar|dichiar|given|provid|record|availab|answer"
    r"|indic|listed|applic|data|dato|inform|respon|repon|say|know|collect|identif|wish|angab|angiv"
    r"|angeg|opgeg|zeg|consta|renseign|precis|decir|contest|podan|danych|oppgitt|oplyst|ask|sure"
    r"|assign|weiss|sabe|sais)"
)
_UNTOLD = re.compile(rf"un{_TELLING}")
# "No known disability" denies the noun after that word, and so answers the question.
_DENIES_A_THING = re.compile(rf"no {_TELLING}\w* (?!{_TELLING})\w")


def is_no_answer(value: str, phrase: str) -> bool:
    """Whether a category's value says only "unknown" or the like. `phrase` is its bare words."""
    if not value or value.casefold() in _MARKS:
        return True
    denies = _DENIAL.search(phrase) and re.search(rf"\b{_TELLING}", phrase)
    says_nothing = denies or _WHOLE_VALUE.fullmatch(phrase) or _UNTOLD.match(phrase)
    return bool(says_nothing) and not _DENIES_A_THING.match(phrase)


def labels_no_answer(label: str) -> bool:
    """Whether a codebook's label says so outright. "Not at all sure" is a point of a scale."""
    return _IN_A_LABEL.search(" ".join(words_of(label))) is not None


def is_placeholder(cell: str) -> bool:
    """Whether a cell such as 'N/D', '***' or '000' stands where a name or an identifier would."""
    cell = cell.strip().casefold()
    phrase = " ".join(words_of(cell))
    is_a_mark = cell in MISSING_MARKS or cell == "-1" or _FOR_A_NAME.fullmatch(phrase) is not None
    return is_a_mark or is_no_answer(cell, phrase)
