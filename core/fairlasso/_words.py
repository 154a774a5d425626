"""Numbers and lists, rounded and worded for people."""

import math
from collections.abc import Iterable
from typing import SupportsInt

from fairlasso._privacy import Confidential


def amount(value: float | None, digits: int = 3) -> str:
    """A figure with about `digits` significant digits, but never cut short of the units."""
    if value is None or not math.isfinite(value):
        return "–"
    size = abs(value)
    if size and not 1e-6 <= size < 1e15:
        text = f"{size:.{digits - 1}e}"
    else:
        decimals = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
        text = f"{size:,.{decimals}f}"
    return f"−{text}" if value < 0 else text


def percent(share: float) -> str:
    """A whole percentage, unless that would round to none or all."""
    points = 100 * share
    if 0 < points < 0.05 or 99.95 <= points < 100:
        return "< 0.1%" if points < 1 else "> 99.9%"
    decimals = 1 if 0 < abs(points) < 10 or 99 < points < 100 else 0
    return f"{points:.{decimals}f}%".replace("-", "−")


def p_figure(p_value: float) -> str:
    return "< 0.001" if p_value < 0.001 else f"{p_value:.{3 if p_value < 0.1 else 2}f}"


def p_text(p_value: float) -> str:
    return f"p = {p_figure(p_value)}".replace("= <", "<")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(items: Iterable[object], limit: int = 8, last: str = "and") -> str:
    """'a, b and c', or the first few and how many more."""
    everything = list(items)
    words = [str(item) for item in everything[:limit]]
    if len(everything) > limit:
        words.append(f"{len(everything) - limit:,} more")
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[str], limit: int = 8) -> str:
    return listed((f"“{name}”" for name in names), limit)


def row_list(positions: Iterable[SupportsInt]) -> str:
    """'2 rows (data rows 4 and 9)', counting from 1 below the header. For an error alone."""
    numbers = [*dict.fromkeys(int(position) + 1 for position in positions)]
    plural = "s" if len(numbers) > 1 else ""
    return f"{counted(len(numbers), 'row')} (data row{plural} {listed(numbers, 10)})"


def about_rows(opening: str, positions: Iterable[SupportsInt]) -> Confidential:
    """A note that tells the analyst which rows, and everyone else how many."""
    rows = [*dict.fromkeys(map(int, positions))]
    return Confidential(f"{opening}: {row_list(rows)}.", f"{opening}: {counted(len(rows), 'row')}.")


def direction(gap: float) -> str:
    return "higher" if gap > 0 else "lower"


def gap_size(in_units: float | None, in_percent: float | None) -> str:
    """A gap in percent where the scale is log, and else in the target's units."""
    return amount(in_units) if in_percent is None else f"{in_percent:,.1f}%".replace("-", "−")


def figure(value: float) -> str:
    """A cell's value or a threshold: no needless zeros, and no comma in a year."""
    if 1_000 < value < 3_000:
        return f"{value:.5g}"
    text = amount(value, 4)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def exact(value: float) -> str:
    """A number that the user gave, with all its digits."""
    return f"{value:.12g}".replace("-", "−") if abs(value) < 10_000 else f"{value:,.12g}"


def sentence(words: str) -> str:
    """With a capital and a full stop. A first word such as base_pay stays as it is."""
    is_plain = words.partition(" ")[0].isalpha() and words.partition(" ")[0].islower()
    return f"{words[0].upper() + words[1:] if is_plain else words}."
