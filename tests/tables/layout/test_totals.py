import pytest

from text_files import noted, read


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("A,S,100\nB,S,200\nC,L,150\nTOTAL,,450", "ABC"),
        ("Total,,450\nA,S,100\nB,S,200\nC,L,150", "ABC"),
        ("A,S,100\nB,S,200\nC,L,150\n,,450", "ABC"),
        ("A,S,100\nB,S,200\nC,L,150\nKopā,,450", "ABC"),
        ("A,S,100\nB,S,200\n,S Total,300\nC,L,150\n,L Total,150\n,Grand Total,450", "ABC"),
        ("A,S,100\nB,S,200\nC,L,150\nAverage,,150\nMax,,200", "ABC"),
        ("A,S,100\nB,S,200\nC,L,150\nTotal,,470", "ABC"),
        ("A,S,100\nTotal,S,900\nC,L,150", ["A", "Total", "C"]),
        ("A,S,100\nB,L,150\nMax,S,150", ["A", "B", "Max"]),
        ("A,S,1\nB,S,2\nC,Total Rewards,3\nD,L,3", "ABCD"),
        ("A,S,100\nB,S,200\nC,L,300", "ABC"),
    ],
)
def test_totals_go_and_namesakes_stay(rows, kept):
    table = read(f"name,unit,pay\n{rows}\n")
    assert table.values["name"].tolist() == list(kept)
    assert noted(table, "a total or summary") == (len(kept) <= rows.count("\n"))


def test_a_firm_called_total_stays_even_with_a_gap():
    table = read("firm,staff,sales\nA,5,100\nTotal,,900\nB,7,150\nC,9,120\n")
    assert len(table) == 4
    assert noted(table, "Kept row 3")


def test_a_subtotal_is_found_deep_in_a_long_file():
    block = "x,S,100\n" * 10_001
    assert len(read(f"name,unit,pay\n{block}Subtotal,,1000100\n{block}")) == 20_002
