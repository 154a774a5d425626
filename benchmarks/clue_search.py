"""How often the search by clues finds a planted gap, finds a false one, and labels rows rightly.

The tables come from a generator that is not in the repository. Name its folder, which holds
clues.py. The part `peer` needs AIF360 (`pip install aif360`).
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fairlasso as fl
from fairlasso.design import read_terms
from fairlasso.findings import Clues, search_clues
from fairlasso.tables import read_table
from quirks import module
from reporting import Parts, Rows, print_parts

KINDS = ["district", "first_name", "many_weak", "crossing", "height"]
NULLS = ["amounts", "decisions", "repeated people", "spread alone"]
_PEER_RUNS = 20
_MOST_PEER_VALUES = 20  # its time grows with the subsets of a column's values


def generator(folder: Path) -> dict[str, Any]:
    return module(folder, "clues")


def planted(folder: Path, kind: str, seed: int, gap: float, **more: Any) -> Any:
    return generator(folder)["planted"](generator(folder)[kind], seed, gap, **more)


def searched(frame: pd.DataFrame, target: str, **choices: Any) -> Clues:
    """The search by clues alone. The search for two humps changes none of it."""
    table = read_table(frame)
    settings = fl.Settings(target, **choices).for_table(table)
    found = search_clues(table, read_terms(table, settings), settings)
    assert found is not None
    return found


def each_run(runs: int, trial: Callable[..., Any], *arguments: object) -> list[Any]:
    return list(Parallel(n_jobs=-1)(delayed(trial)(*arguments, seed) for seed in range(runs)))


def false_finding(folder: Path, null: str, seed: int) -> tuple[bool, bool]:
    """With no gap: whether a clue stands out, and a group is given. The kinds take turns."""
    kind = KINDS[seed % len(KINDS)]
    rng = np.random.default_rng([seed, 1])
    rows = 250 if null == "repeated people" else 1_000
    case = planted(folder, kind, seed, 0.0, rows=rows, decision=null == "decisions")
    table = case.table
    if null == "repeated people":
        table = table.assign(employee=[f"E{k:04}" for k in range(rows)]).loc[
            np.repeat(range(rows), 4)
        ]
        table["pay"] *= rng.lognormal(0, 0.15, len(table))
    elif null == "spread alone":  # members' noise is doubled, with its skew and all
        table["pay"] *= np.exp(case.member * _noise(table.drop(columns=case.clues)))
    if null == "decisions":
        found = searched(table, "promoted", clues=case.clues)
    else:
        found = searched(table, "pay", log=True, clues=case.clues)
    return found.stand_out, found.group is not None


def _noise(fair: pd.DataFrame) -> Any:
    """What the fair columns leave of log pay, with a curve in experience."""
    X = pd.get_dummies(fair.drop(columns="pay"), dtype=float)
    X = X.assign(square=X["experience"] ** 2, cube=X["experience"] ** 3)
    y = np.log(fair["pay"])
    return y - X @ np.linalg.lstsq(X, y)[0]


def false_findings(folder: Path, runs: int) -> Rows:
    for null in NULLS:
        findings, groups = np.mean(each_run(runs, false_finding, folder, null), axis=0)
        yield [null, f"{runs:,}", f"{findings:.1%}", f"{groups:.1%}"]


def with_a_gap(folder: Path, kind: str, gap: float, seed: int) -> list[float]:
    """Whether it is found and has a group; and then its labels, its interval and its size."""
    case = planted(folder, kind, seed, gap)
    found = searched(case.table, "pay", log=True, clues=case.clues)
    if found.group is None:
        return [found.stand_out, False, np.nan, np.nan, np.nan]
    is_lower = ~found.group.split.higher
    member = case.member[found.group.split.rows]
    planted_gap = -gap * generator(folder)["NOISE"]
    true_gap = planted_gap * (member[is_lower].mean() - member[~is_lower].mean())
    value, low, high = found.group.gap.bounds
    return [True, True, np.mean(is_lower == member), low <= true_gap <= high, value / planted_gap]


def found_gaps(folder: Path, runs: int) -> Rows:
    runs //= 5
    for kind in KINDS:
        half, whole = (np.array(each_run(runs, with_a_gap, folder, kind, g)) for g in (0.5, 1.0))
        shares = (
            *half[:, :2].mean(axis=0),
            np.nanmean(half[:, 3]),
            *np.nanmean(whole[:, 1:], axis=0),
        )
        yield [f"`{kind}`", f"{runs:,}", *(f"{share:.1%}" for share in shares)]


def times(folder: Path, runs: int) -> Rows:
    def seconds(table: pd.DataFrame, **choices: Any) -> float:
        start = time.perf_counter()
        fl.audit(table, "pay", log=True, **choices).summary()
        return time.perf_counter() - start

    cases = {f"`{kind}`, 1,000 rows": planted(folder, kind, 0, 1.0) for kind in KINDS}
    long = planted(folder, "district", 0, 0.5, rows=100_000)
    streets = np.random.default_rng(0).integers(0, 5_000, 100_000)
    long.table["street"] = [f"Street {k}" for k in streets]
    long.clues.append("street")
    cases["100,000 rows, and a clue of 5,000 values"] = long
    for name, case in cases.items():
        ways: list[dict[str, Any]] = [{"clues": case.clues}, {}, {"exclude": case.clues}]
        rounds = [[seconds(case.table, **choices) for choices in ways] for _ in range(5)]
        own, *others = map(median, zip(*rounds, strict=True))
        yield [name, f"{own:.2f} s", *(f"{own / each:.2f}" for each in others)]


def scan_score(folder: Path, kind: str, gap: float, seed: int) -> float:
    """The score of AIF360's most wronged subgroup, on residuals of the same fair columns."""
    from aif360.detectors import bias_scan

    case = planted(folder, kind, seed, gap)
    clues = case.table[case.clues]
    for name in clues.select_dtypes("number"):
        clues[name] = pd.qcut(clues[name], 4, labels=False, duplicates="drop")
    y = np.log(case.table["pay"])
    expected = y - _noise(case.table.drop(columns=case.clues))
    options = {"favorable_value": "high", "overpredicted": True, "mode": "continuous"}
    return float(
        bias_scan(
            clues.astype(str), y, expected, scoring="Gaussian", penalty=1, num_iters=2, **options
        )[1]
    )


