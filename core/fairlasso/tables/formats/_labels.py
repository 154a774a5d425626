"""Value labels of Stata and SPSS: which name a category's values, and which mean no answer."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairlasso._arrays import Vector
from fairlasso.messages import files as messages
from fairlasso.tables.cells import cell_text
from fairlasso.tables.values import (
    MISSING_MARKS,
    force_numbers,
    labels_no_answer,
    looks_like_number,
)

_NINES = re.compile(r"-?9+[6-9]")
_HIGH_DIGITS = re.compile(r"[6-9]+")
_NUMBERING = re.compile(r"^\W*\d+\s*[.):=\]-]\s")
_FIGURE = re.compile(r"\d+(?:[,.' ]\d{3})*")
# How far beyond the other values a round end, such as 0 or 100, may lie: whichever is more.
_END_STEPS = 4
_END_SHARE_OF_RANGE = 0.2


@dataclass(frozen=True)
class Labelled:
    """A column with value labels, read both ways."""

    cells: pd.Series  # what an export holds
    levels: pd.Series | None  # None for a column of amounts
    numbers: Vector | None  # NaN for no answer; None if the codes are text


def read_labelled(
    columns: Mapping[str, pd.Series], labels: Mapping[str, Mapping[Any, str]], notes: list[str]
) -> dict[str, Labelled]:
    """Each column in which some value has a label."""
    found: dict[str, Labelled] = {}
    books: dict[str, _Codebook] = {}
    for name, column in columns.items():
        named = {code: text.strip() for code, text in labels.get(name, {}).items() if text.strip()}
        if not named or not column.isin(list(named)).any():
            continue
        if column.dtype == object:
            levels = _levels(column, named)
            found[name] = Labelled(levels, levels, None)
        else:
            books[name] = _Codebook(column, named)

    # A questionnaire words no answer alike throughout, so a clear case settles an unclear one.
    wordings: set[str] = set()
    for book in books.values():
        wordings.update(_wording(book.labels[code]) for code in book.apart)
    missing: dict[str, set[float]] = {}
    no_number: dict[str, set[float]] = {}
    for name, book in books.items():
        silent = book.no_answers(wordings)
        numbers = book.numbers(silent)
        if book.names_levels and book.used_labels - silent:
            # A nominal code that stands apart may still be a real answer: 9 for Other.
            certain = {c for c in book.apart & silent if c < 0 or labels_no_answer(book.labels[c])}
            cells = _levels(columns[name], book.labels)
            found[name] = Labelled(cells, cells.mask(columns[name].isin(certain)), numbers)
            missing[name] = certain
            no_number[name] = silent - certain
        else:
            cells = columns[name]
            if silent:
                cells = cells.astype(object).mask(cells.isin(silent), cells.map(book.labels))
            found[name] = Labelled(cells, None, numbers)
            missing[name] = silent
    amounts = [n for n in books if n not in no_number and books[n].used_labels - missing[n]]
    notes += _notes(missing, no_number, amounts)
    return found


class _Codebook:
    """The values of a numeric column, beside all the codes that have a label."""

    def __init__(self, column: pd.Series, labels: Mapping[Any, str]) -> None:
        self.values = column.to_numpy(dtype=np.float64, na_value=np.nan)
        # Stata also labels its own missing values, .a to .z.
        self.labels = {float(c): text for c, text in labels.items() if not isinstance(c, str)}
        self.used: set[float] = set(np.unique(self.values[np.isfinite(self.values)]).tolist())
        self.used_labels = self.used & self.labels.keys()
        self.names_levels = 2 * len(self.used_labels) >= len(self.used)
        # A point that nobody chose is still a part of the scale.
        self.points = sorted(self.used | self.labels.keys())
        self.apart = self._apart()

    def no_answers(self, wordings: set[str]) -> set[float]:
        """The codes in use that stand apart, or whose label says that there is no answer.

        Only the label tells "Don't know" = 8 after a scale of 1 to 7 from an eighth point.
        """
        silent = set(self.apart)
        for code, label in self.labels.items():
            if self.names_levels:
                worded_alike = _is_customary(code) and _wording(label) in wordings
            else:
                worded_alike = code != 0 and _wording(label) in wordings
                # 99998 is no income, even if a few earn more.
                if _NINES.fullmatch(cell_text(code) or "") and not _cites(label, code):
                    silent.add(code)
            # Of two outcomes, "Refused" is one.
            if len(self.points) > 2 and (worded_alike or labels_no_answer(label)):
                silent.add(code)
        return silent & self.used

    def numbers(self, silent: set[float]) -> Vector:
        """The codes; or the labels, if those are numbers themselves, as Stata's `encode` leaves."""
        numbers = np.where(np.isin(self.values, list(silent)), np.nan, self.values)
        if self.used - silent <= self.labels.keys():
            texts = [self.labels[code] for code in self.used - silent]
            if all(looks_like_number(text) or text.lower() in MISSING_MARKS for text in texts):
                return force_numbers(pd.Series(numbers).map(self.labels).astype(object), ".")
        return numbers

    def _apart(self) -> set[float]:
        """Labelled codes that do not continue the range of the answers, at either end."""
        answers = self._sure_answers()
        if len(answers) < 2:
            return set()
        low = answers[0]
        high = answers[-1]
        step = float(np.median(np.diff(answers)))
        above = [code for code in self.points if code > high]
        below = [code for code in reversed(self.points) if code < low]
        too_high = self._beyond(above, high, step, high - low)
        too_low = self._beyond(below, low, step, high - low)
        scale = set(self.points) - set(too_high) - set(too_low)
        # Negative codes are answers only on a scale such as −3 to 3.
        if low >= 0 and min(scale) != -max(scale):
            scale = {code for code in scale if code >= 0}
        return set(self.points) - scale

    def _sure_answers(self) -> list[float]:
        """The unlabelled values; or, where most have labels, the run of codes that the scale is."""
        unlabelled = self.used - self.labels.keys()
        if not self.names_levels:
            return sorted(unlabelled)
        counts = [code for code in self.points if code >= 0]
        run = [code for at, code in enumerate(counts) if code == counts[0] + at]
        if 2 * len(run) > len(counts):
            return sorted({*run, *unlabelled})
        ordinary = [code for code in self.points if not _is_customary(code)]
        return sorted({*ordinary, *unlabelled})

    def _beyond(self, outward: list[float], edge: float, step: float, span: float) -> list[float]:
        """The codes from the first that is too far out to be an end point or a top code."""
        for at, code in enumerate(outward):
            reach = step
            if _cites(self.labels[code], code):
                reach = max(step, span)
            elif code == 1 or code % 10 == 0:
                reach = max(min(_END_STEPS * step, span), _END_SHARE_OF_RANGE * span, step)
            if abs(code - edge) > reach and not np.isclose(abs(code - edge), reach):
                return outward[at:]
            edge = code
        return []


