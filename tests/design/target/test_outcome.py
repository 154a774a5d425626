import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.design import read_terms
from fairlasso.tables import read_table

YES = np.arange(60) % 3 == 0


def counted(values, **choices):
    table = read_table(pd.DataFrame({"x": np.sin(np.arange(60)), "y": values}))
    return read_terms(table, fl.Settings("y", **choices).for_table(table)).target.values


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        (True, False),
        (1, 0),
        ("Yes", "no"),
        ("Y", "N"),
        ("TRUE", "FALSE"),
        ("ja", "nein"),
        ("sí", "no"),
        ("x", None),
        (1, np.nan),
    ],
)
def test_yes_is_counted_in_any_usual_spelling(yes, no):
    assert list(counted([yes if each else no for each in YES])) == list(YES)


def test_spellings_may_be_mixed_and_an_unknown_outcome_is_none():
    values = np.where(YES, np.resize(["Yes", "1", "true", "Y"], 60), np.resize(["no", "0"], 60))
    assert list(counted(values, positive="no")) == list(~YES)
    for unknown in ("Unknown", -9):
        assert np.isnan(counted([unknown, *(1 * YES)[1:].tolist()])).sum() == 1


def test_a_target_of_words_works_once_one_is_named():
    values = np.where(
        YES, "hired", np.resize(["rejected", "withdrawn", "declined", "rejected"], 60)
    )
    assert list(counted(values, positive="Hired")) == list(YES)
    with pytest.raises(fl.InputError, match="Name the value to count"):
        counted(values)


@pytest.mark.parametrize(
    ("values", "choices", "cause"),
    [
        (
            np.where(YES, "granted", "declined"),
            {},
            "holds “declined” and “granted”. Name the value",
        ),
        (1 + YES, {}, "Name the value"),
        (YES, {"positive": "maybe"}, "no value “maybe”"),
        (YES, {"log": True}, "cannot have `log`"),
        (YES, {"debias_by": "x"}, "cannot have `debias_by`"),
        (YES, {"truth": "x"}, "its truth must be too"),
    ],
)
def test_an_unusable_choice_is_explained(values, choices, cause):
    with pytest.raises(fl.InputError, match=cause):
        counted(values, **choices)


def test_several_values_can_be_counted():
    codes = np.resize([1, 2, 3, 4, 5], 60)
    assert list(counted(codes, positive=[1, 2.0])) == list(codes < 3)
    assert fl.Settings("y", positive=[1]).positive == "1"


def test_a_letter_beside_y_is_a_code():
    values = np.resize(["Y", "N", "X", "yes"], 60)
    assert list(counted(values, positive="Y")) == list(np.isin(values, ["Y", "yes"]))
    assert list(counted(values, positive="X")) == list(values == "X")
    with pytest.raises(fl.InputError, match="Name the value"):
        counted(values)


def test_a_refusal_is_an_outcome():
    values = np.resize(["Grant", "Refusal", "Withdrawn"], 60)
    assert list(counted(values, positive="Grant")) == list(values == "Grant")
