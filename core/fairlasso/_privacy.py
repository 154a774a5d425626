"""The sizes below which a figure would tell about a person and not about a group."""

FEWEST_PEOPLE = 5
FEWEST_ALIKE = 20  # for a rate of 0% or 100%, which gives away everybody's outcome


def tells_about_each(people: int, rate: float | None = None) -> bool:
    return people < (FEWEST_ALIKE if rate in (0, 1) else FEWEST_PEOPLE)
