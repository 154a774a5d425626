"""The rows that lie furthest below what is expected of them, in the file's own terms."""

import numpy as np
import pandas as pd

from fairlasso.design import Design
from fairlasso.findings._debias import Repair
from fairlasso.tables import Table


def list_shortfalls(table: Table, design: Design, repair: Repair, effect: float) -> pd.DataFrame:
    """`effect` is that at which everyone is expected to be, such as the highest group's."""
    expected = design.target.in_file_terms(repair.rows, repair.expected_at(effect))
    value = design.target.own[repair.rows]
    order = np.argsort(value - expected, kind="stable")
    order = order[(value < expected)[order]]
    rows = repair.rows[order]
    shortfall = (expected - value)[order]
    frame = pd.DataFrame(
        {
            "row": table.in_file(rows),
            "value": value[order],
            "expected": expected[order],
            "shortfall": shortfall,
            "running_cost": shortfall.cumsum(),
            "level": np.array(repair.levels)[repair.codes[order]],
            "few_peers": (repair.unsure | repair.suspect)[order],
        }
    )
    name = identifier(design)
    if name is not None:
        frame["identifier"] = table.cells[name].iloc[rows].to_numpy()
    return frame


def of_lower_levels(found: pd.DataFrame, repair: Repair) -> pd.DataFrame:
    """The part of the list that a repair would raise."""
    lower = [repair.levels[code] for code in np.flatnonzero(repair.effects < repair.ceiling)]
    found = found[found["level"].isin(lower)]
    return found.assign(running_cost=found["shortfall"].cumsum()).reset_index(drop=True)


def expectation_parts(design: Design, repair: Repair, row: int) -> dict[tuple[str, ...], float]:
    """What each column adds to an attribute's expectation of this row, largest first."""
    assert repair.expectation is not None
    parts = repair.expectation.parts(int(np.searchsorted(design.rows, row)))
    return dict(sorted(parts.items(), key=lambda pair: -abs(pair[1])))


def identifier(design: Design) -> str | None:
    """The file's own column that says whom a row is about."""
    keys = [c for c in design.columns if c.kind == "left_out" and c.personal and not c.otherwise]
    keys = [column for column in keys if column.is_an_identifier] or keys
    return next((c.name for c in sorted(keys, key=lambda column: not column.identifies)), None)
