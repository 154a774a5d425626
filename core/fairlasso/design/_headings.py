"""What a column's heading says about its content. It is a hint, and no proof."""

import re

from fairlasso._phrases import word_set, words_of
from fairlasso.tables import TOTAL_WORDS

_KEY = word_set(
    "id uuid guid key ident identifier empid userid rowid rownames pernr persnr matricule "
    "personalnummer"
)
_SERIAL = word_set("no nr num number nummer numero code idx row record")
_SERIAL_ENDINGS = ("nummer", "number")
_CODE = word_set("zip zipcode postcode postal plz fips code naics sic isco")
_PERSONAL = word_set(
    "surname firstname lastname fullname forename username initials email mail phone telephone "
    "mobile ssn iban passport vorname nachname prenom apellido apellidos achternaam voornaam"
)
_NAME = word_set("name names nom naam nombre nome namn navn")
_NAME_PART = word_set("first last full given family middle maiden preferred legal display user")
_SUBJECT = word_set(
    "employee emp staff worker person personnel student pupil patient customer client applicant "
    "candidate respondent individual mitarbeiter medewerker"
)
_PERSON = _SUBJECT | word_set(
    "manager supervisor boss teacher reviewer lead leader head recruiter "
    "hrbp approver owner mentor director tutor interviewer vorgesetzter leidinggevende responsable"
)
_PERSON_PART = word_set("line team direct hiring current previous reporting class hr project of")
_FAMILY = word_set("spouse partner child parent parents family household father mother")
_RELATION = word_set("by to")  # reports to, approved by
_SEX = word_set(
    "gender sex geschlecht sexe sexo sesso geslacht genero kon kjonn kjønn køn sukupuoli plec płec "
    "pohlavi cinsiyet пол 性别 性別"
)
_PROTECTED = _SEX | word_set(
    "race ethnicity ethnic raceeth ethnie ethnizitat etnia etniciteit raza raca caste religion "
    "religie religione religiao konfession nationality citizenship nationalitat nationalite "
    "staatsangehorigkeit nacionalidad nacionalidade nazionalita nationaliteit disability "
    "behinderung schwerbehinderung handicap discapacidad deficiencia disabilita "
    "migrationshintergrund migratieachtergrond sexuality"
)
_ONE_SEX = word_set("female male woman women man weiblich frau femme mujer vrouw")
_ONE_GROUP = _ONE_SEX | word_set(
    "black white nonwhite asian hispanic hisp latino afam indigenous minority foreign immigrant "
    "migrant citizen disabled schwerbehindert lgbt lgbtq"
)
_QUALIFIER = _SUBJECT | word_set(
    "is has of at de code id group category status flag identity legal birth born origin "
    "background self reported desc description label m f w d 1 2"
)
_CHANCE = word_set(
    "p pr prob proba probability chance likelihood posterior wahrscheinlichkeit probabilite "
    "probabilidad kans"
)
_IMPUTATION = word_set("bisg bifsg")  # Bayesian Improved (First Name and) Surname Geocoding
_JOB = word_set(
    "job jobtitle title occupation occ position role profession function grade band beruf funktion "
    "stelle tatigkeit stufe poste metier fonction emploi puesto cargo ocupacion functie beroep"
)
_THING = (_JOB | _PROTECTED) | word_set(
    "department dept division unit team office site location city town county state country region "
    "district branch school education degree status type category sector industry company "
    "origin ancestry herkunft origine origen language "
    "abteilung bereich standort ort ville departement departamento ciudad afdeling"
)
_WEIGHT = word_set(
    "weight weights wt wgt wght gewicht gewichtung poids peso ponderation ponderacion weging"
)
_SURVEY = word_set(
    "survey sample sampling samp design final person household hh population pop replicate rep "
    "post stratification poststrat raking calibrated analysis expansion probability ipw cross "
    "sectional longitudinal panel muestral amostral campionario sondage de"
)
# As statistical offices and their software name them.
_SURVEY_WEIGHT = re.compile(
    r"[pfdiw]weight|(?:per|hh|asec|earn|org|samp|svy|final|fnl|psp|wgt)_?(?:wt|wgt|wght|weight)"
    r"|[pw]*gtp\d*|wtfinl|wtss\w*|wt(?:int|mec)\dyr|anweight|fexp|ponderador|pondera|ponderation"
    r"|\w*(?:hochrechnungs|gewichtungs|weeg)fa[ck]tor|(?:stichproben|personen|design)gewicht"
    r"|factor(?:de)?expansion|expansionfactor|weightingfactor"
)
_BOOKKEEPING = word_set("fold")
_PAY = word_set(
    "salary salaries pay wage wages income earnings compensation remuneration lohn gehalt "
    "grundlohn salaire salario salaris loon stipendio sueldo entgelt vergutung retribuzione"
)
_OUTCOME = _PAY | word_set("target y outcome")
_PART_OF_PAY = re.compile(
    r"bonus|bonuses|boni|overtime|commissions?|allowances?|incentives?|premium|supplements?|tips"
    r"|primes?|toeslag\w*|\w*zulagen?|\w*zuschlage?|sonderzahlung\w*|pramien?|provision|gratifi\w+"
)
# Enough for a pay report that was asked for, but not to guess at a column unasked.
_OF_PAY = word_set("annual yearly monthly weekly hourly total base basic gross cash rate fte")
_PAY_ELSEWHERE = re.compile(
    r"\w*(?:brutto|loon|palkka)|(?:\w+s)?l[oø]nn?|bruto?|ral|retribucion|wynagrodzenie|comp|ctc"
)
_EXTRA = word_set("longevity holiday shift variable other extra 13 13th 14 14th")  # beside pay
_NO_AMOUNT = word_set("hours hrs stunden pct percent rate eligible flag target")
_HOURS = word_set("hours hrs stunden arbeitszeit heures horas uren")
_WORKING_TIME = _HOURS | word_set("fte pensum beschaftigungsgrad deeltijdfactor weeks")
_PERCENT = word_set("pct percent percentage prozent")
_LENGTH_OF_TIME = word_set(
    "age years yrs year months days tenure service seniority experience exper exp alter "
    "dienstjahre anciennete antiguedad edad leeftijd dienstjaren"
)
_GRADE = word_set("level step")
_SHORTEST_TELLING = 4  # letters; shorter words join others, as "per" and "of" do
_LOGARITHM = word_set("ln log log10 logarithm lwage lnwage logwage lsalary")
_BENEFIT = word_set(
    "hired hire hires promoted promotion approve approved approval accept accepted admitted admit "
    "selected shortlisted offer offered grant granted pass passed call callback repaid"
)
_HARM = word_set(
    "deny denied denial reject rejected rejection refused refusal decline declined fired dismissed "
    "terminated attrition flagged arrest arrested searched suspended default defaulted fraud risk "
    "fail failed recid"
)
_NEUTRAL = _SUBJECT | word_set(
    "is was got received flag ind yn status decision outcome result final total base annual job "
    "loan credit application model predicted actual"
)
_EVERYONE = word_set("all overall alle ensemble")
_STATUS = word_set("status action outcome result decision disposition reason type category class")
_MARK = word_set("mark marks exam")
_SCALE = _MARK | word_set(
    "score scores rating rank decile quartile quintile percentile probability prob risk points "
    "stars number count"
)
_HEAD_COUNT = word_set("n count freq frequency headcount people anzahl aantal effectif")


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
    """Kept for release feabc1a. The audit asks `names_the_rows_attribute`."""
    return not _PROTECTED.isdisjoint(words[-1:])


