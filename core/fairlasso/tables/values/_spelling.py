"""The grammar of one written number: signs, grouping, currencies and units."""

import re
from dataclasses import dataclass
from functools import lru_cache

CURRENCY_CODES = (
    "AED|ARS|AUD|BDT|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|"
    "KES|KRW|MXN|MYR|NGN|NOK|NZD|PEN|PHP|PKR|PLN|QAR|RMB|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|"
    "USD|VND|ZAR"
)
_CURRENCY = (
    rf"(?:[A-Z]{{0,3}}\$|[£¥¢฿元円원￥￡\u20a0-\u20c0]|{CURRENCY_CODES}"
    r"|R(?= )|S/\.?|RM(?= )|TL(?![\w])"
    r"|(?:S?[Ff]r|[Kk]r|R[sp]|zł|Kč|Ft|lei|руб|грн|лв)\.?|[Ee]uros?|eur|usd|gbp|chf)"
)
_SAME_CURRENCY = {
    **dict.fromkeys(["€", "EURO", "EUROS"], "EUR"),
    **dict.fromkeys(["$", "US$"], "USD"),
    **dict.fromkeys(["FR", "SFR"], "CHF"),
    **{"£": "GBP", "R$": "BRL", "₹": "INR", "RS": "INR", "ZŁ": "PLN", "KČ": "CZK"},
}
_POWERS = {
    **dict.fromkeys(["k", "tsd", "thousand"], 3),
    **dict.fromkeys(["mio", "mn", "million"], 6),
    **dict.fromkeys(["bn", "mrd", "billion"], 9),
}
_PLAIN = str.maketrans(
    {
        **dict.fromkeys("\xa0\u202f\u2009\u2007\u3000", " "),
        **dict.fromkeys("−–—‐‑－", "-"),
        **dict.fromkeys("’‘´`ʼ", "'"),
        **dict.fromkeys("\u200b\u200e\u200f\u202a\u202c"),
        **dict(zip("（）％＋，．＄٫٬", "()%+,.$.,", strict=True)),
    }
)
_NUMBER = re.compile(
    rf"(?P<before>(?:[-+( ]|{_CURRENCY}){{0,7}})"
    r"(?P<figure>[.,]?\d(?:[\d.,' ]*\d)?)(?P<exponent>[eE][-+]?\d+)?"
    r"(?P<no_cents>[.,]-{1,2}|\.(?!\w))?"
    rf"(?: ?(?P<power>(?i:{'|'.join(_POWERS)})|M)\b\.?)?"
    rf"(?P<after>(?:[-)% ]|{_CURRENCY}(?![^\W\d])){{0,7}})"
    r"(?P<word>(?:(?<= )|/ ?)[^\W\d]+\.?(?:[ /][^\W\d]+)?|(?:h|hrs?|yrs?|kg|km|cm))?"
)
_DATE = re.compile(r"\d{1,4}([-/.])(?:\d{1,2}|[^\W\d]{3})\1\d{1,4}(?:[ T]\d\d?:.*)?")
_LONGEST = 400


@dataclass(frozen=True)
class Spelling:
    """What the characters around a number's digits mean."""

    # Digits after the decimal mark if that is a point, or a comma; None if it cannot be.
    places_if_point: int | None
    places_if_comma: int | None
    negative: bool = False
    scientific: bool = False
    power: int = 0
    currency: str = ""
    percent: bool = False
    word: str = ""


@lru_cache(maxsize=4096)
def spelling(shape: str, leading_zero: bool = False) -> Spelling | None:
    """How to read a cell, given with a 9 for each digit. None if it is not a number."""
    found = _NUMBER.fullmatch(" ".join(shape.translate(_PLAIN).split()))
    if found is None:
        return None
    around = found["before"] + found["after"]
    currencies = {_currency(sign) for sign in re.findall(_CURRENCY, around + " ")}
    opened = found["before"].count("(")
    closed = found["after"].count(")")
    signs = around.count("-") + around.count("+") + opened
    places = [_places(found["figure"], mark, leading_zero) for mark in ".,"]
    if found["exponent"]:
        marks = re.sub(r"\d", "", found["figure"])
        places = [0 if marks in ("", mark) else None for mark in ".,"]
    if places == [None, None] or signs > 1 or opened != closed or len(currencies) > 1:
        return None
    # Without a currency, "5M" is as likely a grade or a length.
    if found["power"] == "M" and not currencies:
        return None
    return Spelling(
        places_if_point=places[0],
        places_if_comma=places[1],
        negative=signs == 1 and "+" not in around,
        scientific=bool(found["exponent"]),
        power=_POWERS.get(found["power"].lower(), 6) if found["power"] else 0,
        currency=currencies.pop() if currencies else "",
        percent="%" in around,
        word=(found["word"] or "").lower().rstrip(".s"),
    )


def spelling_of(cell: str) -> Spelling | None:
    if len(cell) > _LONGEST:
        return None
    shape, digits = re.subn(r"\d", "9", cell)
    return spelling(shape) if digits else None


def looks_like_number(cell: str) -> bool:
    found = spelling_of(cell)
    return found is not None and not found.word


def looks_like_date(cell: str) -> bool:
    return _DATE.fullmatch(cell) is not None


def is_accounting_zero(shape: str) -> bool:
    """Excel's accounting format shows zero as a dash beside the currency."""
    pattern = rf"{_CURRENCY} *-|- *{_CURRENCY}"
    return "-" in shape and re.fullmatch(pattern, shape.translate(_PLAIN)) is not None


def _currency(sign: str) -> str:
    key = sign.upper().rstrip(".")
    return _SAME_CURRENCY.get(key, key)


def _places(figure: str, mark: str, leading_zero: bool) -> int | None:
    integer, _, fraction = figure.partition(mark)
    if fraction and not fraction.isdigit():
        return None
    if not integer or integer.isdigit():
        return len(fraction)
    # Groups of three, or India's groups of two before the last three.
    grouped = re.fullmatch(r"\d{1,3}(\D)(?:\d{3}\1)*\d{3}|\d{1,2},(?:\d\d,)+\d{3}", integer)
    return len(fraction) if grouped and not leading_zero else None
