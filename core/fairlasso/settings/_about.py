"""What is known of a setting. It stands beside the field, and each list of them follows."""

from collections.abc import Callable, Collection, Mapping
from copy import copy
from dataclasses import MISSING, dataclass, field
from enum import Enum, auto
from typing import Any, TypeAlias

from fairlasso.errors import InputError
from fairlasso.settings import _as_given as as_given
from fairlasso.settings._kinds import EVERY_KIND, Kind

Choices: TypeAlias = Mapping[str, Any]  # by the setting's name

# `values_of` and `depends_on` name other settings, or one of these two columns.
FIRST_ATTRIBUTE = "the first attribute"
COUNTED = "the column whose values are counted"  # a score's truth, and otherwise the target


class Stage(Enum):
    """The first step of an audit that a setting changes. The steps before it can be reused."""

    READING = auto()
    ROWS = auto()  # which rows are audited, and for how many people each stands
    KIND = auto()  # with the rows, these decide the kind of audit
    MODEL = auto()
    ROLES = auto()  # these change the model only through the columns that end up in it
    REFERENCE = auto()
    LISTING = auto()
    SEARCH = auto()
    OUTPUT = auto()


class Names(Enum):
    """What of the table a setting names."""

    NOTHING = auto()
    COLUMN = auto()
    COLUMNS = auto()  # always a tuple
    COLUMN_OR_MORE = auto()  # one name, or a tuple of several
    BY_COLUMN = auto()  # a mapping from columns to something said of each
    VALUES_BY_COLUMN = auto()
    VALUE = auto()
    VALUE_OR_MORE = auto()

    @property
    def are_columns(self) -> bool:
        return self not in (Names.NOTHING, Names.VALUE, Names.VALUE_OR_MORE)


@dataclass(frozen=True)
class About:
    default: Any
    label: str  # of its field on the page
    stage: Stage
    names: Names = Names.NOTHING
    values_of: str = ""  # the setting whose column holds the values that it names
    kinds: Collection[Kind] = EVERY_KIND  # those on which it has an effect
    needs: str | None = None  # a setting without which it has no effect
    is_refused: bool = False  # where it has no effect: an error, and not only a note
    depends_on: tuple[str, ...] = ()  # it was said of these, and is dropped when one changes
    use: str | None = None  # what its column is chosen as. A column has one use at most
    may_predict: bool = False  # that column can be a predictor too
    in_target: str | None = None  # its column's part in what is audited
    flag: str | None = None  # on the command line, if that is not its own name
    options: tuple[object, ...] = ()  # all that it, or each of its entries, can be
    convert: Callable[[Any], Any] | None = None  # for it, or for each entry of a mapping

    def has_effect(self, choices: Choices, kind: Kind | None) -> bool:
        """Beside these other choices, and on this kind of audit if that is known."""
        return (kind is None or kind in self.kinds) and bool(not self.needs or choices[self.needs])

    def tidied(self, name: str, given: Any) -> Any:
        """The one form that `Settings` holds. None is the default, and one name needs no list."""
        if given is None and self.default is not MISSING:
            return copy(self.default)
        match self.names:
            case Names.NOTHING:
                value = (self.convert or _itself)(given)
            case Names.COLUMN:
                value = (self.convert or str)(given)
            case Names.COLUMNS:
                value = as_given.names(given)
            case Names.COLUMN_OR_MORE:
                value = as_given.one_or_several(as_given.names(given))
            case Names.VALUE:
                value = as_given.cell(given)
            case Names.VALUE_OR_MORE:
                value = as_given.one_or_several(as_given.cells(given))
            case Names.BY_COLUMN | Names.VALUES_BY_COLUMN:
                if not isinstance(given, Mapping):
                    raise InputError(f"`{name}` must map column names to what is said of each.")
                value = {column: (self.convert or _itself)(said) for column, said in given.items()}
        self._check_options(name, value)
        return value

    def _check_options(self, name: str, value: Any) -> None:
        if not self.options:
            return
        if isinstance(self.default, Mapping):
            entries = value.values()
        else:
            entries = value if isinstance(self.default, tuple) else [value]
        for entry in entries:
            if entry not in self.options:
                options = ", ".join(map(str, self.options))
                raise InputError(f"`{name}` takes one of {options}; not {entry!r}.")


def _itself(given: Any) -> Any:
    return given


def setting(
    default: Any, label: str, stage: Stage, names: Names = Names.NOTHING, **more: Any
) -> Any:
    """A field of `Settings`. `more` are the further fields of `About`."""
    metadata = {"about": About(default, label, stage, names, **more)}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


def named_by(choices: Choices, source: str, kind: Kind | None = None) -> tuple[str, ...]:
    """The columns or values that a setting names. Without `kind`, either may be `COUNTED`."""
    if source == FIRST_ATTRIBUTE:
        return named_by(choices, "compare")[:1] or named_by(choices, "debias_by")
    if source == COUNTED and kind is None:
        return *named_by(choices, "target"), *named_by(choices, "truth")
    if source == COUNTED and kind is not None:
        source = "truth" if kind.has_score else "target"
    return as_given.names(choices[source])


def with_each(value: Any, change: Callable[[str], str | None]) -> Any:
    """A setting's value with every name in it changed. One that becomes None is left out."""
    if isinstance(value, str):
        return change(value)
    if isinstance(value, Mapping):
        renamed = ((change(str(name)), said) for name, said in value.items())
        return {name: said for name, said in renamed if name is not None}
    if isinstance(value, tuple | list):
        return tuple(name for name in map(change, value) if name is not None)
    return value
