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


def test_a_word_among_padded_numbers_is_a_total_even_if_it_does_not_add_up():
    rows = "".join(f"0{n},S,{100 + n}\n" for n in range(1, 9))
    assert len(read(f"id,unit,pay\n{rows}Total,,7\n")) == 8


def test_a_blank_that_many_rows_have_makes_no_total():
    table = read("name,remark,pay\nA,,100\nB,new,200\nC,,150\nD,,450\n")
    assert len(table) == 4


def test_a_unit_called_total_stays_though_one_of_its_rows_adds_up():
    rows = "A,100\nB,200\nTotal,300\nC,150\nTotal,120\nD,170\nTotal,140\nE,90\n"
    assert len(read(f"unit,pay\n{rows}")) == 8


def test_a_last_row_called_total_that_does_not_add_up_is_reported():
    assert noted(read("name,unit,pay\nA,S,100\nB,S,200\nC,L,150\nTotal,L,120\n"), "Kept row 5")


def test_the_largest_of_a_short_table_is_no_total_for_its_name():
    assert len(read("name,unit,pay\nA,S,100\nB,S,200\nC,L,50\nCafe Total,,210\n")) == 4
