"""The names of the columns that an audit adds, and how to know them again in an export."""

import re
from collections.abc import Iterable

_NUMBERED = r"(?:_\d+)?"
_OWN = re.compile(f"(?:groups_found|hidden_group|p_higher){_NUMBERED}")
_COMPANION = re.compile(f"(?:left_out|.+_expected|.+_debiased){_NUMBERED}")


def added_with_verdict(target: str, existing: Iterable[str]) -> list[str]:
    """Verdict, group, probability, expected, debiased and reason: numbered if any is taken."""
    names = ["groups_found", "hidden_group", "p_higher"]
    names += [f"{target}_expected", f"{target}_debiased", "left_out"]
    taken = {name.casefold() for name in existing}
    numbered = names
    number = 1
    while any(name.casefold() in taken for name in numbered):
        number += 1
        numbered = [f"{name}_{number}" for name in names]
    return numbered


def added_names(target: str, existing: Iterable[str]) -> list[str]:
    """The last five of the added columns. Kept for release feabc1a."""
    return added_with_verdict(target, existing)[1:]


def added_earlier(columns: Iterable[str], target: str) -> set[str]:
    """The columns that an earlier audit added."""
    names = list(columns)
    own = {name for name in names if _OWN.fullmatch(name)}
    derived = re.compile(f"{re.escape(target)}_(?:expected|debiased){_NUMBERED}")
    # With no other added column beside it, "hours_expected" is the user's own.
    own |= {name for name in names if derived.fullmatch(name)}
    if not own:
        return set()
    return own | {name for name in names if _COMPANION.fullmatch(name)}


def source_of(added: str) -> str:
    """The target from which an earlier audit made this column."""
    return re.sub(f"_(?:expected|debiased){_NUMBERED}$", "", added)
