"""The fitted rows and their groups, back in the target's units."""

from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.design import Design
from fairlasso.solver import Fit


@dataclass(frozen=True, eq=False)
class Split:
    """One entry for each row that the fit learned from."""

    rows: Indices  # positions in the table
    design_rows: Indices  # positions in X
    actual: Vector
    expected: Vector
    residual: Vector  # y − b − Xw, on the fitted scale
    p_higher: Vector
    higher: Mask

    def __len__(self) -> int:
        return len(self.rows)

    def means(self, values: Vector) -> tuple[float | None, float | None]:
        """In the higher group and in the lower; None for a group with no rows."""
        high, low = values[self.higher], values[~self.higher]
        return float(high.mean()) if len(high) else None, float(low.mean()) if len(low) else None

    def difference(self, values: Vector) -> float | None:
        high, low = self.means(values)
        return None if high is None or low is None else high - low

    def least_certain(self, count: int) -> Indices:
        """Positions of the rows nearest the border between the groups."""
        hard = np.isin(self.p_higher, (0.0, 1.0)).all()
        doubt = np.abs(self.residual if hard else self.p_higher - 0.5)
        nearest = np.argpartition(doubt, min(count, len(self)) - 1)[:count]
        return nearest[np.argsort(doubt[nearest])]


def split_of(design: Design, fit: Fit) -> Split:
    kept = np.flatnonzero(~fit.outliers)
    rows = design.rows[kept]
    expected, residual = fit.expected[kept], (design.y - fit.expected)[kept]
    if (model := fit.mixture) and (censoring := model.censoring(design.y[kept])) is not None:
        # A row on the floor may be any distance below it, so it is no higher than its group.
        centre = fit.gamma * fit.labels[kept]
        residual = np.where(censoring * (residual - centre) < 0, centre, residual)
        expected = np.clip(expected, model.floor, model.ceiling)
    return Split(
        rows=rows,
        design_rows=kept,
        actual=design.target.values[rows],
        expected=design.scale.to_units(expected),
        residual=residual,
        p_higher=fit.p_higher[kept],
        higher=fit.labels[kept] > 0,
    )
