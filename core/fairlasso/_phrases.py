"""Text → its bare words, whatever its case, accents and punctuation."""

import re
import unicodedata
from collections.abc import Sequence

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def plain(text: str) -> str:
    """The text without accents."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def words_of(header: str) -> list[str]:
    """'EmployeeID (new)' → employee, id, new."""
    return re.findall(r"[^\W_]+", _CAMEL.sub(" ", plain(header)).casefold())


def phrases_of(texts: Sequence[str]) -> list[str]:
    """The `words_of` each, with spaces between; all in one pass, as there may be thousands."""
    lines = "\n".join(plain(text.replace("\n", " ")) for text in texts)
    spaced = re.sub(r"(?:[^\w\n]|_)+", " ", _CAMEL.sub(" ", lines).casefold())
    return [line.strip() for line in spaced.split("\n")[: len(texts)]]
