"""Why each column has its role, how it was read, and what was guessed about it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso._words import counted, listed, quoted

# Why a column is in the fit.
CHOSEN = "your choice"
NUMBERS = "numbers"
CODES = "codes"
DATES = "dates, counted in years"
TICK_BOX = "one value or blank, read as yes or no"
SCORE = "the score"
EXPLAINS_TARGET = "helps to explain the target"


def text_with_values(count: int) -> str:
    return f"text with {counted(count, 'value')}"


# Why a column is left out: because of the settings.
KNOWN_ATTRIBUTE = "the known attribute, kept out of the fit"
PROBABILITY = "the probability, kept out of the fit"
CLUE = "a clue, kept out of the fit"
PERSON = "says whom each row is about"
NOT_NAMED = "not among the predictors named"
ONLY_THE_SCORE = "a score is checked against its truth alone"
HAS_BLANKS = "has blank cells"

# Because of its own heading and cells.
EMPTY = "empty"
MOSTLY_EMPTY = "mostly empty"
CONSTANT = "constant"
ROW_INDEX = "a row index"
ROW_COUNTER = "a row counter"
BOOKKEEPING = "bookkeeping that says nothing about the row"
SURVEY_WEIGHT = "a survey weight"
IDENTIFIER = "an identifier"
IDENTIFIERS_OR_NAMES = "identifiers or names"
CONTACT_DETAILS = "names or contact details"
NAMES_OF_PEOPLE = "names of people"
FREE_TEXT = "free text"
ADDED_EARLIER = "added by an earlier audit"
SOURCE_OF_TARGET = "the target was computed from it"

# Because of how it relates to the target.
RESTATES_TARGET = "restates the target"
IN_BANDS = "restates the target in bands"
AS_A_RANK = "restates the target as a rank within a category"
AT_RATES = "restates the target at a few rates"
PART_OF_A_SUM = "restates the target as part of a sum"
PART_OF_A_PRODUCT = "restates the target as part of a product"
DECIDES = "decides the target by itself"
MANY_RARE_VALUES = "many rare values, such as names or remarks, that explain nothing of the target"

# Because of how it relates to another column.
RESTATES_COUNTS = "restates the counts"
RESTATES_ATTRIBUTE = "restates the known attribute"
COMBINES_ATTRIBUTE = "combines the known attribute with another column"
RESTATES_PROBABILITY = "restates the probability"
FIXES_PROBABILITY = "determines the probability, so adjusting for it would hide the gap"
IDENTIFIES_PEOPLE = "identifies people or units that have several rows"


def code_for(column: str) -> str:
    return f"a code for “{column}”, which says the same in words"


# Signs that a column may not belong. Each can follow "It".
FOLLOWS_TARGET = "goes very closely with the target"
HEADED_LIKE_TARGET = "has a heading like the target's"
GIVES_TARGET = "gives the target exactly, with a few other columns"
BANDS_OF_TARGET = "cuts the target into bands that never overlap"
SETTLES_OUTCOME = "all but settles the outcome, by its value or by being filled in"
TELLS_ATTRIBUTE = "nearly tells who is in which group"
HEADED_LIKE_ATTRIBUTE = "has a heading like the attribute's"


def shows_signs(signs: Iterable[str]) -> str:
    """The reason for a column that starts left out because of them."""
    return listed(signs)


# Notes on how a column was read. Each follows the names of the columns that have it.
NAMES_NUMBERED = "the values may be people's names, so they are shown as numbers"
SYNONYMS_JOINED = (
    "an initial or another word for a value, such as F for Female, counts as the usual one"
)
TITLES_JOINED = (
    "titles that differ only in their ending, and are each held by one sex, count as the feminine "
    "and masculine forms of one title"
)
NOT_WEIGHTED = (
    "the rows are not weighted by it, so the figures describe this table and not a population"
)
READ_AS_CODES = (
    "numbers read as codes, since a separate effect for each value fits clearly better than a "
    "straight line"
)
KEPT_THOUGH_BLANK = "mostly blank, but kept, since a blank or a value helps to explain the target"
KEPT_AS_A_COUNT = (
    "its heading suggests an identifier, but it is kept as a number, since it helps to explain "
    "the target"
)


def columns_left_out(reasons: Mapping[str, str]) -> list[str]:
    """From each column's reason: one note for all the columns that share it."""
    sharing = defaultdict(list)
    for column, reason in reasons.items():
        sharing[reason].append(column)
    return [
        f"{counted(len(columns), 'column')} left out ({reason}): {quoted(columns, 25)}."
        for reason, columns in sharing.items()
    ]


def how_columns_were_read(notes: Mapping[str, Sequence[str]]) -> list[str]:
    """From each column's notes: each note once, for all the columns that have it."""
    sharing = defaultdict(list)
    for column, own in notes.items():
        for note in dict.fromkeys(own):
            sharing[note].append(column)
    return [f"{quoted(columns, 25)}: {note}." for note, columns in sharing.items()]


# Repairs to the predictors. Each takes a count for every column that needed it.
def blanks_filled(rows: Mapping[str, int]) -> str:
    repair = "In the search for hidden groups, a blank is filled with its column's median"
    return _repaired(repair, rows, "row")


def far_numbers_read_as_blank(rows: Mapping[str, int]) -> str:
    repair = "A number far outside its column's range, such as −9 or 999, is read as a blank"
    return _repaired(repair, rows, "row")


def spellings_joined(spellings: Mapping[str, int]) -> str:
    repair = "Spellings that differ only in capitals or spaces count as the usual one"
    return _repaired(repair, spellings, "spelling")


def blanks_as_a_value(rows: Mapping[str, int]) -> str:
    repair = "In the search for hidden groups, a blank in a category counts as a value of its own"
    return _repaired(repair, rows, "row")


def rare_values_pooled(values: Mapping[str, int], label: str) -> str:
    repair = f"In the search for hidden groups, rare values are pooled as {label}"
    return _repaired(repair, values, "value")


def _repaired(repair: str, counts: Mapping[str, int], unit: str) -> str:
    where = [f"“{column}” ({counted(count, unit)})" for column, count in counts.items()]
    return f"{repair}: {listed(where, 12)}."


def weights_withheld(columns: Iterable[str]) -> str:
    return (
        f"A value that fewer than {FEWEST_PEOPLE} people have can be in the fit, but its weight is "
        f"withheld, since it would reveal something about them: {quoted(columns, 12)}."
    )


# Guesses: what was assumed, the opening of a sentence on the alternative, and its button.
def was_read_as_codes(column: str) -> str:
    return f"“{column}” was read as codes."


def with_a_straight_line(column: str) -> str:
    return f"With “{column}” as a straight line"


READ_AS_A_NUMBER = "Read it as a number"


def titles_were_joined(column: str) -> str:
    return f"In “{column}”, a title's feminine and masculine forms were taken for one job."


WITH_TITLES_APART = "With the titles apart"
KEEP_TITLES_APART = "Keep them apart"
