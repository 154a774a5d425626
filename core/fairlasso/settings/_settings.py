"""One value that describes an audit, for the page, the command line and Python alike."""

import json
from collections.abc import Callable, Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields, replace
from functools import partial
from numbers import Integral
from typing import Any, Literal, Self, TypeAlias, get_args

from fairlasso._words import quoted
from fairlasso.errors import InputError
from fairlasso.messages import choices as messages
from fairlasso.settings import _as_given as as_given
from fairlasso.settings._about import (
    COUNTED,
    FIRST_ATTRIBUTE,
    About,
    Names,
    Stage,
    named_by,
    setting,
    with_each,
)
from fairlasso.settings._checks import check_uses
from fairlasso.settings._file import HEADER, read_entries
from fairlasso.settings._kinds import AMOUNTS, EVERY_KIND, NUMBERS, RATES, WITH_PREDICTORS, Kind
from fairlasso.solver import Method, check_parameters
from fairlasso.tables import ReadOptions, Table

Role: TypeAlias = Literal["number", "category", "date", "left_out"]
Debias: TypeAlias = Literal["remove", "equalize", "raise", "balance", "shortfall"]
Missing: TypeAlias = Literal["impute", "drop"]
Blank: TypeAlias = Literal["unknown", "value"]
Aside: TypeAlias = Literal["absurd", "zeros", "outliers"]
ROLES: tuple[Role, ...] = get_args(Role)
DEBIAS_WAYS: tuple[Debias, ...] = get_args(Debias)

_ON_OR_OFF = (True, False)
_TARGET = ("target",)
_OUTCOME = ("target", "positive")
# What several settings have in common.
_answer = partial(setting, names=Names.COLUMNS, kinds=WITH_PREDICTORS, depends_on=_OUTCOME)
_of_the_search = partial(setting, stage=Stage.SEARCH, kinds=AMOUNTS)
_of_a_number = partial(
    setting, stage=Stage.MODEL, kinds=NUMBERS, is_refused=True, depends_on=_TARGET
)
_sense = partial(setting, stage=Stage.MODEL, depends_on=(*_OUTCOME, COUNTED), options=_ON_OR_OFF)
_sex = partial(
    setting,
    stage=Stage.OUTPUT,
    names=Names.VALUE,
    values_of="compare",
    kinds={Kind.AMOUNT},
    needs="compare",
    depends_on=("target", "compare"),
)


