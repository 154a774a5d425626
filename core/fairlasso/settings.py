"""One value that describes an audit, for the page, the command line and Python alike."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from enum import StrEnum
from itertools import combinations
from numbers import Integral
from typing import Any, Literal, Self, TypeAlias, get_args

import fairlasso._as_given as as_given
from fairlasso._words import quoted
from fairlasso.errors import InputError
from fairlasso.messages import files as messages
from fairlasso.solver import Method, check_parameters
from fairlasso.tables import ReadOptions, Table

Role: TypeAlias = Literal["number", "category", "date", "left_out"]
Debias: TypeAlias = Literal["remove", "equalize", "raise", "balance", "shortfall"]
Missing: TypeAlias = Literal["impute", "drop"]
Blank: TypeAlias = Literal["unknown", "value"]
Aside: TypeAlias = Literal["absurd", "zeros", "outliers"]
ROLES: tuple[Role, ...] = get_args(Role)
DEBIAS_WAYS: tuple[Debias, ...] = get_args(Debias)
MISSING_WAYS: tuple[Missing, ...] = get_args(Missing)

_FORMAT = "fairlasso-settings"
# Format 1 lacks the entries from `person` on, format 2 from `curves` on, and format 3 from `fair`.
_FORMAT_VERSION = 4
COLUMN_LISTS = ("exclude", "fair", "plus", "predictors")
ONE_COLUMN = ("person", "within", "probability", "debias_by", "truth", "count", "hours")
COLUMN_MAPS = {"roles": "roles", "where": "values", "blanks": "meanings", "cuts": "numbers"}


class _Use(StrEnum):
    """What a column is chosen for, as a refusal calls it."""

    TARGET = "the target"
    ATTRIBUTE = "the known attribute"
    PROBABILITY = "the probability"
    PERSON = "the person"
    TRUTH = "the truth"
    DIVISOR = "the divisor"
    HOURS = "the hours"
    COUNT = "the count"
    TOTAL = "the total"
    PART = "a part of the target"


# Hours may both divide pay and explain the rate. An attribute is kept out by itself.
_MAY_BE_PREDICTORS = (_Use.DIVISOR, _Use.HOURS, _Use.ATTRIBUTE)


@dataclass(frozen=True)
class Settings:
    """The choices of `fairlasso.audit`, which documents each of them."""

    target: str
    exclude: tuple[str, ...] = ()
    compare: str | tuple[str, ...] | None = None
    reference: str | None = None
    roles: Mapping[str, Role] = field(default_factory=dict)
    method: Method = "likelihood"
    gamma: float | None = None
    lam: float | None = None
    standardize: bool = True
    log: bool = False
    missing: Missing = "impute"
    debias: Debias = "remove"
    starts: int = 1
    seed: int = 0
    read: ReadOptions = field(default_factory=ReadOptions)
    columns: tuple[str, ...] = field(default=(), compare=False)  # of the table they were made for
    person: str | None = None
    within: str | None = None
    probability: str | None = None
    probability_of: str | None = None
    debias_by: str | None = None
    curves: bool = True
    predictors: tuple[str, ...] | None = None
    plus: tuple[str, ...] = ()
    per: str | tuple[str, ...] | None = None
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    positive: str | tuple[str, ...] | None = None
    adverse: bool = False
    truth: str | None = None
    blanks: Mapping[str, Blank] = field(default_factory=dict)
    set_aside: tuple[Aside, ...] = ("absurd",)
    fair: tuple[str, ...] = ()
    count: str | None = None
    out_of: str | int | None = None
    threshold: float | str | None = None
    cuts: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    predicts: str | tuple[str, ...] | None = None
    benefit: bool = False  # the analyst has said that it is not `adverse`
    hours: str | None = None
    full_time: float | None = None
    women: str | None = None
    men: str | None = None

    def __post_init__(self) -> None:
        for name, values in COLUMN_MAPS.items():
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(f"{name} must map column names to {values}.")
        # One name or value needs no list, and a list is as good as a tuple.
        tidied = {
            "compare": as_given.one_or_several(as_given.names(self.compare)),
            "exclude": as_given.names(self.exclude),
            "fair": as_given.names(self.fair),
            "predictors": None if self.predictors is None else as_given.names(self.predictors),
            "plus": as_given.names(self.plus),
            "where": {name: as_given.cells(values) for name, values in self.where.items()},
            "positive": as_given.chosen_values(self.positive),
            "set_aside": as_given.names(self.set_aside),
            "per": as_given.one_or_several(as_given.names(self.per)),
            "full_time": as_given.full_time(self.full_time),
            "women": None if self.women is None else as_given.cell(self.women),
            "men": None if self.men is None else as_given.cell(self.men),
            "out_of": as_given.total(self.out_of),
            "threshold": as_given.threshold(self.threshold),
            "cuts": {name: as_given.cuts(name, values) for name, values in self.cuts.items()},
            "predicts": as_given.chosen_values(self.predicts),
            "benefit": self.benefit and not self.adverse,
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        check_parameters(self.method, self.gamma, self.lam, self.starts)
        _check_choice("missing", self.missing, MISSING_WAYS)
        _check_choice("debias", self.debias, DEBIAS_WAYS)
        for name in ("standardize", "log", "curves", "adverse", "benefit"):
            _check_choice(name, getattr(self, name), (True, False))
        for meaning in self.blanks.values():
            _check_choice("What a blank means", meaning, get_args(Blank))
        for kind in self.set_aside:
            _check_choice("What is set aside", kind, get_args(Aside))
        for role in self.roles.values():
            _check_choice("A column's role", role, ROLES)
        if not (isinstance(self.seed, Integral) and 0 <= self.seed < 2**32):
            raise InputError(f"The seed must be a whole number from 0, not {self.seed!r}.")

    @property
    def attributes(self) -> tuple[str, ...]:
        """The known attributes, however many `compare` names."""
        return as_given.names(self.compare)

    @property
    def divisors(self) -> tuple[str, ...]:
        """The columns that divide the target, however many `per` names."""
        return as_given.names(self.per)

    @property
    def is_divided(self) -> bool:
        return self.per is not None or self.hours is not None

    @property
    def positives(self) -> tuple[str, ...]:
        """The values that are counted, however many `positive` names."""
        return as_given.names(self.positive)

    @property
    def predicted_values(self) -> tuple[str, ...]:
        """The truth's values that are predicted, however many `predicts` names."""
        return as_given.names(self.predicts)

    @property
    def people_in_a_row(self) -> str | int | None:
        """The column that says how many people each row stands for, or that number."""
        return self.out_of if self.count is None else self.count

    @property
    def knows_an_attribute(self) -> bool:
        """Whether there is a gap to measure besides that of the hidden groups."""
        return bool(self.attributes) or self.probability is not None

    @property
    def in_target(self) -> dict[str, str]:
        """The other columns that say what is audited, and the use of each."""
        uses = dict.fromkeys(self.where, "chooses the rows")
        uses |= dict.fromkeys(self.plus, "added to the target")
        uses |= dict.fromkeys(self.divisors, "divides the target")
        if isinstance(self.hours, str):
            uses[self.hours] = "divides the target"
        if isinstance(self.truth, str):
            uses[self.truth] = "the truth"
        if isinstance(self.people_in_a_row, str):
            uses[self.people_in_a_row] = "counts the people in each row"
        return uses

    @property
    def other_uses(self) -> set[str]:
        """The columns that are chosen for something else than to explain the target."""
        single = [name for name in (self.probability, self.person) if name is not None]
        return {*self.attributes, *self.in_target, *single}

    def has_reference(self, attribute: str) -> bool:
        """Whether the analyst chose the group that this attribute's others are compared with."""
        return self.reference is not None and attribute == self.attributes[0]

    def is_answered(self, name: str) -> bool:
        """Whether the analyst has said if this column may explain the target."""
        if self.predictors is not None:
            return True
        return name in self.fair or name in self.exclude or name in self.roles

    def is_straight(self, name: str) -> bool:
        """Whether a number is to be a straight line, whatever the data ask for."""
        return not self.curves or self.roles.get(name) == "number"

    def for_table(self, table: Table) -> Self:
        """These settings with each column spelled as in `table`, which must have them all."""
        present = set(table.values.columns)
        absent = [name for name in self.columns if name not in present]
        if absent:
            raise InputError(
                "These settings were made for a table with other columns. This one lacks "
                f"{quoted(absent, 5)}. Use the table that they were made for, or choose afresh."
            )
        chosen: dict[str, Any] = {}
        for key in ("target", *ONE_COLUMN):
            name = getattr(self, key)
            if name is not None:
                chosen[key] = table.find(str(name))
        for key in COLUMN_LISTS:
            names = getattr(self, key)
            if names is not None:
                chosen[key] = tuple(table.find(name) for name in names)
        for key in COLUMN_MAPS:
            chosen[key] = {table.find(str(name)): v for name, v in getattr(self, key).items()}
        chosen["per"] = tuple(table.find(name) for name in self.divisors)
        if isinstance(self.out_of, str):
            is_a_number = self.out_of.isdecimal() and self.out_of not in present
            chosen["out_of"] = int(self.out_of) if is_a_number else table.find(self.out_of)
        # Only a gap that was measured can be repaired, and a number is cut to be compared.
        repaired = [chosen["debias_by"]] if "debias_by" in chosen else []
        banded = [name for name in chosen["cuts"] if name != chosen.get("within")]
        attributes = [table.find(str(name)) for name in self.attributes]
        chosen["compare"] = (*attributes, *repaired, *banded)
        spelled = replace(self, **chosen, columns=tuple(table.values.columns))
        _check_uses(spelled)
        return spelled

    def surprises_in(self, table: Table) -> tuple[str, ...]:
        """A note on the columns that `table` has gained since these settings were made."""
        known = set(self.columns)
        new = [name for name in table.values.columns if name not in known]
        if not known or not new:
            return ()
        return (messages.columns_new_to_settings(new),)

    def to_json(self) -> str:
        """The text of a settings file."""
        content = {"format": _FORMAT, "format_version": _FORMAT_VERSION, **asdict(self)}
        # NumPy's scalars are accepted as numbers, and JSON does not know them.
        return json.dumps(content, indent=2, ensure_ascii=False, default=lambda v: v.item()) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read a settings file."""
        content = _settings_content(text)
        unknown = sorted(content.keys() - {entry.name for entry in fields(cls)})
        if unknown:
            raise InputError(f"The settings file has an unknown entry: {', '.join(unknown)}.")
        if not isinstance(content.get("target"), str):
            raise InputError("The settings file names no target.")
        for key in ("columns", *COLUMN_LISTS):
            if key == "predictors" and content.get(key) is None:
                continue
            names = content.get(key, [])
            if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
                raise InputError(f"In the settings file, {key} must be a list of column names.")
            content[key] = tuple(names)
        choices = [content.get(key) for key in ONE_COLUMN]
        for given in (content.get("compare"), content.get("per")):
            choices += given if isinstance(given, list) else [given]
        for name in choices:
            if not isinstance(name, str | None):
                raise InputError(f"In the settings file, {name!r} stands for a column's name.")
        try:
            content["read"] = ReadOptions(**content.get("read", {}))
        except TypeError as error:
            raise InputError("In the settings file, the entry “read” is damaged.") from error
        return cls(**content)


def _check_uses(settings: Settings) -> None:
    """Refuse a column that is put to two uses, and a choice that lacks the one it builds on."""
    attributes = settings.attributes
    probability = settings.probability
    if probability is None and settings.probability_of is not None:
        raise InputError("probability_of names a probability's group. Name the probability too.")
    probable = [probability]
    if settings.probability_of is not None:
        probable += attributes[:1]
    if settings.debias_by is not None and settings.debias_by in probable:
        raise InputError(
            f"“{settings.debias_by}” cannot be repaired, because its gap rests on a probability. "
            "That does not say who is in the group, so it would repay the wrong people and leave "
            "most of the gap. Repair by an attribute that the rows state, without the probability."
        )
    _check_what_is_counted(settings)
    if (settings.hours is None) != (settings.full_time is None):
        raise InputError(
            "Give hours and full_time together: the column of hours paid, and the hours of full "
            "time in the same period."
        )
    uses = _uses(settings)
    for (first, name), (second, other) in combinations(uses, 2):
        # A model may err more where the truth is high, so the truth can be compared.
        is_allowed = first is _Use.ATTRIBUTE and second is _Use.TRUTH
        if name is not None and name == other and not is_allowed:
            raise InputError(f"“{name}” is {first}, so it cannot be {second} too.")
    predictors = set(settings.predictors or ())
    both = predictors & set(settings.exclude)
    if both:
        raise InputError(f"{quoted(sorted(both))} cannot be both a predictor and excluded.")
    left_out = {name for name, role in settings.roles.items() if role == "left_out"}
    both = {*settings.exclude, *left_out} & {*settings.fair}
    if both:
        raise InputError(f"{quoted(sorted(both))} cannot be both fair and excluded.")
    for use, name in uses:
        if name in predictors and use not in _MAY_BE_PREDICTORS:
            raise InputError(f"“{name}” is {use}, so it cannot be a predictor too.")
    within = settings.within
    if within is not None:
        if not set(attributes) - {within}:
            raise InputError(
                f"To list the gap within “{within}”, name another column as the known attribute."
            )
        if within in (settings.target, settings.person):
            raise InputError(f"The gap cannot be listed within “{within}”. Choose a category.")


def _uses(settings: Settings) -> list[tuple[_Use, str | int | None]]:
    """Each use, with the column that is chosen for it, if any."""
    uses: list[tuple[_Use, str | int | None]] = [(_Use.TARGET, settings.target)]
    uses += [(_Use.ATTRIBUTE, name) for name in settings.attributes]
    uses.append((_Use.PROBABILITY, settings.probability))
    uses.append((_Use.PERSON, settings.person))
    uses.append((_Use.TRUTH, settings.truth))
    uses += [(_Use.DIVISOR, name) for name in settings.divisors]
    uses.append((_Use.HOURS, settings.hours))
    uses.append((_Use.COUNT, settings.count))
    uses.append((_Use.TOTAL, settings.out_of))
    uses += [(_Use.PART, name) for name in settings.plus]
    return uses


def _check_what_is_counted(settings: Settings) -> None:
    if settings.predicts is not None and settings.truth is None:
        raise InputError("predicts names a value of the truth. Name the truth too.")
    if settings.threshold is not None and settings.positives and settings.truth is None:
        raise InputError("Give either a threshold or the values to count (positive), not both.")
    if settings.out_of is None:
        return
    for name in ("count", "positive", "threshold", "truth"):
        if getattr(settings, name) is not None:
            raise InputError(
                f"With out_of, “{settings.target}” is each row's number of yeses, so it cannot "
                f"have {name} too. Give one of the two."
            )


def _settings_content(text: str | bytes) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not a settings file: it is not valid JSON ({error}).") from error
    if not isinstance(content, dict) or content.pop("format", None) != _FORMAT:
        raise InputError("This is not a Fair Lasso settings file. Download one from the dashboard.")
    version = content.pop("format_version", None)
    if not isinstance(version, int) or version < 1:
        raise InputError("The settings file does not say which format version it has.")
    if version > _FORMAT_VERSION:
        raise InputError(
            f"The settings file comes from a newer Fair Lasso (format {version}; this one reads "
            f"up to {_FORMAT_VERSION}). Upgrade Fair Lasso to use it."
        )
    return content


def _check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(str, choices))}; not {value!r}.")
