import numpy as np
import pandas as pd
import pytest

import fairlasso as fl
from fairlasso.design import describe_columns
from fairlasso.tables import read_table


@pytest.fixture
def staff():
    """600 people under Finnish headings, which tell the audit nothing. Women get 2,000 less."""
    rng = np.random.default_rng(0)
    sex = rng.choice(["N", "M"], 600)
    unit = rng.choice(["Hoito", "Myynti", "Talous"], 600)
    years = rng.integers(0, 35, 600)
    pay = 50_000 + 600 * years + 4_000 * (unit == "Myynti") - 2_000 * (sex == "N")
    pay = (pay + rng.normal(0, 2_000, 600)).round(2)
    return pd.DataFrame({"ryhmä": sex, "yksikkö": unit, "vuodet": years, "palkka": pay})


@pytest.fixture
def described():
    """Each column of a table like `staff`, by name."""

    def describe(table, **choices):
        settings = fl.Settings("palkka", **{"compare": "ryhmä"} | choices)
        return {column.name: column for column in describe_columns(read_table(table), settings)}

    return describe
