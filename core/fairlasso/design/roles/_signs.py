"""Signs of a bad control: a column that follows from the target, or from the attribute.

The data cannot say which column came first (Cinelli, Forney and Pearl, 2024). So a sign only puts
a column at the top of the review, and it takes two to start it left out.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector, band_ends
from fairlasso._bounds import FEWEST_A_SIDE, LONG_CATEGORY
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings
from fairlasso.design._choices import Column, Sign
from fairlasso.design.encoding import MAX_STEPS, every_level, has_more_values, one_attribute
from fairlasso.design.roles._formulas import terms_of_a_sum
from fairlasso.design.roles._offers import is_about_as_large
from fairlasso.design.roles._sample import FEW_STEPS, MAX_CANDIDATES, Sample, correlations
from fairlasso.design.roles._separation import separation
from fairlasso.design.target import yes_rows

_GLANCE = 5_000  # rows
# Of the variance of the target's ranks. In real tables, copies reached 0.46 to 0.96 of it, and fair
# numbers 0.44.
_FOLLOWS = 0.45
# Of the variance of two equal groups' membership. Height tells half of sex, and among heads of
# households being married tells four fifths. A like heading makes less enough.
_TELLS = 0.9
_TELLS_IF_ALIKE = 2 / 3
_BINS = 10


def starts_left_out(signs: Sequence[Sign]) -> bool:
    return len(signs) > 1 or Sign.SETTLES_OUTCOME in signs


def find_signs(
    sample: Sample, columns: list[Column], target: str, attributes: list[Column]
) -> dict[str, tuple[Sign, ...]]:
    """By name, for those of `columns` that show any."""
    columns = sorted(columns, key=lambda column: column.name)
    numbers = [c for c in columns if c.kind == "number" and sample.holds_numbers(c.name)]
    some = sample.glance(_GLANCE)
    X = sample.numbers([column.name for column in numbers])[some]
    shares = correlations(X, sample.y[some], 2 * FEWEST_A_SIDE, of_ranks=True) ** 2
    found = [*_of_the_target(sample, numbers, shares, target)]
    if sample.is_yes_or_no:
        separating = (c for c in columns[:MAX_CANDIDATES] if separation(sample, c))
        found += [(column.name, Sign.SETTLES_OUTCOME) for column in separating]
    else:
        terms = terms_of_a_sum(X, sample.y[some], at_any_weights=True)
        found += [(numbers[j].name, Sign.GIVES_TARGET) for j in terms]
    for attribute in attributes:
        found += _of_the_attribute(sample, columns[:MAX_CANDIDATES], attribute)
    found += _of_the_largest_group(sample, columns[:MAX_CANDIDATES], attributes)
    signs = defaultdict(list)
    for name, sign in dict.fromkeys(found):
        signs[name].append(sign)
    return {name: tuple(own) for name, own in signs.items()}


def _of_the_target(
    sample: Sample, numbers: list[Column], shares: Vector, target: str
) -> Iterator[tuple[str, Sign]]:
    """`shares` are what each column explains of the variance of the target's ranks."""
    target_words = words_of(target)
    is_pay = headings.names_pay(target_words) or headings.names_a_part_of_pay(target_words)
    for column, share in zip(numbers, shares, strict=True):
        words = words_of(column.name)
        values = sample.amounts(column)
        if is_pay:
            # A step is headed like pay too, but takes few values.
            is_family = headings.names_own_pay(words) and has_more_values(values, LONG_CATEGORY)
        else:
            is_family = headings.share_a_word(words, target_words)
        follows = share > _FOLLOWS and (is_family or not _is_time_or_a_scale(words, values, sample))
        if (is_family or follows) and _is_looked_up(values, sample.y):
            continue
        if is_family:
            yield column.name, Sign.HEADED_LIKE_TARGET
        if follows:
            yield column.name, Sign.FOLLOWS_TARGET


