import numpy as np
import pandas as pd
import pytest

from fairlasso.tables import read_table


def test_every_awkward_input_gives_its_count_and_mean(shared_inputs):
    expected = pd.read_csv(shared_inputs / "expected.tsv", sep="\t")
    assert len(expected)
    for file, target, count, mean in expected[["file", "target", "count", "mean"]].to_numpy():
        values = read_table(shared_inputs / file).values[target]
        assert (values.count(), values.mean()) == (count, pytest.approx(mean, abs=1e-4)), file


@pytest.mark.parametrize(
    ("file", "target", "rows", "mean"),
    [
        ("communities.data", "ViolentCrimesPerPop", 1994, 0.237979),
        ("student-por.csv", "G3", 649, 11.906009),
        ("glassdoor_pay_gap.csv", "Salary", 1000, 94472.653),
        ("montgomery_2023.csv", "Base_Salary", 10291, 90312.165744),
        ("duo_exams_2019.csv", "GEMIDDELD CIJFER CENTRAAL EXAMEN", 11694, 6.443253),
        ("logib_de.xlsx", "Grundlohn (gemäss Beschäftigungsgrad)", 285, 6038.238596),
    ],
)
def test_public_tables_give_their_rows_and_mean(shared_data, file, target, rows, mean):
    table = read_table(shared_data / file)
    assert len(table) == rows
    assert np.mean(table.numbers(target)) == pytest.approx(mean, abs=1e-6)
