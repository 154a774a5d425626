import numpy as np
import pytest

import fairlasso as fl
import planted
from fairlasso.design import build_design
from fairlasso.findings import measure_gap
from fairlasso.solver import solve
from fairlasso.tables import read_table


@pytest.mark.parametrize("name", ["even", "proxied", "heavy_tails"])
def test_interval_is_as_wide_as_the_estimate_varies(name):
    gaps = []
    for seed in range(40):
        design = build_design(
            read_table(planted.two_groups(name, seed, 600).table), fl.Settings("y")
        )
        gaps.append(measure_gap(design, solve(design.X, design.y), estimated=True, confirmed=True))
    misses = np.array([gap.estimate - 2 * planted.TWO_GROUPS[name].gamma for gap in gaps])
    errors = np.array([(gap.high - gap.low) / 2 / 1.96 for gap in gaps])
    assert np.sqrt(np.mean((misses / errors) ** 2)) == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("choice", [{"gamma": 4_000}, {"method": "paper"}])
def test_a_given_gamma_has_no_interval(payroll, choice):
    gap = fl.audit(payroll, "pay", **choice).summary()["gap"]
    assert (gap["low"], gap["high"]) == (None, None)
