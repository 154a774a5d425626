"""Whether some rows are about so few people that a figure would tell about them."""

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._privacy import FEWEST_PEOPLE

_GLANCE = 200


def too_few_people(rows: Mask, subjects: Indices | None) -> bool:
    """Without `subjects`, each row is another person."""
    if subjects is None:
        return int(np.count_nonzero(rows)) < FEWEST_PEOPLE
    about = subjects[rows]
    return all(len(pd.unique(part)) < FEWEST_PEOPLE for part in (about[:_GLANCE], about))


def unusual(values: Vector | Mask) -> Mask:
    """The rows that differ from the middle value: few, where nearly all share one."""
    glance = np.sort(values[:: max(1, len(values) // 100)])
    return np.asarray(values != glance[len(glance) // 2])
