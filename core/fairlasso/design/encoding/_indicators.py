"""One attribute in several yes/no columns, such as black, hispanic and white."""

from collections.abc import Mapping

import numpy as np

from fairlasso._arrays import Mask
from fairlasso._bounds import FEWEST_ROWS
from fairlasso._phrases import words_of
from fairlasso.design import _headings as headings

_OVERLAP = 0.25  # of what chance would give: some people tick two boxes
_IN_NONE = 0.1  # of the rows


def one_attribute(members: Mapping[str, Mask], name: str) -> list[str]:
    """The yes/no columns that are one attribute with `name`, the largest group first.

    There are none where the rows that are in no column are the largest group. Each column's gap
    is against those rows, and that is then right as it is.
    """
    by_size = sorted(members, key=lambda each: (-members[each].sum(), each))
    names = [name]
    for other in by_size:
        if all(_exclude_each_other(members[other], members[each]) for each in names):
            names.append(other)
    names.sort(key=by_size.index)
    in_none = ~np.any([members[each] for each in names], axis=0)
    if len(names) < 2 or in_none.sum() > members[names[0]].sum():
        return []
    # Men and the pregnant exclude each other too, and are no attribute.
    words = [words_of(each) for each in names]
    are_groups = all(headings.names_a_group(w) and not headings.mentions_sex(w) for w in words)
    return names if are_groups or in_none.mean() <= _IN_NONE else []


def _exclude_each_other(one: Mask, other: Mask) -> bool:
    by_chance = one.sum() * other.mean()
    return bool(by_chance >= FEWEST_ROWS and np.sum(one & other) <= _OVERLAP * by_chance)