def names_the_rows_attribute(words: list[str], levels: int) -> bool:
    """'Ethnic group', or 'is female' with two levels; but not 'manager gender' or 'race time'."""
    telling = set(words) - _QUALIFIER
    return bool(telling) and telling <= (_PROTECTED | _ONE_GROUP if levels == 2 else _PROTECTED)


def mentions_sex(words: list[str]) -> bool:
    return not (_SEX | _ONE_SEX).isdisjoint(words)


def mentions_another_person(words: list[str]) -> bool:
    return not (_PERSON - _SUBJECT | _FAMILY).isdisjoint(words)


def names_a_probability_of_membership(words: list[str]) -> bool:
    """'p_black' or 'BISG', but not 'p value', 'probability of default' or 'pct black'."""
    of_a_group = not (_ONE_GROUP | _PROTECTED | {"group", "member"}).isdisjoint(words)
    return not _IMPUTATION.isdisjoint(words) or (of_a_group and not _CHANCE.isdisjoint(words))


def names_a_job(words: list[str]) -> bool:
    return not _JOB.isdisjoint(words) and _PERSON.isdisjoint(words[-1:])


def names_things(words: list[str]) -> bool:
    """'Job title' or 'department name', but not 'head of department' or 'Abteilung Leitung'."""
    telling = [word for word in words if word not in _NAME | _QUALIFIER or word in _THING]
    return bool(telling) and telling[-1] in _THING and not mentions_another_person(words)


def names_a_weight(words: list[str]) -> bool:
    return len(words) == 1 and words[0] in _WEIGHT


