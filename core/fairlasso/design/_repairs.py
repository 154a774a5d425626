"""What was done to the predictors, in one note for each kind of repair."""

from collections.abc import Iterator, Sequence

from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso._words import counted, listed, quoted
from fairlasso.design._categories import MISSING, POOLED
from fairlasso.design._encoding import Encoding
from fairlasso.design._terms import LevelTerm, NumberTerm, Term


def repair_notes(terms: Sequence[Term], encoding: Encoding) -> Iterator[str]:
    numbers = {t.column.name: t for t in terms if isinstance(t, NumberTerm)}
    levels = {t.column.name: t.categories for t in terms if isinstance(t, LevelTerm)}
    blank = {n: int(t.filled.sum()) - t.absurd for n, t in numbers.items() if t.filled is not None}
    kinds = [
        ("Where a number is blank, its column's median stands in", "row", blank),
        (
            "Where a number is absurdly far from its column's others, their median stands in",
            "row",
            {name: term.absurd for name, term in numbers.items()},
        ),
        (
            "Spellings that differed only in case or spaces joined the usual one",
            "spelling",
            {name: each.respelled for name, each in levels.items()},
        ),
        (
            "A blank in a category is a level of its own",
            "row",
            {name: int(each.counts[-1]) for name, each in levels.items() if MISSING in each.levels},
        ),
        (
            f"In the search for hidden groups, rare levels are pooled as {POOLED}",
            "level",
            {name: each.pooled for name, each in encoding.flagged.items()},
        ),
    ]
    for repair, unit, counts in kinds:
        if where := [f"“{name}” ({counted(k, unit)})" for name, k in counts.items() if k]:
            yield f"{repair}: {listed(where, 12)}."
    if withheld := dict.fromkeys(each.column for each in encoding.features if each.withheld):
        yield (
            f"A level or value of fewer than {FEWEST_PEOPLE} people can be in the fit, but its "
            f"weight is withheld, since it would tell about them: {quoted(withheld, 12)}."
        )
