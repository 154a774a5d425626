"""Knowing people's names by how they are written."""

import re
from collections.abc import Sequence

from fairlasso._arrays import evenly_spaced
from fairlasso._bounds import NOTICEABLE
from fairlasso._phrases import word_set, words_of
from fairlasso.tables.values import is_placeholder

_GLANCE = 200
# A list of people has a few entries of one word, such as "Board". Jobs and places have many.
_MOSTLY = 0.6
_SOME = 0.25  # surnames such as White and Head are rarer than this
_PARTICLES = word_set("van von der den de del della di da do dos du la le el al bin ben ter ten zu")
_WORD = re.compile(r"[^\W\d_]+(?:[-'’.][^\W\d_]+)*\.?")
# Of jobs, units, places, schooling, contracts and groups of people. A word that is missing here
# costs a column its labels in the report, and never its place in the fit.
_COMMON = word_set(
    "senior junior lead head chief vice manager director officer engineer analyst assistant "
    "associate specialist technician scientist designer developer executive representative "
    "consultant coordinator supervisor administrator operator worker clerk nurse teacher driver "
    "professor president staff sales support service services office department division team "
    "unit group human resources research development operations marketing finance health care "
    "public customer product management information data legal general north south east west "
    "northern southern eastern western central new san los saint united city county island "
    "america europe asia africa pacific school college university degree graduate high higher "
    "low lower upper middle very not no non never some other full part time term level grade "
    "class type and of or for the und et white black asian american african native indian "
    "hispanic mixed married"
)
# Some of the commonest in several languages, without those that are also places or plain words.
_GIVEN = word_set(
    "adam ahmed alex ali amanda amy ana andrea andreas andrew anna anne antonio barbara brian "
    "carlos carmen chris christian christopher claudia daniel david elena elizabeth emily emma "
    "eric erik eva ewa fatima francesco giuseppe hans ivan james jan jane javier jean jennifer "
    "jessica joao john jose joseph juan julia julie karen katarzyna kevin lars laura linda lisa "
    "luca luis marco maria marie mark martin mary matthew michael michelle mohamed mohammed "
    "monika muhammad nathalie nicole olga patricia paul pedro peter philippe pierre piotr priya "
    "rahul richard robert sabine sandra sara sarah sofia sophie stefan stephanie steven susan "
    "thomas tom tomasz ursula wei william wolfgang "
)
_SAINTS = word_set(
    "san santa santo sao saint st sankt fort port lake mount school college hospital"
)
_WITH_GIVEN = 0.3


def some_of(levels: Sequence[str]) -> Sequence[str]:
    """Enough to judge them by. Levels are in alphabetical order, whatever the rows' is."""
    return [levels[k] for k in evenly_spaced(len(levels), _GLANCE)]


def look_like_names(levels: Sequence[str], *, single_words: bool = False) -> bool:
    """Whether most are written as 'Given Family', 'Family, Given' or 'G. Family'."""
    levels = [each for each in levels if not is_placeholder(each)]
    if len(levels) < 2:
        return False
    fewest_words = 1 if single_words else 2
    named = sum(_is_written_as_a_name(each, fewest_words) for each in levels)
    common = sum(not _COMMON.isdisjoint(words_of(each)) for each in levels)
    return named >= _MOSTLY * len(levels) and common <= _SOME * len(levels)


def have_given_names(levels: Sequence[str]) -> bool:
    """Whether they are people whatever the heading says, as where teams bear their leads' names."""
    written = [words_of(each) for each in levels if _is_written_as_a_name(each.title(), 2)]
    given = sum(not _GIVEN.isdisjoint(words) and _SAINTS.isdisjoint(words) for words in written)
    return given >= max(2, _WITH_GIVEN * len(levels))


def are_given_names(levels: Sequence[str]) -> bool:
    """Whether they are first names alone. Of a long list of those, we know a few in a hundred."""
    single = [words[0] for words in map(words_of, levels) if len(words) == 1]
    return sum(word in _GIVEN for word in single) >= max(2, NOTICEABLE * len(levels))


def _is_written_as_a_name(text: str, fewest_words: int) -> bool:
    # A staff number or a unit may follow the name.
    words = re.sub(r"\s*\([^()]*\)$", "", text).replace(",", " ").split()
    words = [word for word in words if word not in _PARTICLES]
    if not fewest_words <= len(words) <= 5 or not all(map(_WORD.fullmatch, words)):
        return False
    if len(words[-1]) == 1 and "," not in text:  # Plant A
        return False
    return "," in text or not any(word.islower() for word in words)
