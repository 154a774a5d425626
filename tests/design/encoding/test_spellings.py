import pandas as pd
import pytest

from fairlasso._phrases import phrases_of, words_of
from fairlasso.design import levels_of
from fairlasso.design.encoding._spellings import are_answers
from fairlasso.tables.values import is_placeholder, labels_no_answer


def read(cells):
    return levels_of(pd.Series(cells.split(","), dtype="str"))


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        ("F,F,Female,f,M,M,Male", [0, 0, 0, 0, 1, 1, 1]),
        ("F,Female,M", [0, 0, 1]),
        ("F,Female,Woman,M,Man,X", [0, 0, 0, 1, 1, 2]),
        ("H,Hombre,M,Mujer", [0, 0, 1, 1]),
        ("m,männlich,w,weiblich,d,divers", [0, 0, 1, 1, 2, 2]),
        ("N,No,Y,Yes", [0, 0, 1, 1]),
        ("F.,Full time,P.,Part time", [0, 0, 1, 1]),
    ],
)
def test_words_for_the_same_thing_are_one_level(cells, codes):
    assert pd.factorize(read(cells).codes)[0].tolist() == codes


@pytest.mark.parametrize(
    "cells",
    [
        "A,AA,B,BB",
        "A,B,AB,O",
        "M,M1,P,P1",
        "I,II,IV,V,VI",
        "Sales,Sales Support,Care,Care Home",
        "A,B,C,Apprentice,Contractor",
        "S,Sales,Support,C,Care",
        "M,Male,Mujer",
        "M,W,F",
    ],
)
def test_real_levels_stay_apart(cells):
    assert read(cells).distinct == len(cells.split(","))


def test_a_merged_level_is_found_by_any_of_its_spellings():
    levels = read("Female,Female,F,M,M,Male")
    assert levels.levels == ("Female", "M")
    assert [levels.find(each) for each in ("f", " FEMALE", "male", "X")] == [0, 0, 1, None]


def test_among_many_levels_a_letter_is_only_a_letter():
    grades = read(",".join([*"ABCDEFGHJKMU", "Female"]))
    assert len(grades.levels) == 13
    assert grades.answers.all()


@pytest.mark.parametrize(("rows", "fewest"), [(50, 2), (500, 3), (5_000, 5)])
def test_the_longer_the_table_the_more_rows_a_level_needs(rows, fewest):
    cells = ["common"] * rows + ["kept"] * fewest + ["rare", "scarce"] * (fewest - 1)
    assert read(",".join(cells)).pool().levels == ("common", "kept", "(other)")


def test_many_phrases_at_once_are_each_ones_words():
    texts = ["NotStated", "", " n/a ", "Gemäß_§ 3", "two\nlines", "--", "性别 İx"]
    assert phrases_of(texts) == [" ".join(words_of(text)) for text in texts]
    assert phrases_of([]) == []


@pytest.mark.parametrize(
    "text", ["Unknown", "Verweigert", "Inconnu", "Can't say", "Weiß nicht", "N/A"]
)
def test_no_answer_is_known_wherever_it_stands(text):
    assert (are_answers([text]), labels_no_answer(text), is_placeholder(text)) == (
        [False],
        True,
        True,
    )


@pytest.mark.parametrize("text", ["DK", "None", "Refuse", "Refusé", "Vacant", "NAT", "*"])
def test_what_is_no_answer_elsewhere_is_still_a_value_of_a_category(text):
    assert are_answers([text, "other"]) == [True, True]


def test_a_spreadsheet_error_is_no_answer_and_the_end_of_a_scale_is_one():
    assert are_answers(["#REF!", "--", "Ref"]) == [False, False, True]
    assert not any(map(labels_no_answer, ["Not at all sure", "Uninformed", "Declined a lot"]))
