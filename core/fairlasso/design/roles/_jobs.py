"""One job under two names: a feminine and a masculine title, or a code beside the words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from fairlasso._arrays import Indices, Mask
from fairlasso._bounds import FEWEST_ROWS, NOTICEABLE, SLIPS, SMALL_SHARE
from fairlasso._phrases import words_of
from fairlasso.design._choices import Column
from fairlasso.design.encoding import Categories, every_level, misses, settles
from fairlasso.design.roles._names import some_of
from fairlasso.design.roles._sample import Sample
from fairlasso.messages import columns as messages

_SHORTEST_STEM = 3  # jef-e and jef-a
_LONGEST_ENDING = 4  # Kauf-mann and Kauf-frau


def with_titles_joined(sample: Sample, column: Column, sex: str) -> Column:
    """Otherwise no row would have a comparable row of the other sex."""
    titles = every_level(sample.table, column.name)
    sexes = every_level(sample.table, sex)
    if sexes.distinct < 2:
        return column
    commonest = np.argsort(-sexes.counts[: sexes.distinct], kind="stable")
    one = np.bincount(titles.codes[sexes.codes == commonest[0]], minlength=len(titles.levels))
    other = np.bincount(titles.codes[sexes.codes == commonest[1]], minlength=len(titles.levels))
    least = max(FEWEST_ROWS, SMALL_SHARE * min(one.sum(), other.sum()))
    is_segregated = np.minimum(one, other) <= SLIPS * (one + other)
    if (one + other)[is_segregated].sum() < least:
        return column
    pairs = _pairs_of_forms(titles, one, other, is_segregated)
    # Among thousands of titles, a few small ones look alike by chance, as may any one pair.
    of_one = sum(one[k] for k, _ in pairs)
    of_other = sum(other[k] for _, k in pairs)
    if min(of_one, of_other) < least or len(pairs) < 2:
        return column
    names = tuple((titles.levels[j], titles.levels[k]) for j, k in map(sorted, pairs))
    return replace(column, joined_levels=names, notes=(*column.notes, messages.TITLES_JOINED))


def _pairs_of_forms(
    titles: Categories, one: Indices, other: Indices, is_segregated: Mask
) -> list[tuple[int, int]]:
    """A title of one sex and a title of the other. Some women bear the masculine form."""
    words = [words_of(level) for level in titles.levels[: titles.distinct]]
    by_stems: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for code, title in enumerate(words):
        stems = tuple(word[:_SHORTEST_STEM] if word.isalpha() else word for word in title)
        by_stems[stems].append(code)
    pairs = []
    taken = set[int]()
    for alike in by_stems.values():
        of_one = [code for code in alike if one[code] > other[code]]
        of_other = [code for code in alike if other[code] > one[code]]
        candidates = [
            (_longest_ending(words[j], words[k]), j, k)
            for j, k in product(of_one, of_other)
            if is_segregated[j] or is_segregated[k]
        ]
        for ending, j, k in sorted(candidates):
            if 0 < ending <= _LONGEST_ENDING and taken.isdisjoint((j, k)):
                pairs.append((j, k))
                taken.update((j, k))
    return pairs


def _longest_ending(title: Sequence[str], other: Sequence[str]) -> int:
    """The most letters that a word has beyond the stem that it shares with the other's."""
    longest = 0
    for word, like in zip(title, other, strict=True):
        stem = 0
        while stem < min(len(word), len(like)) and word[stem] == like[stem]:
            stem += 1
        longest = max(longest, len(word) - stem, len(like) - stem)
    return longest


def codes_beside_words(
    sample: Sample, fitted: list[Column], free: list[Column]
) -> Iterator[Column]:
    """Those of `free` that say what a column of `fitted` says in words, each left out."""
    texts = [c for c in fitted if c.role == "category" and not sample.holds_numbers(c.name)]
    if not texts:
        return
    numbers = sample.possible_codes([column for column in free if column.role == "number"])
    categories = [column for column in free if column.role == "category"]
    for code in (*numbers, *categories):
        for words in sorted(texts, key=lambda column: column.name):
            if words is not code and _is_code_of(sample, code, words):
                left_out = code.with_role("left_out", messages.code_for(words.name))
                yield replace(left_out, code_of=words.name, signs=())
                break


def _is_code_of(sample: Sample, code: Column, words: Column) -> bool:
    codes = sample.codes(code)
    named = sample.codes(words)
    if codes.max() < 2 or not 1 / 2 < named.max() / codes.max() < 2:
        return False
    # Two codes may share a title, but leaving the code out must not merge many rows.
    if misses(named, codes) > NOTICEABLE * len(codes) or not settles(codes, named):
        return False
    return 2 * _letters(sample, code) < _letters(sample, words)


def _letters(sample: Sample, column: Column) -> float:
    """The number of letters in an average value of this column."""
    if sample.holds_numbers(column.name):
        return 0.0
    levels = every_level(sample.table, column.name)
    names = some_of(levels.levels[: levels.distinct])
    return float(np.mean([sum(map(str.isalpha, name)) for name in names]))
