"""How often the gap is right on made-up payrolls with the quirks of real ones.

The payrolls and their judge come from a generator that is not in the repository. Name its folder,
which holds messy.py, faults.py and more_faults.py.
"""

import argparse
import runpy
import sys
import time
from collections import Counter
from functools import cache, partial
from pathlib import Path
from statistics import median
from types import SimpleNamespace
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

import fairlasso as fl
from gaps import known
from reporting import Parts, Rows, print_parts
from surveys import SURVEYS, survey


@cache
def module(folder: Path, name: str) -> dict[str, Any]:
    return runpy.run_path(str(folder / f"{name}.py"))


def known_gaps_alone(table: pd.DataFrame, target: str, **choices: Any) -> SimpleNamespace:
    """What the judge reads of an audit. The search for hidden groups changes none of it."""
    found = known(table, target, **choices)
    summary = {
        "comparisons": [{"gaps": [*map(vars, each.gaps)]} for each in found.comparisons],
        "slices": [{"attribute": each.column} for each in found.slices],
        "review": [*map(vars, found.review.questions)],
        "warnings": [each.text for each in found.cautions],
    }
    return SimpleNamespace(summary=lambda: summary)


def verdict(folder: Path, quirk: int | None, seed: int) -> str:
    messy = module(folder, "messy")
    case = (
        messy["mixed"](seed)
        if quirk is None
        else messy["payroll"](
            seed, [(messy["QUIRKS"] + messy["MORE"])[quirk]], gap=-0.04 * (seed % 2)
        )
    )
    return str(messy["judge"](case, known_gaps_alone))


def judged(folder: Path, runs: int) -> Rows:
    messy = module(folder, "messy")
    names = {k: each.__name__ for k, each in enumerate(messy["QUIRKS"] + messy["MORE"])}
    for quirk, name in [(None, "Three quirks at random"), *names.items()]:
        seeds = range(3 * runs if quirk is None else runs)
        counts = Counter(Parallel(-1)(delayed(verdict)(folder, quirk, seed) for seed in seeds))
        yield [name, *(f"{counts[each] / len(seeds):.1%}" for each in ("right", "asked", "wrong"))]


def is_warned(folder: Path, seed: int) -> bool:
    table = module(folder, "messy")["payroll"](seed, gap=-0.04 * (seed % 2)).table
    return bool(fl.audit(table, "pay", compare="gender", reference="M", log=True).warnings)


def warned(folder: Path, runs: int) -> Rows:
    outcomes = Parallel(-1)(delayed(is_warned)(folder, seed) for seed in range(runs))
    yield ["The clean payroll: runs with any", f"{sum(outcomes) / runs:.1%}"]
    for name in SURVEYS:
        audits = (fl.audit(survey(name), "pay", compare="group", log=log) for log in (False, True))
        yield [f"{name}: plain, log", ", ".join(str(len(each.warnings)) for each in audits)]


def faults(folder: Path, runs: int) -> Rows:
    sys.path.append(str(folder))  # the later list borrows from the earlier
    lists = dict.fromkeys(("GAP", "TARGET", "WORDS"), "faults")
    lists |= dict.fromkeys(("REVIEW", "DECISIONS", "PAY", "PRIVACY"), "more_faults")
    for name, source in lists.items():
        cases = module(folder, source)
        for case in cases[name]:
            holds = [cases["holds"](case, seed) for seed in range(5)]
            yield [name, case.__name__, "yes" if holds[0] else "no", str(sum(holds))]


def speed(folder: Path, runs: int) -> Rows:
    def seconds(quirks: list[Any], seed: int) -> float:
        table = messy["payroll"](seed, quirks, rows=6_000).table
        start = time.perf_counter()
        fl.audit(table, "pay", compare="gender", reference="M", log=True).summary()
        return time.perf_counter() - start

    messy = module(folder, "messy")
    thin = [messy["tick_lists"], messy["given_and_family_names"]]
    slow, plain = (median(map(partial(seconds, quirks), range(7))) for quirks in (thin, []))
    yield [f"{slow / plain:.1f}", f"{slow:.2f} s against {plain:.2f} s"]


PARTS: Parts = {
    "judged": (judged, ["Payroll", "Right", "Right once asked", "Wrong"]),
    "warnings": (warned, ["Table", "Warnings"]),
    "faults": (faults, ["List", "Case", "Holds", "Of 5 seeds"]),
    "speed": (speed, ["Names and tick lists, against none", "Measured"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=100, help="three times as many for the mixed")
    print_parts(PARTS, parser, lambda options: [options.folder.resolve(), options.runs])


if __name__ == "__main__":
    import quirks  # the workers can import this module, but not __main__

    quirks.main()
