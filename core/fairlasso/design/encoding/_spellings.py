"""What a level's words mean: yes or no, the same as another's, or nothing ("not stated")."""

import re
from collections.abc import Sequence

from fairlasso._phrases import phrases_of, plain, word_set
from fairlasso.tables.values import is_no_answer

_YES = word_set("1 1.0 yes y true t x ✓ ✔ ja j wahr waar oui o vrai si s sim tak da evet kylla 是")
_NO = word_set("0 0.0 no n false f nein falsch onwaar nee nej nei non faux nao nie ne hayir ei 否")
_FEMALE = word_set(
    "female females fem woman women weiblich frau femme feminin mujer femenino "
    "feminino mulher donna femmina vrouw vrouwelijk kvinna kvinne kvinde nainen kobieta zena "
    "kadin женскии жен 女 女性"
)
_MALE = word_set(
    "male males masc man men mannlich maennlich mann homme masculin hombre varon "
    "masculino homem uomo maschio mannelijk mand mies mezczyzna muz erkek мужскои муж 男 男性"
)
_SEXES = dict.fromkeys(_FEMALE, "female") | dict.fromkeys(_MALE, "male")
# Other initials depend on the language: M is male or mujer, and V is vrouw or varón.
_SEX_OF_INITIAL = {"f": "female", "w": "female", "h": "male"}
_SEX_INITIALS = ({"m", "f"}, {"m", "w"}, {"м", "ж"})
_SALUTATIONS = (
    "mr mrs ms miss herr hr fr monsieur madame mme mlle sr sra srta dhr mevr mw sig he she"
)
MAX_SPELLINGS = 12  # among more levels, a letter and a word share an initial by chance


def synonyms(levels: Sequence[str]) -> list[int]:
    """For each level, the position of the first that means the same."""
    if len(levels) > MAX_SPELLINGS:
        return list(range(len(levels)))
    words = [_bare(level) for level in levels]
    sexes = _sexes(words)
    spelled_out = _spelled_out(words)
    meanings = [
        sexes.get(word) or spelled_out.get(word) or level
        for word, level in zip(words, levels, strict=True)
    ]
    return [meanings.index(meaning) for meaning in meanings]


def says_yes(level: str) -> bool | None:
    """None if it is no word for yes or for no."""
    word = plain(level).casefold().strip()
    if word in _YES:
        return True
    return False if word in _NO else None


def is_yes(level: str) -> bool:
    return says_yes(level) is True


def is_yes_or_no(level: str) -> bool:
    return says_yes(level) is not None


def are_sexes(levels: Sequence[str]) -> bool:
    """Whether the commonest two, which come first, are words or initials for women and men."""
    words = {_bare(level) for level in levels[:2]}
    sexes = {_SEXES.get(word) or {"f": "female", "m": "male"}.get(word) for word in words}
    return words in _SEX_INITIALS or sexes == {"female", "male"}


def sexes_named(levels: Sequence[str]) -> dict[str, str]:
    """By level, "female" or "male". Beside H or V, an M may be either, so it tells nothing."""
    words = [_bare(level) for level in levels]
    sexes = _sexes(words)
    for initials in _SEX_INITIALS:
        if initials <= {*words}:
            sexes |= {letter: "male" if letter in "mм" else "female" for letter in initials}
    if {"h", "f"} <= {*words} and "m" not in words:
        sexes |= {"h": "male", "f": "female"}
    return {level: sexes[word] for level, word in zip(levels, words, strict=True) if word in sexes}


def tell_sex(levels: Sequence[str]) -> list[bool]:
    """For each level, whether it is a word for a sex or a form of address."""
    telling = {*_SEXES, *_SALUTATIONS.split(), "m", "f"}
    return [_bare(level).partition("/")[0] in telling for level in levels]


def are_answers(levels: Sequence[str]) -> list[bool]:
    """For each level, whether it says more than "unknown" or "prefer not to say"."""
    phrases = phrases_of(levels)
    # U is a level of a scale, but beside F and M it is for unknown.
    of_sexes = {"f", "m"} <= {phrase[:1] for phrase in phrases} and len(levels) <= MAX_SPELLINGS
    pairs = zip(levels, phrases, strict=True)
    return [not (is_no_answer(*pair) or (of_sexes and pair[1] == "u")) for pair in pairs]


def _bare(level: str) -> str:
    return plain(level).casefold().removesuffix(".")


def _sexes(words: list[str]) -> dict[str, str]:
    """The sex that each word means, and each initial that can mean only one."""
    known = {word: _SEXES[word] for word in words if word in _SEXES}
    letters = [word for word in words if len(word) == 1 and word not in known]
    # One more letter may be a third answer, such as X. Several are a scale of some other kind.
    spare = len(set(letters) - {"m", *_SEX_OF_INITIAL} - {w[0] for w in known})
    both_spelled_out = len({sex for word, sex in known.items() if word[0] in letters}) == 2
    if not known or (spare > 1 and not both_spelled_out):
        return known
    initials = {}
    for letter in letters:
        meant = {sex for word, sex in known.items() if word[0] == letter}
        if len(meant) == 1:
            initials[letter] = meant.pop()
        elif not meant and letter in _SEX_OF_INITIAL and len(set(known.values())) == 2:
            initials[letter] = _SEX_OF_INITIAL[letter]
    if "f" in letters and initials.get("m") == "female":  # beside F, M is hardly for mujer
        del initials["m"]
    return known | initials


def _spelled_out(words: list[str]) -> dict[str, str]:
    """Initials and their words, if every initial has exactly one: Y, N, Yes and No.

    One pair may be chance, as with grade A and Apprentice, and so may pairs beside a spare letter.
    """
    letters = {word for word in words if len(word) == 1 and word.isalpha()}
    pairs: dict[str, str] = {}
    for letter in letters:
        longer = [word for word in words if word[:1] == letter and word != letter]
        # AA, AB and IV are levels of the same scale as A, B and I.
        if len(longer) != 1 or set(longer[0]) <= letters or not _is_word(longer[0]):
            return {}
        pairs |= {letter: longer[0], longer[0]: longer[0]}
    return pairs if len(letters) > 1 and max(map(len, pairs)) > 2 else {}


def _is_word(text: str) -> bool:
    return re.fullmatch(r"[^\W\d_]{2,}(?:[ -][^\W\d_]{2,})?", text) is not None
