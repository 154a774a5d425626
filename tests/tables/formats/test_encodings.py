import pytest

from text_files import CLEAN, noted, read


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        *((name, "Büro €") for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("cp1250", "Księgowość Sprzedaż"),
        ("cp1250", "Oddělení Jiří"),
        ("cp1251", "Бухгалтерия Отдел продаж"),
        ("cp1253", "Λογιστήριο Πωλήσεις"),
        ("cp1254", "Satış Müdürlüğü"),
        ("cp932", "山田太郎 経理部 営業部です"),
        ("mac_roman", "Büro Comptabilité"),
    ],
)
def test_encodings_are_recognised(encoding, words):
    assert read(CLEAN.replace("NA", words).encode(encoding)).values["unit"][2] == words


def test_the_encoding_is_judged_on_the_whole_file():
    table = read(("unit,pay\n" + "Sales,1\n" * 50_000 + "Café,2\n").encode("cp1252"))
    assert table.values["unit"].iloc[-1] == "Café"
    assert noted(table, "cp1252")


def test_one_stray_byte_does_not_garble_utf8():
    table = read("unit,pay\nBüro,1\nZürich,2\n".encode() + b"Caf\xe9,5\n")
    assert table.values["unit"].tolist() == ["Büro", "Zürich", "Café"]
    assert noted(table, "1 byte")


def test_a_letter_that_is_a_symbol_in_another_code_page():
    assert read(CLEAN.replace("NA", "Wrocław").encode("cp1250")).values["unit"][2] == "Wrocław"
