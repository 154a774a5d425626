"""From no evidence, by the question about the columns, to a finding and its repair."""

import numpy as np
import pytest

from fairlasso.datasets._salaries import simulate_districts
from visiting import TABS, Visitor


def uploaded(table, target):
    visitor = Visitor(data="Your own file")
    visitor.upload(table.to_csv(index=False).encode())
    visitor.set("selectbox", "Target", target)
    visitor.press("Run")
    return visitor


def is_repaired(visitor):
    labelled = visitor.audit.labelled
    return (labelled["salary_debiased"] != labelled["salary"]).any()


def test_no_evidence_leads_to_the_question_and_its_answer_to_a_finding():
    visitor = uploaded(simulate_districts()[0], "salary")
    assert (visitor.audit.findings, is_repaired(visitor)) == ((), False)
    next(each for each in visitor.app.radio if "district" in each.label).set_value("clues")
    visitor.press("Search with these answers")
    assert visitor.audit.settings.clues == ("home_district",)
    assert [each.kind for each in visitor.audit.findings] == ["clue_gap"]
    assert is_repaired(visitor)
    for tab in TABS:
        visitor.rerun(tab)
        assert (visitor.errors, visitor.stale) == ("", False)
    visitor.rerun(TABS[0])
    visitor.press("Ask again")
    assert (visitor.audit.settings.clues, visitor.audit.findings) == ((), ())


def test_a_switch_exports_a_repair_that_no_test_supports():
    visitor = uploaded(simulate_districts(400)[0], "salary")
    visitor.rerun(TABS[-1])
    for wanted in (True, False):
        visitor.set("toggle", "Export this repair anyway", wanted)
        assert (is_repaired(visitor), visitor.stale) == (wanted, False)


@pytest.mark.parametrize("gap", [0, 0.3])
def test_every_tab_of_a_decision_with_clues_is_drawn(gap, rng):
    table, underpaid = simulate_districts(1_500)
    table["promoted"] = np.where(rng.random(1_500) < 0.5 - gap * underpaid, "yes", "no")
    visitor = uploaded(table.drop(columns="salary"), "promoted")
    visitor.set("multiselect", "Clues", ["home_district"])
    visitor.press("Run")
    assert visitor.audit.groups_found == bool(gap)
    for tab in [each.label for each in visitor.app.tabs]:
        visitor.rerun(tab)
        assert visitor.errors == ""
