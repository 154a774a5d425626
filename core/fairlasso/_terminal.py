"""Printing to streams that lack some symbols, as redirected ones do on Windows, or that close."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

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


@contextmanager
def reader_may_leave() -> Iterator[None]:
    """End quietly when the program that reads the output has seen enough, as `head` does."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    # An escape is ugly, but unlike a question mark it keeps two names apart.
    spelled = (
        _IN_ASCII.get(symbol) or symbol.encode("ascii", "backslashreplace").decode()
        for symbol in error.object[error.start : error.end]
    )
    return "".join(spelled), error.end