def _is_customary(code: float) -> bool:
    """Whether surveys use the code for no answer: −1, 8, 77 or 998."""
    return code < 0 or _HIGH_DIGITS.fullmatch(cell_text(code) or "") is not None


def _cites(label: str, code: float) -> bool:
    """Whether the label gives the code as an amount, as "89 or older" and "over 88" do."""
    figures = _FIGURE.findall(_NUMBERING.sub("", label))
    return any(abs(float(re.sub(r"\D", "", figure)) - code) <= 1 for figure in figures)


def _wording(label: str) -> str:
    return _NUMBERING.sub("", label).casefold()


def _levels(column: pd.Series, labels: Mapping[Any, str]) -> pd.Series:
    """Each value's label, or else the value. Two codes with one label stay apart."""
    codes, distinct = pd.factorize(column, sort=True)
    names = [labels.get(value) or cell_text(value) or "" for value in distinct]
    repeats = Counter(names)
    levels = [
        f"{name} ({cell_text(value)})" if repeats[name] > 1 else name
        for name, value in zip(names, distinct, strict=True)
    ]
    return pd.Series(pd.Categorical(np.array([*levels, None], dtype=object)[codes]))


def _notes(
    missing: Mapping[str, set[float]], no_number: Mapping[str, set[float]], amounts: list[str]
) -> list[str]:
    notes = []
    if any(missing.values()):
        notes.append(messages.codes_for_no_answer(_as_written(missing)))
    if amounts:
        notes.append(messages.labelled_values_as_numbers(amounts))
    if no_number:
        notes.append(messages.labels_as_categories(list(no_number), _as_written(no_number)))
    return notes


def _as_written(codes: Mapping[str, set[float]]) -> dict[str, list[str]]:
    """The codes as text and in order, for each column that has any."""
    written = {}
    for name, own in codes.items():
        if own:
            written[name] = [str(cell_text(code)) for code in sorted(own)]
    return written
