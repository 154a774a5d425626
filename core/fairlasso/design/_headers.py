"""What a column's name says about its content."""

import re
import unicodedata


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_KEY = _set("id uuid guid key ident identifier empid userid rowid pernr matricule")
_SERIAL = _set("no nr num number nummer numero code idx row record")
_SERIAL_ENDINGS = ("nummer", "number")
_CODE = _set("zip zipcode postcode postal plz fips code naics sic isco")
_PERSONAL = _set(
    "surname firstname lastname fullname forename username initials email mail phone telephone "
    "mobile ssn iban passport vorname nachname prenom apellido apellidos achternaam voornaam"
)
_NAME = _set("name names nom naam nombre nome namn navn")
_NAME_PART = _set("first last full given family middle maiden preferred legal display user")
_SUBJECT = _set(
    "employee emp staff worker person personnel student pupil patient customer client applicant "
    "candidate mitarbeiter medewerker"
)
_PERSON = _SUBJECT | _set(
    "manager supervisor boss teacher reviewer lead leader head recruiter "
    "hrbp approver owner mentor director tutor interviewer vorgesetzter leidinggevende responsable"
)
_PERSON_PART = _set("line team direct hiring current previous reporting class hr project of")
_RELATION = _set("by to")  # reports to, approved by
_PROTECTED = _set(
    "gender sex race ethnicity religion nationality disability geschlecht sexe sexo geslacht"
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
    return bool(words) and (words[-1] in _KEY or words[0] == "id")


def names_a_serial(words: list[str]) -> bool:
    """'Staff no', but not 'number of children'."""
    if not words or "of" in words:
        return False
    return words[-1] in _SERIAL or words[-1].endswith(_SERIAL_ENDINGS)


def names_a_code(words: list[str]) -> bool:
    return bool(words) and words[-1] in _CODE and "of" not in words


def names_personal_details(words: list[str]) -> bool:
    """'Last name', 'employee name' or 'e-mail', but not 'department name'."""
    if not _PERSONAL.isdisjoint(words[-1:]) or words in (["email", "address"], ["phone", "number"]):
        return True
    return not _NAME.isdisjoint(words) and set(words) <= _NAME | _NAME_PART | _PERSON


def names_a_person(words: list[str]) -> bool:
    """'Line manager' or 'approved by', but not 'type of employee'."""
    only_people = not _PERSON.isdisjoint(words) and set(words) <= _PERSON | _PERSON_PART
    return only_people or (len(words) > 1 and words[-1] in _RELATION)


def names_the_rows_subject(words: list[str]) -> bool:
    """'ID', 'staff no' or 'full name': whom a row is about, if the same one has several rows."""
    markers = _KEY | _SERIAL | _NAME
    return not markers.isdisjoint(words) and set(words) <= markers | _SUBJECT | {"full"}


def mentions_a_person(words: list[str]) -> bool:
    return not _PERSON.isdisjoint(words)


def names_a_protected_attribute(words: list[str]) -> bool:
    return not _PROTECTED.isdisjoint(words[-1:])


def names_bookkeeping(words: list[str]) -> bool:
    return len(words) == 1 and words[0] in _BOOKKEEPING


def names_an_outcome(words: list[str]) -> bool:
    return not _OUTCOME.isdisjoint(words)
