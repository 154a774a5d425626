"""A small clean CSV, and ways to read its variations."""

from fairlasso.tables import ReadOptions, read_bytes

CLEAN = "id,unit,pay\n01,None,100.5\n02,Sales,210\n03,NA,330\n04,Sales,470\n"
PAY = [100.5, 210, 330, 470]


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return read_bytes(data, "pay.csv", ReadOptions(**options))


def noted(table, phrase):
    return any(phrase in note for note in table.notes)