def names_a_survey_weight(words: list[str]) -> bool:
    """'Sampling weight' or 'PERWT', but not 'body weight' or 'birth weight'."""
    if not _WEIGHT.isdisjoint(words) and not _SURVEY.isdisjoint(words):
        return all(word in _WEIGHT or word in _SURVEY or word.isdigit() for word in words)
    return _SURVEY_WEIGHT.fullmatch("".join(words)) is not None


def names_bookkeeping(words: list[str]) -> bool:
    return len(words) == 1 and words[0] in _BOOKKEEPING


def names_an_outcome(words: list[str]) -> bool:
    return not _OUTCOME.isdisjoint(words)


def names_pay(words: list[str]) -> bool:
    return any(word in _PAY or word.endswith(("lohn", "gehalt")) for word in words)


def names_a_part_of_pay(words: list[str]) -> bool:
    """'Bonus' or 'holiday pay', but not 'overtime hours'."""
    extra = names_pay(words) and not _EXTRA.isdisjoint(words)
    return (extra or any(map(_PART_OF_PAY.fullmatch, words))) and _NO_AMOUNT.isdisjoint(words)


def names_own_pay(words: list[str]) -> bool:
    """'Net pay' or 'bonus', but not 'pay grade', 'years since pay rise' or 'household income'."""
    others = names_things, names_a_grade, names_working_time, mentions_another_person
    if any(names(words) for names in others):
        return False
    return names_a_part_of_pay(words) or (names_pay(words) and "since" not in words)


def share_a_word(words: list[str], others: list[str]) -> bool:
    """'Maths score' and 'reading score', or 'G1' and 'G3'."""

    def stems(heading: list[str]) -> set[str]:
        letters = [word.rstrip("0123456789") for word in heading]
        return {each for each in letters if len(each) >= _SHORTEST_TELLING or [each] == letters}

    return bool((stems(words) & stems(others)) - {""})


def names_a_group(words: list[str]) -> bool:
    """'White' or 'observed ethnicity'."""
    return not (_PROTECTED | _ONE_GROUP).isdisjoint(words)


def names_a_grade(words: list[str]) -> bool:
    return names_a_job(words) or not _GRADE.isdisjoint(words)


def names_time(words: list[str]) -> bool:
    return names_working_time(words) or not _LENGTH_OF_TIME.isdisjoint(words)


def names_working_time(words: list[str]) -> bool:
    return not _WORKING_TIME.isdisjoint(words)


def names_hours(words: list[str]) -> bool:
    return not _HOURS.isdisjoint(words)


def names_a_percentage(heading: str) -> bool:
    return "%" in heading or not _PERCENT.isdisjoint(words_of(heading))


def names_pay_as_paid(words: list[str]) -> bool:
    """'Base salary' or 'bonus', but not 'pay grade' or 'pay rating'."""
    is_pay = names_pay(words) or names_a_part_of_pay(words)
    is_pay |= any(map(_PAY_ELSEWHERE.fullmatch, words)) or bool(words and {*words} <= _OF_PAY)
    return is_pay and not names_things(words) and _SCALE.isdisjoint(words)


def names_a_logarithm(words: list[str]) -> bool:
    return not _LOGARITHM.isdisjoint(words)


def names_a_decision(words: list[str]) -> bool:
    return not (_BENEFIT | _HARM | {"decision"}).isdisjoint(words)


def names_a_harm(words: list[str]) -> bool:
    return not _HARM.isdisjoint(words)


def sounds_harmful(words: list[str]) -> bool | None:
    """True for 'denied', False for 'loan approved' or 'salary', and None if a word is unknown.

    One word can turn the sense round, as in 'not hired' or 'selected for layoff'.
    """
    telling = {word for word in words if not word.isdigit()} - _NEUTRAL
    if telling and telling <= _BENEFIT | _MARK | _PAY:
        return False
    return True if telling and telling <= _HARM else None


def names_a_total(words: list[str]) -> bool:
    """A row's label, such as 'Grand total' or 'All applicants'."""
    return any(word in _EVERYONE or re.fullmatch(TOTAL_WORDS, word) for word in words)


def names_a_scale(words: list[str]) -> bool:
    """'Risk score', 'rating' or 'years': its numbers are amounts, however few."""
    kinds = names_a_grade, names_time, names_pay
    return not _SCALE.isdisjoint(words) or any(names(words) for names in kinds)


def names_a_status(words: list[str]) -> bool:
    """'Action taken' or 'result code'."""
    return not _STATUS.isdisjoint(words) or names_a_code(words)


def names_a_head_count(words: list[str]) -> bool:
    """'Freq' or 'number of people', but not 'priors count'."""
    return not _HEAD_COUNT.isdisjoint(words) and set(words) <= _HEAD_COUNT | {"number", "of"}
