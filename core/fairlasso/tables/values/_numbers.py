"""Number parsing: what each cell of a column could mean, and whether the digits are codes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairlasso._arrays import Mask, Vector
from fairlasso.messages import file_cells as messages
from fairlasso.tables.cells import (
    NULL,
    Strings,
    joined_bytes,
    matches,
    replaced,
    sample,
    strings,
    tidy,
    to_mask,
)
from fairlasso.tables.values._no_answer import MISSING_MARKS
from fairlasso.tables.values._spelling import (
    Spelling,
    is_accounting_zero,
    spelling,
)

_PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|-?inf(?:inity)?", re.I | re.A)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_MARK_SPELLINGS = strings(
    [*MISSING_MARKS, *map(str.upper, MISSING_MARKS), *map(str.title, MISSING_MARKS), "NaN"]
)
# The share of a column's marked cells that must agree before they outweigh anything else.
CONVINCING = 0.05

# A spreadsheet keeps 15 digits of a number, and a float hardly more.
TOO_LONG = 1e15
_POSTCODE_WIDTH = 4
_FEW_CELLS = 2
_FEW_SHARE = 0.05

Details: TypeAlias = tuple[str | int | bool, ...]


@dataclass(frozen=True)
class Remark:
    """Something to tell about a column. Columns with the same message and details share a note."""

    message: Callable[..., str]  # one of `file_cells`
    cells: Mask | None = None  # those that it is about, unless it is about the whole column
    details: Details = ()  # what a message about whole columns takes after their names


@dataclass(frozen=True)
class Scan:
    """Each cell's value if the decimal mark is a point, and if it is a comma."""

    if_point: Vector
    if_comma: Vector
    # Cells that only a decimal point, or only a decimal comma, explains.
    votes: dict[str, int] = field(default_factory=dict)
    unreadable: Mask | None = None
    is_code: bool = False
    is_money: bool = False
    remarks: tuple[Remark, ...] = ()

    @cached_property
    def twofold(self) -> Mask:
        """Cells whose value depends on the decimal mark."""
        return (self.if_point > self.if_comma) | (self.if_point < self.if_comma)

    @cached_property
    def leaning(self) -> int:
        """1 if the column shows a decimal point, -1 if a comma, 0 if too few cells show either."""
        points = self.votes.get(".", 0)
        commas = self.votes.get(",", 0)
        doubtful = 0 if self.if_point is self.if_comma else np.count_nonzero(self.twofold)
        convincing = abs(points - commas) >= CONVINCING * (points + commas + doubtful)
        return int(np.sign(points - commas)) if convincing else 0


def scan_plain(text: Strings) -> Scan | None:
    """The quick way, for a column in which every number is written as a program would."""
    probe = sample(text, 24)
    numbers = [cell for cell in probe if _PLAIN_NUMBER.fullmatch(cell)]
    if len(numbers) < len(probe):
        if len(numbers) + sum(cell.lower() in MISSING_MARKS for cell in probe) < len(probe):
            return None
        values = None
    else:
        values = _cast(text)
    if values is None:
        text = replaced(text, pc.is_in(text, _MARK_SPELLINGS), NULL)
        values = _cast(text)
        if values is None:
            return None
    dotted = [cell for cell in numbers if "." in cell]
    if sum(not _MAYBE_THOUSANDS.fullmatch(cell) for cell in dotted) > len(dotted) / 4:
        return Scan(values, values, votes={".": len(text) - text.null_count})
    content = joined_bytes(text)
    if b"." not in content:
        return Scan(values, values, is_code=_is_code(text, values))
    points = content.count(b".")
    three_places = to_mask(pc.match_like(text, "%_.___"))
    twofold = int(np.count_nonzero(three_places & (np.abs(values) >= 1) & (np.abs(values) < 1000)))
    if points - twofold >= CONVINCING * points:
        return Scan(values, values, votes={".": points - twofold})
    return None