def peer(folder: Path, runs: int) -> Rows:
    """`bias_scan` has no test, so its threshold is its highest score on tables with no gap."""
    for kind in KINDS:
        ours = sum(each[0] for each in each_run(_PEER_RUNS, with_a_gap, folder, kind, 0.5))
        case = planted(folder, kind, 0, 0.0)
        if (
            case.table[case.clues].select_dtypes(exclude="number").nunique().max()
            > _MOST_PEER_VALUES
        ):
            yield [f"`{kind}`", str(ours), "not run", ""]
            continue
        start = time.perf_counter()
        scores = each_run(2 * _PEER_RUNS, _null_or_gap, folder, kind)
        seconds = (time.perf_counter() - start) / len(scores)
        found = sum(score > max(scores[_PEER_RUNS:]) for score in scores[:_PEER_RUNS])
        yield [f"`{kind}`", str(ours), str(found), f"{seconds:.1f} s"]


def _null_or_gap(folder: Path, kind: str, seed: int) -> float:
    return scan_score(folder, kind, 0.5 if seed < _PEER_RUNS else 0.0, seed)


PARTS: Parts = {
    "false": (false_findings, ["No gap", "Runs", "False findings", "With a group"]),
    "found": (
        found_gaps,
        [
            "Kind",
            "Runs",
            "Found at 0.5σ",
            "With a group",
            "Interval covers",
            "Group at 1σ",
            "Labels right",
            "Interval covers",
            "Share of the gap",
        ],
    ),
    "time": (
        times,
        ["Table", "With clues", "Times that with them fitted", "Times that with them excluded"],
    ),
    "peer": (
        peer,
        ["Kind", f"Found at 0.5σ, of {_PEER_RUNS}", "By bias_scan", "Its time for a run"],
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=1_000)
    print_parts(PARTS, parser, lambda options: (options.folder.resolve(), options.runs))


if __name__ == "__main__":
    main()