def _is_time_or_a_scale(words: list[str], values: Vector, sample: Sample) -> bool:
    """Hours, years and grades often set most of the target, and honestly. "Prior year" is none."""
    if not has_more_values(values, FEW_STEPS):
        return True
    is_headed_so = headings.names_time(words) or headings.names_a_grade(words)
    return is_headed_so and not is_about_as_large(values, sample.y)


def _is_looked_up(values: Vector, y: Vector) -> bool:
    """Whether it comes from a table, as a job's points or its range's midpoint do.

    Its few values then recur, and lie unevenly. Those of a rounded copy or a decile lie evenly.
    """
    distinct, rows = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(distinct) < 3 or np.median(rows) < 2 or 4 * len(distinct) > len(np.unique(y)):
        return False
    steps = np.diff(distinct)
    return bool(np.isclose(steps, np.median(steps), rtol=0.01).mean() < 0.5)


def _of_the_attribute(
    sample: Sample, columns: list[Column], attribute: Column
) -> Iterator[tuple[str, Sign]]:
    if has_more_values(sample.table.values[attribute.name], LONG_CATEGORY):
        return
    levels = every_level(sample.table, attribute.name).at(sample.rows)
    # Beside a lone answer, as in a tick box, a blank means no.
    known = (levels.answers | (levels.answers.sum() < 2))[levels.codes]
    groups = levels.codes[known]
    attribute_words = words_of(attribute.name)
    for column in columns:
        words = words_of(column.name)
        is_alike = headings.share_a_word(words, attribute_words) or headings.names_a_group(words)
        if (headings.names_a_job(words) or headings.names_time(words)) and not is_alike:
            continue  # if jobs or hours part the groups, it is true that few rows are comparable
        told = _share_told(_levels_or_bins(sample, column)[known], groups)
        if told > (_TELLS_IF_ALIKE if is_alike else _TELLS):
            yield column.name, Sign.TELLS_ATTRIBUTE
            if is_alike:
                yield column.name, Sign.HEADED_LIKE_ATTRIBUTE


def _of_the_largest_group(
    sample: Sample, columns: list[Column], attributes: list[Column]
) -> Iterator[tuple[str, Sign]]:
    """Beside "white", the gap of "black" would be against the few who are neither."""

    def members_of(candidates: list[Column]) -> dict[str, Mask]:
        members = {}
        for column in candidates:
            if has_more_values(sample.table.values[column.name], 2):
                continue
            rows = yes_rows(every_level(sample.table, column.name).at(sample.rows))
            if rows is not None:
                members[column.name] = rows
        return members

    compared = members_of(attributes)
    if not compared:
        return
    members = compared | members_of(columns)
    for name in compared:
        groups = one_attribute(members, name)
        if not groups:
            continue
        largest = groups[0]
        yield largest, Sign.TELLS_ATTRIBUTE
        if headings.names_a_group(words_of(largest)):
            yield largest, Sign.HEADED_LIKE_ATTRIBUTE


def _levels_or_bins(sample: Sample, column: Column) -> Indices:
    if column.kind == "category":
        return sample.codes(column)
    values = sample.amounts(column)
    if not has_more_values(values, MAX_STEPS):
        return sample.codes(column)
    known = values[~np.isnan(values)]
    cuts = band_ends(known, _BINS)
    return np.where(np.isnan(values), _BINS, np.searchsorted(cuts, values))


def _share_told(codes: Indices, groups: Indices) -> float:
    """How well the levels part some group from the largest: 1 if the two share none."""
    levels = int(codes.max()) + 1
    if levels > LONG_CATEGORY:
        return 0.0
    counts = np.bincount(groups * levels + codes, minlength=(groups.max() + 1) * levels)
    counts = counts.reshape(-1, levels)
    # A group with fewer rows than there are levels stands apart by chance.
    counts = counts[counts.sum(axis=1) >= max(FEWEST_A_SIDE, levels)]
    if len(counts) < 2:
        return 0.0
    shares = counts / counts.sum(axis=1, keepdims=True)
    largest = shares[counts.sum(axis=1).argmax()]
    overlap = 2 * shares * largest / np.maximum(shares + largest, 1e-300)
    return float(1 - overlap.sum(axis=1).min())