def scan(text: Strings, stored: Vector | None = None) -> Scan:
    """Read each cell by its shape: a million amounts have only a few dozen.

    Where `stored` has a number, that is the cell's value whatever its text.
    """
    stored = np.full(len(text), np.nan) if stored is None else stored
    is_stored = ~np.isnan(stored)
    text = replaced(text, is_stored, NULL)
    text = _ascii_digits(tidy(text))
    text = replaced(text, pc.is_in(pc.utf8_lower(text), _MARK_SPELLINGS), NULL)
    filled = to_mask(text.is_valid())
    text = text.fill_null("")
    shapes, digits = _shapes_and_digits(text)
    encoded = shapes.dictionary_encode()
    names = encoded.dictionary.to_pylist()
    # Each shape has two keys: an even one, and an odd one for cells whose first digit is zero.
    keys = 2 * encoded.indices.to_numpy().astype(np.intp)
    keys[to_mask(pc.starts_with(digits, "0"))] += 1
    counts = np.bincount(keys, minlength=2 * len(names))
    found = _spellings(names, np.flatnonzero(counts).tolist())

    def each(read: Callable[[Spelling], float | None]) -> Vector:
        table = np.full(len(counts), np.nan)
        table[list(found)] = [read(spelled) for spelled in found.values()]
        return np.asarray(table[keys])

    def tally(read: Callable[[Spelling], str]) -> Counter[str]:
        total = Counter[str]()
        for key, spelled in found.items():
            total[read(spelled)] += int(counts[key])
        return total

    remarks = []
    # A word after the number is a unit if most cells have it, and otherwise prose.
    word = ""
    if found:
        commonest, carriers = tally(lambda s: s.word).most_common(1)[0]
        if carriers > np.count_nonzero(filled | is_stored) / 2:
            word = commonest
    found = {key: spelled for key, spelled in found.items() if spelled.word in ("", word)}
    if word:
        remarks.append(Remark(messages.unit_ignored))

    power = each(lambda s: s.power)
    sign = each(lambda s: -1 if s.negative else 1)
    scientific = np.flatnonzero(each(lambda s: s.scientific) == 1)
    readings = []
    for places in (each(lambda s: s.places_if_point), each(lambda s: s.places_if_comma)):
        values = _scaled(digits, power - places)
        for at in scientific[~np.isnan(places[scientific])]:
            values[at] = _scientific(text[at].as_py()) * 10 ** power[at]
        readings.append(np.where(is_stored, stored, sign * values))
    if_point, if_comma = readings
    readable = ~np.isnan(power)
    votes = {
        ".": int(np.count_nonzero(readable & np.isnan(if_comma))),
        ",": int(np.count_nonzero(readable & np.isnan(if_point))),
    }

    zero = np.array([is_accounting_zero(shape) for shape in names])[keys // 2]
    if zero.any():
        if_point[zero] = 0
        if_comma[zero] = 0
        remarks.append(Remark(messages.dashes_as_zero, zero))
    if (power > 0).any():
        remarks.append(Remark(messages.suffixes_multiplied, power > 0))

    currencies = tally(lambda s: s.currency)
    del currencies[""]
    if len(currencies) > 1:
        usual = currencies.most_common(1)[0][0]
        foreign = each(lambda s: s.currency not in ("", usual)) == 1
        if_point[foreign] = np.nan
        if_comma[foreign] = np.nan
        remarks.append(Remark(messages.mixed_currencies, foreign))
    if any(spelled.percent for spelled in found.values()):
        percent = each(lambda s: s.percent) == 1
        bare = (readable | is_stored) & ~percent
        remarks.append(_settle_percentages(if_point, if_comma, percent, bare))

    only_digits = all(names[key // 2].isdigit() for key in found)
    only_digits &= bool((stored[is_stored] == np.floor(stored[is_stored])).all())
    return Scan(
        if_point,
        if_comma,
        votes,
        unreadable=filled & ~readable & ~zero,
        is_code=only_digits and _is_code(text.filter(readable), if_point[readable]),
        is_money=bool(currencies),
        remarks=tuple(remarks),
    )


def _spellings(shapes: list[str], keys: list[int]) -> dict[int, Spelling]:
    """How to read the cells of each key, where they are numbers."""
    found = {}
    for key in keys:
        shape = shapes[key // 2]
        leading_zero = key % 2 == 1
        spelled = spelling(shape, leading_zero) if "9" in shape else None
        if spelled is not None:
            found[key] = spelled
    return found


def _settle_percentages(if_point: Vector, if_comma: Vector, percent: Mask, bare: Mask) -> Remark:
    size = np.abs(np.fmin(if_point, if_comma))
    bare = bare & (size > 0)
    if not bare.any():
        return Remark(messages.percentages_as_written)
    if np.median(size[bare]) <= 1:
        if_point[percent] /= 100
        if_comma[percent] /= 100
        return Remark(messages.percentages_among_fractions, percent)
    return Remark(messages.percentages_among_numbers, percent)


def _cast(text: Strings) -> Vector | None:
    try:
        return np.asarray(text.cast(pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        return None


def _ascii_digits(text: Strings) -> Strings:
    if joined_bytes(text).isascii() or not matches(text, r"[^\P{Nd}0-9]").any():
        return text
    cells = text.to_pylist()
    return strings([re.sub(r"\d", _ascii_digit, cell) if cell else cell for cell in cells])


def _ascii_digit(digit: re.Match[str]) -> str:
    return str(unicodedata.decimal(digit[0]))


def _shapes_and_digits(text: Strings) -> tuple[Strings, Strings]:
    """For "$1,204.5": "$9,999.9" and "12045". Regular expressions take ten times as long."""
    content = np.frombuffer(joined_bytes(text), np.uint8)
    bounds = np.concatenate([[0], np.cumsum(pc.binary_length(text).to_numpy())])
    is_digit = (content >= ord("0")) & (content <= ord("9"))
    digits_before = np.concatenate([[0], np.cumsum(is_digit)])[bounds]
    shapes = np.where(is_digit, np.uint8(ord("9")), content)
    build = pa.LargeStringArray.from_buffers
    return (
        build(len(text), pa.py_buffer(bounds), pa.py_buffer(shapes)),
        build(len(text), pa.py_buffer(digits_before), pa.py_buffer(content[is_digit])),
    )


def _scaled(digits: Strings, exponents: Vector) -> Vector:
    """digits × 10^exponents, through text so that it rounds as the plain spelling would."""
    unknown = np.isnan(exponents)
    powers = pa.array(np.where(unknown, 0, exponents).astype(np.int64), mask=unknown)
    joint = pa.scalar("e", pa.large_string())
    written = pc.binary_join_element_wise(digits, powers.cast(pa.large_string()), joint)
    return np.array(written.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _scientific(cell: str) -> float:
    found = re.search(r"([\d.]+)[eE]([^\d+]?)\+?(\d+)", cell.replace(",", "."))
    if found is None:
        return np.nan
    mantissa, minus, exponent = found.groups()
    sign = "-" if minus else ""
    try:
        return float(f"{mantissa}e{sign}{exponent}")
    except ValueError:
        return np.nan


def _is_code(text: Strings, values: Vector) -> bool:
    """Whether whole numbers would lose something as numbers: leading zeros, or last digits."""
    filled = len(text) - text.null_count
    if np.count_nonzero(values >= TOO_LONG) > filled / 2:
        return not matches(text, "[eEnN]").any()
    return _is_padded(text, values, filled)


def _is_padded(text: Strings, values: Vector, filled: int) -> bool:
    """Codes are padded to a width as a rule. An amount gets a leading zero by mistake."""
    # 00 is one more way to type zero.
    padded = to_mask(pc.starts_with(text, "0")) & (values > 0)
    count = np.count_nonzero(padded)
    if not count or (values < 0).any():
        return False
    widths = pc.binary_length(text).to_numpy(zero_copy_only=False)
    width = np.median(widths[padded])
    if count <= np.count_nonzero((widths < width) & ~padded & (values > 0)):
        return False
    if count >= _FEW_SHARE * filled and (count > _FEW_CELLS or 2 * count >= filled):
        return True
    # Few postcodes of a region may start with a zero, but all are equally long.
    return bool(width >= _POSTCODE_WIDTH and not (widths > width).any())
