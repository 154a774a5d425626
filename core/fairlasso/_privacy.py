"""The size below which a figure would tell about a person and not about a group."""

FEWEST_PEOPLE = 5
