"""What a column's name says about its content."""

import re
import unicodedata


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_KEY = _set("id uuid guid key ident identifier empid userid rowid pernr matricule")
_SERIAL = _set("no nr num number nummer numero code index idx row record")
_SERIAL_ENDINGS = ("nummer", "number")
_CODE = _set("zip zipcode postcode postal plz fips code naics sic isco")
_PERSONAL = _set(
    "surname firstname lastname fullname forename username initials email mail phone telephone "
    "mobile ssn iban passport vorname nachname prenom apellido apellidos achternaam voornaam"
)
_NAME = _set("name names nom naam nombre nome namn navn")
_NAME_PART = _set("first last full given family middle maiden preferred legal display user")
_PERSON = _set(
    "employee emp staff worker person student pupil patient customer client applicant candidate "
    "manager supervisor boss teacher reviewer mitarbeiter medewerker"
)
_BOOKKEEPING = _set("fold")
_OUTCOME = _set(
    "salary pay wage wages income earnings compensation lohn grundlohn gehalt salaire salario "
    "salaris loon target y"
)


def words_of(header: str) -> list[str]:
    """'EmployeeID (new)' → employee, id, new."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def names_a_key(words: list[str]) -> bool:
    return bool(words) and not _KEY.isdisjoint((words[0], words[-1]))


def names_a_serial(words: list[str]) -> bool:
    """'Staff no', but not 'number of children'."""
    return bool(words) and (words[-1] in _SERIAL or words[-1].endswith(_SERIAL_ENDINGS))


def names_a_code(words: list[str]) -> bool:
    return bool(words) and words[-1] in _CODE


def names_personal_details(words: list[str]) -> bool:
    """'Last name', 'employee name' or 'e-mail', but not 'department name'."""
    if not _PERSONAL.isdisjoint(words[-1:]) or words in (["email", "address"], ["phone", "number"]):
        return True
    return not _NAME.isdisjoint(words) and set(words) <= _NAME | _NAME_PART | _PERSON


def names_a_person(words: list[str]) -> bool:
    return not _PERSON.isdisjoint(words)


def names_bookkeeping(words: list[str]) -> bool:
    return len(words) == 1 and words[0] in _BOOKKEEPING


def names_an_outcome(words: list[str]) -> bool:
    return not _OUTCOME.isdisjoint(words)
