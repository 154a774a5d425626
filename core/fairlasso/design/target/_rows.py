"""Which rows are audited, and why each of the others is not."""

import numpy as np
import pandas as pd

from fairlasso._arrays import Mask
from fairlasso._bounds import FEWEST_ROWS
from fairlasso._words import counted, quoted
from fairlasso.design.encoding import MISSING, every_level, find_value
from fairlasso.errors import InputError
from fairlasso.messages import target as messages
from fairlasso.settings import Settings
from fairlasso.tables import Table

# Why a row is left out, as the export says it.
OUTSIDE = "outside where"
NO_TARGET = "no target"
NO_DIVISOR = "no divisor"
NO_TRUTH = "no truth"
ZERO = "zero target"
ABSURD = "absurd target"
UNKNOWN = "unknown value"
NOBODY = "no people"
TOTAL = "a total"


class Rows:
    """The rows that are still in the audit, beginning with those that `where` chooses."""

    def __init__(self, table: Table, settings: Settings) -> None:
        self._table = table
        self.kept: Mask = np.ones(len(table), dtype=bool)
        self.reasons: dict[str, Mask] = {}
        self.notes: list[str] = []
        self.leave_out(OUTSIDE, ~chosen_rows(table, settings))
        if settings.where and self.kept.sum() < FEWEST_ROWS:
            raise InputError(
                f"The choice of rows by {quoted(settings.where)} keeps only "
                f"{counted(int(self.kept.sum()), 'row')}. A fit needs at least {FEWEST_ROWS} "
                "rows, and a verdict a few dozen. Keep more values in `where`."
            )

    def leave_out(self, reason: str, rows: Mask, why: str | None = None) -> None:
        """With `why`, a note names them."""
        rows = rows & self.kept
        if not rows.any():
            return
        self.kept = self.kept & ~rows
        self.reasons[reason] = rows | self.reasons.get(reason, False)
        if why is not None:
            in_file = self._table.in_file(np.flatnonzero(rows))
            self.notes.append(messages.rows_left_out(why, in_file))


def chosen_rows(table: Table, settings: Settings) -> Mask:
    chosen = np.ones(len(table), dtype=bool)
    for name, wanted in settings.where.items():
        categories = every_level(table, name)
        codes = [find_value(table, name, value or MISSING) for value in wanted]
        absent = [value for value, code in zip(wanted, codes, strict=True) if code is None]
        if absent:
            raise InputError(
                f"“{name}” has no value {quoted(absent)}. It has {quoted(categories.levels)}."
            )
        chosen &= np.isin(categories.codes, np.array(codes, dtype=np.intp))
    return chosen


def is_true_of_its_group(marked: Mask, among: Mask, table: Table, settings: Settings) -> Mask:
    """The rows `among` whose compared group is mostly `marked`, and in more rows than one.

    What most of a group has in common is no mistake in a cell: it may be the finding.
    """
    is_shared = np.zeros(len(marked), dtype=bool)
    for name in settings.attributes:
        groups = pd.Series(marked[among]).groupby(table.text(name).to_numpy()[among])
        in_most = groups.transform("mean") > 0.5
        in_several = groups.transform("sum") > 1
        is_shared[among] |= np.asarray(in_most & in_several)
    return is_shared