@dataclass(frozen=True)
class Settings:
    """The choices of `fairlasso.audit`, which documents each of them. None is any one's default."""

    target: str = setting(MISSING, "Target", Stage.ROWS, Names.COLUMN, use="the target")
    exclude: tuple[str, ...] = _answer(
        (), "Predictors: all other columns except", Stage.ROLES, kinds=EVERY_KIND
    )
    compare: str | tuple[str, ...] | None = setting(
        None,
        "Known attributes to compare",
        Stage.MODEL,
        Names.COLUMN_OR_MORE,
        use="the known attribute",
        may_predict=True,
    )
    reference: str | None = setting(
        None,
        "Compare with this group",
        Stage.REFERENCE,
        Names.VALUE,
        values_of=FIRST_ATTRIBUTE,
        needs="compare",
        depends_on=(*_OUTCOME, FIRST_ATTRIBUTE),
    )
    roles: Mapping[str, Role] = setting(
        {},
        "Each column's role",
        Stage.ROLES,
        Names.BY_COLUMN,
        depends_on=_TARGET,
        flag="--role",
        options=ROLES,
    )
    method: Method = _of_the_search("likelihood", "Method", stage=Stage.MODEL)
    gamma: float | None = _of_the_search(None, "γ (half gap)", is_refused=True, depends_on=_TARGET)
    lam: float | None = _of_the_search(None, "λ (penalty)", depends_on=_TARGET, flag="--lambda")
    standardize: bool = _of_the_search(True, "Standardise", stage=Stage.MODEL, options=_ON_OR_OFF)
    log: bool = _of_a_number(False, "Log scale", kinds=AMOUNTS, options=_ON_OR_OFF)
    missing: Missing = setting(
        "impute",
        "Drop columns that have blanks",
        Stage.MODEL,
        kinds=WITH_PREDICTORS,
        options=get_args(Missing),
    )
    debias: Debias = setting(
        "remove", "How to debias", Stage.OUTPUT, kinds=AMOUNTS, options=DEBIAS_WAYS
    )
    starts: int = _of_the_search(1, "Starts")
    seed: int = _of_the_search(0, "Seed")
    read: ReadOptions = setting(
        ReadOptions(), "How the file is read", Stage.READING, flag="--sheet"
    )
    columns: tuple[str, ...] = field(default=(), compare=False)  # of the table they were made for
    person: str | None = setting(
        None, "Whom a row is about", Stage.MODEL, Names.COLUMN, use="the person"
    )
    within: str | None = setting(
        None, "List the gap within each", Stage.LISTING, Names.COLUMN, needs="compare"
    )
    probability: str | None = setting(
        None, "Probability of being in a group", Stage.MODEL, Names.COLUMN, use="the probability"
    )
    probability_of: str | None = setting(
        None,
        "The group, where rows state it",
        Stage.REFERENCE,
        Names.VALUE,
        values_of=FIRST_ATTRIBUTE,
        needs="probability",
        is_refused=True,
        depends_on=("probability", FIRST_ATTRIBUTE),
    )
    debias_by: str | None = setting(
        None,
        "Show details for",
        Stage.OUTPUT,
        Names.COLUMN,
        kinds=AMOUNTS,
        is_refused=True,
        depends_on=("target", "probability_of"),
    )
    curves: bool = setting(True, "Let numbers curve", Stage.MODEL, options=_ON_OR_OFF)
    predictors: tuple[str, ...] | None = _answer(
        None, "Predictors: only these", Stage.MODEL, flag="--predictor"
    )
    plus: tuple[str, ...] = _of_a_number(
        (),
        "Add to the target",
        names=Names.COLUMNS,
        use="a part of the target",
        in_target="added to the target",
    )
    # Hours may both divide pay and explain the rate.
    per: str | tuple[str, ...] | None = _of_a_number(
        None,
        "Divide by",
        names=Names.COLUMN_OR_MORE,
        use="the divisor",
        may_predict=True,
        in_target="divides the target",
    )
    where: Mapping[str, tuple[str, ...]] = setting(
        {},
        "Keep only some rows",
        Stage.ROWS,
        Names.VALUES_BY_COLUMN,
        in_target="chooses the rows",
        convert=as_given.cells,
    )
    positive: str | tuple[str, ...] | None = setting(
        None,
        "Values to count",
        Stage.KIND,
        Names.VALUE_OR_MORE,
        values_of=COUNTED,
        depends_on=("target", COUNTED),
    )
    # False says that a yes helps, unless `benefit` is given too, as it is in a copy or a file.
    adverse: bool = _sense(None, "It harms the person", kinds=RATES, is_refused=True)
    truth: str | None = setting(
        None,
        "The truth",
        Stage.KIND,
        Names.COLUMN,
        depends_on=_TARGET,
        use="the truth",
        in_target="the truth",
    )
    blanks: Mapping[str, Blank] = setting(
        {},
        "What a blank means",
        Stage.MODEL,
        Names.BY_COLUMN,
        kinds=WITH_PREDICTORS,
        flag="--blank",
        options=get_args(Blank),
    )
    set_aside: tuple[Aside, ...] = _of_a_number(
        ("absurd",),
        "Set them aside",
        is_refused=False,
        options=get_args(Aside),
        convert=as_given.names,
    )
    fair: tuple[str, ...] = _answer((), "Confirmed as fair", Stage.ROLES)
    count: str | None = setting(
        None,
        "People in each row",
        Stage.ROWS,
        Names.COLUMN,
        use="the count",
        in_target="counts the people in each row",
    )
    out_of: str | int | None = setting(
        None,
        "Out of",
        Stage.ROWS,
        Names.COLUMN,
        depends_on=_TARGET,
        use="the total",
        in_target="counts the people in each row",
        convert=as_given.total,
    )
    threshold: float | str | None = setting(
        None, "Pass mark", Stage.KIND, depends_on=_TARGET, convert=as_given.threshold
    )
    cuts: Mapping[str, tuple[float, ...]] = setting(
        {}, "Cut at", Stage.MODEL, Names.BY_COLUMN, flag="--cut", convert=as_given.cuts
    )
    predicts: str | tuple[str, ...] | None = setting(
        None,
        "The truth that it predicts",
        Stage.KIND,
        Names.VALUE_OR_MORE,
        values_of="truth",
        needs="truth",
        is_refused=True,
        depends_on=(*_OUTCOME, "truth"),
    )
    benefit: bool = _sense(None, "It is a benefit", flag="--no-adverse")  # said to be no harm
    hours: str | None = _of_a_number(
        None,
        "Or by these hours",
        names=Names.COLUMN,
        use="the hours",
        may_predict=True,
        in_target="divides the target",
    )
    full_time: float | None = _of_a_number(
        None, "Hours of full time", depends_on=("target", "hours"), convert=as_given.full_time
    )
    women: str | None = _sex(None, "Women")
    men: str | None = _sex(None, "Men")
    clues: tuple[str, ...] = _answer(
        (), "Clues: should not matter", Stage.ROLES, kinds=EVERY_KIND, use="a clue", flag="--clue"
    )
    debias_anyway: bool = setting(
        False,
        "Export this repair anyway",
        Stage.OUTPUT,
        kinds=AMOUNTS,
        depends_on=_TARGET,
        options=_ON_OR_OFF,
    )

    def __post_init__(self) -> None:
        tidied = {name: about.tidied(name, getattr(self, name)) for name, about in ABOUT.items()}
        adverse = tidied["adverse"]
        is_benefit = adverse is not None if tidied["benefit"] is None else tidied["benefit"]
        tidied |= {"adverse": bool(adverse), "benefit": bool(is_benefit and not adverse)}
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        check_parameters(self.method, self.gamma, self.lam, self.starts)
        if not (isinstance(self.seed, Integral) and 0 <= self.seed < 2**32):
            raise InputError(f"The seed must be a whole number from 0, not {self.seed!r}.")

    def choices(self, *stages: Stage) -> dict[str, Any]:
        """The settings of these stages by name; or all of them."""
        return {name: getattr(self, name) for name in settings_of(*stages)}

    def apart_from(self, *stages: Stage) -> dict[str, Any]:
        """The settings of all the other stages by name."""
        return self.choices(*(each for each in Stage if each not in stages))

    def without_effect(self, kind: Kind | None = None) -> dict[str, About]:
        """The settings that are made but do nothing, beside the others or on this kind."""
        choices = self.choices()
        made = (name for name in ABOUT if choices[name] != DEFAULTS[name])
        return {name: ABOUT[name] for name in made if not ABOUT[name].has_effect(choices, kind)}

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
    def knows_of_a_group(self) -> bool:
        """Whether some column tells of a group: as an attribute, a probability or a clue."""
        return self.knows_an_attribute or bool(self.clues)

    @property
    def in_target(self) -> dict[str, str]:
        """The other columns that say what is audited, and the part that each has in it."""
        parts: dict[str, str] = {}
        for name, about in ABOUT.items():
            for column in as_given.columns(getattr(self, name)) if about.in_target else ():
                if about.use or column not in parts:  # choosing rows is the least that one does
                    parts[column] = str(about.in_target)
        return parts

    @property
    def uses(self) -> list[tuple[str, str, About]]:
        """Each column that has a use, such as the target, and the setting that gives it one."""
        chosen = [(name, about) for name, about in ABOUT.items() if about.use]
        return [
            (c, name, about)
            for name, about in chosen
            for c in as_given.columns(getattr(self, name))
        ]

    @property
    def other_uses(self) -> set[str]:
        """The columns that are chosen for something else than to explain the target."""
        return {*self.in_target, *(column for column, _, _ in self.uses)} - {self.target}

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

    def with_columns(self, rename: Callable[[str], str]) -> Self:
        """The same choices, with every column under the name that `rename` gives it."""
        named = [name for name, about in ABOUT.items() if about.names.are_columns]
        return replace(
            self, **{n: with_each(getattr(self, n), rename) for n in (*named, "columns")}
        )

    def with_values(
        self, rename: Callable[[tuple[str, ...], str], str], kind: Kind | None = None
    ) -> Self:
        """The same choices, with every value renamed. `rename` is told the columns it may be of."""
        choices = self.choices()
        for name, about in ABOUT.items():
            if about.names is Names.VALUES_BY_COLUMN:
                pairs = choices[name].items()
                choices[name] = {c: with_each(v, partial(rename, (c,))) for c, v in pairs}
            elif about.values_of:
                columns = named_by(choices, about.values_of, kind)
                choices[name] = with_each(choices[name], partial(rename, columns))
        return replace(self, **choices)

    def for_table(self, table: Table) -> Self:
        """These settings with each column spelled as in `table`, which must have them all."""
        present = tuple(table.values.columns)
        absent = sorted({*self.columns} - {*present}, key=self.columns.index)
        if absent:
            raise InputError(
                "These settings were made for a table with other columns. This one lacks "
                f"{quoted(absent, 5)}. Use the table that they were made for, or choose afresh."
            )
        total = self.out_of
        if isinstance(total, str) and total.isdecimal() and total not in present:
            total = int(total)
        spelled = replace(self, out_of=total, columns=()).with_columns(table.find)
        # Only a gap that was measured can be repaired, and a number is cut to be compared.
        repaired = as_given.names(spelled.debias_by)
        banded = [name for name in spelled.cuts if name != spelled.within]
        spelled = replace(
            spelled, compare=(*spelled.attributes, *repaired, *banded), columns=present
        )
        check_uses(spelled)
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
        content = {**HEADER, **asdict(self)}
        # NumPy's scalars are accepted as numbers, and JSON does not know them.
        return json.dumps(content, indent=2, ensure_ascii=False, default=lambda v: v.item()) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read a settings file."""
        return cls(**read_entries(text, ABOUT))


ABOUT: dict[str, About] = {f.name: f.metadata["about"] for f in fields(Settings) if f.metadata}


def settings_of(*stages: Stage) -> list[str]:
    """The names of the settings of these stages; or of all."""
    return [name for name, about in ABOUT.items() if about.stage in stages or not stages]


DEFAULTS = Settings("").choices()
