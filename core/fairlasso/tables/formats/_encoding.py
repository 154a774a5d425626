"""Encoding detection: bytes in any usual encoding to UTF-8, judged on the whole file."""

import codecs
import re
from itertools import islice, pairwise

import charset_normalizer

from fairlasso.errors import InputError
from fairlasso.messages import files as messages

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874)),
    *("cp932", "gb18030", "cp949", "big5", "euc_jp", "koi8_r", "cp866", "cp850", "mac_roman"),
]
_WESTERN = "äöüßé àâçéèêëîïôùûüœ áéíóúüñºª àáâãçéêíóôõúºª àèéìòù åæøé åäöé"
# For each Latin code page, the letters beyond ASCII of the languages written in it.
_ALPHABETS = {
    "cp1252": f"{_WESTERN} áéíšž",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíľňóôšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "âçğıöşü",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_SYMBOL_IN_WORD = re.compile(r"[^\W\d][^\w\x00-\x7f\xa0’´–—·…][^\W\d]|[¹³¾¼][a-z]|[a-z][¹¾¼]")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_STRAY = re.compile("[\udc80-\udcff]")
_PROBE = 65_536


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> tuple[bytes, str]:
    """The text as UTF-8 without a byte-order mark, and the encoding that it was in."""
    if encoding is None and data.isascii() and b"\0" not in data:
        _refuse_binary(data)
        return data.removesuffix(b"\x1a"), "utf-8"
    encoding = encoding or _wide_encoding(data)
    if encoding is not None:
        if data.startswith(codecs.BOM_UTF8):
            data = data[len(codecs.BOM_UTF8) :]
        text = _transcode(data, encoding)
        _refuse_binary(text)
    else:
        _refuse_binary(data)
        text, encoding = _guess(data, notes)
    # Files joined end to end carry a mark at each seam.
    if not text.isascii():
        text = text.replace(codecs.BOM_UTF8, b"")
    if b"\0" in text:
        notes.append(messages.nul_characters_removed(text.count(0)))
        text = text.replace(b"\0", b"")
    return text.removesuffix(b"\x1a"), encoding


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    probe = data[:_PROBE]
    even = probe[0::2].count(0)
    odd = probe[1::2].count(0)
    if max(even, odd) > max(len(probe) / 20, 10 * min(even, odd), 2):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        raise InputError(
            f"The file is not valid {encoding} text. Choose another encoding, "
            "or save the file as UTF-8."
        ) from error


def _refuse_binary(text: bytes) -> None:
    probe = text[:_PROBE].rstrip(b"\0")
    if len(_CONTROL.findall(probe)) > max(2, len(probe) / 50):
        raise InputError("The file is not a table. Save it as CSV, xlsx or Parquet.")


def _guess(data: bytes, notes: list[str]) -> tuple[bytes, str]:
    try:
        data.decode()
    except UnicodeDecodeError:
        pass
    else:
        return data, "utf-8"

    text = data.decode(errors="surrogateescape")
    stray = len(data) - len(data.decode(errors="ignore").encode())
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - stray
    # Asian code pages pass for UTF-8 by chance now and then, but never half of the time.
    if sound >= stray or data.startswith(codecs.BOM_UTF8):
        notes.append(messages.nearly_utf8(stray))
        return _STRAY.sub(_as_cp1252, text).encode(), "utf-8"

    encoding = _code_page(data)
    notes.append(messages.encoding_guessed(encoding))
    return data.decode(encoding, errors="replace").encode(), encoding


def _as_cp1252(stray: re.Match[str]) -> str:
    """A byte that was not UTF-8, which Python holds as a character from U+DC80 on."""
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")


def _code_page(data: bytes) -> str:
    # Only cells with a byte beyond ASCII tell code pages apart; digits would drown them.
    cells = (found[0] for found in re.finditer(rb'[^\t\r\n,;"]+', data))
    telling = dict.fromkeys(islice((cell for cell in cells if not cell.isascii()), 5_000))
    evidence = b" ".join(telling)
    # Statistics misjudge a handful of accents, so a code page that spells words comes first.
    for encoding, alphabets in _ALPHABETS.items():
        words = [w for w in evidence.decode(encoding, "replace").split() if not w.isascii()]
        if sum(not _is_word(word, alphabets) for word in words) <= len(words) / 20:
            return encoding
    best = charset_normalizer.from_bytes(
        evidence, cp_isolation=_CODE_PAGES, preemptive_behaviour=False, threshold=0.5
    ).best()
    return best.encoding if best else "cp1252"


def _is_word(word: str, alphabets: str) -> bool:
    accents = {letter for letter in word.lower() if letter.isalpha() and not letter.isascii()}
    return (
        any(accents.issubset(alphabet) for alphabet in alphabets.split())
        and not re.search(r"[^\x00-\x7f\xa0]{4}|\ufffd", word)
        and not (len(accents) > 1 and not re.search("[A-Za-z]", word))
        and not any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
        and not _SYMBOL_IN_WORD.search(word)
    )
