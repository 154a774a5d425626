import pytest

import fairlasso as fl


@pytest.mark.parametrize(
    ("name", "median", "spread", "survey"),
    [
        ("Sampling weight", 80, 0.2, True),
        ("PERWT", 900, 0.6, True),
        ("Hochrechnungsfaktor", 120, 0.5, True),
        ("weight", 900, 0.6, True),
        ("gewicht", 1, 0.05, True),
        ("weight", 78, 0.18, False),
        ("body weight", 900, 0.6, False),
        ("growth", 1, 0.05, False),
    ],
)
def test_a_survey_weight_is_not_fitted_and_the_user_is_told(
    payroll, rng, name, median, spread, survey
):
    table = payroll.assign(**{name: median * rng.lognormal(0, spread, 200)})
    result = fl.audit(table, "pay")
    assert any(each.column == name for each in result.design.features) != survey
    assert any("not weighted" in note for note in result.summary()["notes"]) == survey


def test_a_staff_number_is_known_before_a_remark_in_brackets(payroll, rng):
    name = "Laufnummer (Personalnummer, ID, etc.)"
    table = payroll.assign(**{name: rng.choice(9_000, 200, replace=False)})
    (column,) = (each for each in fl.audit(table, "pay").design.columns if each.name == name)
    assert column.reason == "an identifier"
