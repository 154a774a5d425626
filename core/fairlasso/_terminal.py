"""Printing to streams whose encoding lacks some symbols, as redirected ones do on Windows."""

import codecs
import io
import sys

_HANDLER = "fairlasso.spell_out"
_IN_ASCII = {
    **dict.fromkeys("−–—‑", "-"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("\xa0\u2009\u202f", " "),
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x", "÷": "/", "·": "*"},
    **{"→": "->", "←": "<-", "…": "...", "²": "^2", "√": "sqrt ", "∞": "infinity", "½": "1/2"},
    **{"γ": "gamma", "λ": "lambda", "σ": "sigma", "α": "alpha", "β": "beta", "χ": "chi"},
    **{"€": "EUR", "£": "GBP"},
}


def spell_out_symbols() -> None:
    """Make the standard streams spell what they cannot encode, so that −198 is never ?198."""
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    # An escape is ugly, but unlike a question mark it keeps two names apart.
    spelled = (
        _IN_ASCII.get(symbol) or symbol.encode("ascii", "backslashreplace").decode()
        for symbol in error.object[error.start : error.end]
    )
    return "".join(spelled), error.end
