"""Speed as ratios: both sides in one run, taking turns, as medians, with their results compared."""

import argparse
import runpy
import shutil
import subprocess
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from sklearn.linear_model import Lasso

import fairlasso as fl
import payrolls
from fairlasso._arrays import Matrix, Vector
from fairlasso.tables import read_table
from releases import ROOT, library_of, timed_audit
from reporting import print_table
from surveys import survey

Line = tuple[str, str, str, str]
GAMMA = 2.0
LAMBDA = 0.05
UNIVERSITY = "np.log(pay) ~ sex + ethnicity + hired_in + in_job_since | title + department"
HERE = Path(__file__).parent


def problem(rows: int, columns: int) -> tuple[Matrix, Vector]:
    """Ten true predictors, two equal groups with γ = 2, and noise of deviation 1."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((columns, rows)).T
    signal = X[:, :10] @ np.linspace(0.5, 1.5, 10)
    return X, signal + GAMMA * rng.choice([-1, 1], rows) + rng.standard_normal(rows)


def frame(X: Matrix, y: Vector) -> pd.DataFrame:
    return pd.DataFrame(X).add_prefix("x").assign(y=y)


def race(*sides: Callable[[], Any], turns: int = 5) -> tuple[list[float], list[Any]]:
    """Each side's median time, and its result."""
    seconds = np.zeros((turns, len(sides)))
    results = [None] * len(sides)
    for turn in range(turns):
        for k, side in enumerate(sides):
            results[k] = None  # free the last result before the clock starts
            start = time.perf_counter()
            results[k] = side()
            seconds[turn, k] = time.perf_counter() - start
    return np.median(seconds, axis=0).tolist(), results


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def times(ours: float, theirs: float) -> str:
    return f"{ours:.3g} s against {theirs:.3g} s"


def labels(X: Matrix, y: Vector, method: Any = "paper") -> Vector:
    return np.asarray(fl.FairLasso(method, GAMMA, LAMBDA).fit(X, y).labels_)


def lasso_loop(X: Matrix, y: Vector) -> Vector:
    z = np.zeros(len(y))
    while True:
        lasso = Lasso(LAMBDA, fit_intercept=False, tol=1e-8).fit(X, y - GAMMA * z)
        previous = z
        z = np.where(y >= lasso.predict(X), 1.0, -1.0)
        if np.array_equal(previous, z):
            return z


def paper(_: argparse.Namespace) -> Iterator[Line]:
    X, y = problem(1_000_000, 100)
    (ours, loop), (mine, theirs) = race(lambda: labels(X, y), lambda: lasso_loop(X, y), turns=3)
    differing = f"{int((mine != theirs).sum())} labels differ"
    yield (
        "`paper` against a `Lasso.fit` loop",
        f"{loop / ours:.1f} times faster",
        times(ours, loop),
        differing,
    )
    for name, laid_out in (("column", X), ("row", np.ascontiguousarray(X))):
        yield _against_gram(f"`paper`, {name}-major", laid_out, y)


def _against_gram(name: str, X: Matrix, y: Vector) -> Line:
    (ours, gram), _ = race(lambda: labels(X, y), lambda: X.T @ X)
    return f"{name}, against `X.T @ X`", f"{ours / gram:.1f} times its time", times(ours, gram), ""


def sdp(_: argparse.Namespace) -> Iterator[Line]:
    X, y = problem(100, 10)
    (ours, slow), (mine, theirs) = race(lambda: labels(X, y), lambda: labels(X, y, "sdp"), turns=3)
    differing = f"{int((mine != theirs).sum())} labels differ"
    yield (
        "`paper` against `sdp`, 100 rows",
        f"{slow / ours:.0f} times faster",
        times(ours, slow),
        differing,
    )


def flexmix(options: argparse.Namespace) -> Iterator[Line]:
    name = "`likelihood` against R flexmix"
    if shutil.which("Rscript") is None:
        yield name, "not run", "", "needs Rscript and flexmix"
        return
    planted = runpy.run_path(str(options.scenarios))["two_groups"]("even", 0, 100_000)
    X = planted.table.drop(columns="y").to_numpy()
    y = planted.table["y"].to_numpy()
    with TemporaryDirectory() as folder:
        path = Path(folder, "even.csv")
        planted.table.to_csv(path, index=False)
        command = ["Rscript", str(HERE / "flexmix.R"), str(path)]
        runs = [np.array(subprocess.check_output(command).split(), dtype=float) for _ in range(3)]
    (ours,), (model,) = race(lambda: fl.FairLasso().fit(X, y))
    theirs = np.median([run[0] for run in runs])
    agreement = np.mean((runs[0][1:] == 2) == (planted.group > 0))
    accuracy = np.mean(model.labels_ == planted.group)
    right = f"{accuracy:.2%} of rows right, against {max(agreement, 1 - agreement):.2%}"
    yield name, f"{theirs / ours:.0f} times faster", times(ours, theirs), right


def audit(_: argparse.Namespace) -> Iterator[Line]:
    X, y = problem(1_000_000, 100)
    large = frame(X, y)
    small = frame(*problem(100_000, 100))
    sides = (lambda: fl.audit(large, "y").summary(), lambda: fl.audit(small, "y").summary())
    (ours, tenth, gram), (summary, *_results) = race(*sides, lambda: X.T @ X, turns=3)
    memory, tenth_memory = map(peak_bytes, sides)
    found = f"{summary['verdict']}, gap {summary['gap']['estimate']:.3f}"
    yield (
        "Whole `audit` against `X.T @ X`",
        f"{ours / gram:.0f} times its time",
        times(ours, gram),
        found,
    )
    yield "Its extra memory", f"{memory / X.nbytes:.2f} times X", f"{memory / 1e6:,.0f} MB", ""
    yield (
        "Ten times the rows",
        f"{ours / tenth:.1f} times the time",
        times(ours, tenth),
        f"{memory / tenth_memory:.1f} times the memory",
    )


def payroll(options: argparse.Namespace) -> Iterator[Line]:
    for rows in (100_000, 1_000_000):
        table = payrolls.payroll(rows, 0)
        yield _against_feols(f"a payroll of {rows:,} rows", table, "gender", payrolls.FORMULA)
    peak = timed_audit(ROOT / "core", table, {"target": "salary", "compare": "gender"}).peak_bytes
    yield "Its process's peak memory, table included", "", f"{peak / 1e9:.1f} GB", ""


def _against_feols(name: str, table: pd.DataFrame, attribute: str, formula: str) -> Line:
    import pyfixest

    target = formula.split()[0]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*singleton")
        (ours, theirs), (summary, fit) = race(
            lambda: fl.audit(table, target, compare=attribute).summary(),
            lambda: pyfixest.feols(formula, table, vcov="hetero"),
            turns=3 if len(table) > 100_000 else 11,  # a short `feols` varies by a third
        )
    gaps = summary["comparison"]["gaps"][0]["adjusted"], fit.coef().filter(like=attribute).iloc[0]
    return (
        f"Whole `audit` of {name}, against one `feols`",
        f"{ours / theirs:.1f} times its time",
        times(ours, theirs),
        f"{summary['verdict']}; gap {abs(gaps[0]):,.0f} against {abs(gaps[1]):,.0f}",
    )


def employers(options: argparse.Namespace) -> Iterator[Line]:
    """Tables whose categories are weakly connected, or whose jobs have curves of their own."""
    made_up = runpy.run_path(str(options.employers))
    with TemporaryDirectory() as folder:
        earlier = library_of(options.release, Path(folder))
        for name, (table, choices, formula) in _slow_tables(made_up, options.data).items():
            turns = [
                [timed_audit(library, table, choices) for library in (ROOT / "core", earlier)]
                for _ in range(options.turns)
            ]
            ours, theirs = np.median([[side.seconds for side in turn] for turn in turns], axis=0)
            now, before = turns[0]
            one_fit = _feols_seconds(table, formula)
            shared = now.gaps.keys() & before.gaps.keys()
            moved = max(abs(now.gaps[k][0] - before.gaps[k][0]) / now.gaps[k][1] for k in shared)
            yield (
                f"Whole `audit` of {name}, against {options.release}",
                f"{ours / theirs:.1f} times its time; {ours / one_fit:.0f} times one `feols`",
                f"{times(ours, theirs)} and {one_fit:.3g} s",
                f"gaps differ by up to {moved:.2f} errors",
            )
    sizes = [made_up["university"](rows=rows) for rows in (220_000, 22_000)]
    turns = [[timed_audit(ROOT / "core", *size) for size in sizes] for _ in range(options.turns)]
    long, short = np.median([[side.seconds for side in turn] for turn in turns], axis=0)
    yield (
        "`university` with ten times the rows",
        f"{long / short:.1f} times the time; "
        f"{long / _feols_seconds(sizes[0][0], UNIVERSITY):.0f} times one `feols`",
        times(long, short),
        f"{turns[0][0].peak_bytes / 1e9:.1f} GB with the table",
    )


def _slow_tables(
    made_up: dict[str, Any], data: Path
) -> dict[str, tuple[pd.DataFrame, dict[str, Any], str]]:
    """By name: the table, the audit's choices, and the like regression with straight lines."""
    law = pd.read_csv(data / "law_school.csv", low_memory=False)
    known = "decile1 + decile1b + decile3 + zgpa + lsat + ugpa + fam_inc + age + fulltime"
    return {
        "`university`": (
            *made_up["university"](),
            UNIVERSITY,
        ),
        "`city`": (
            *made_up["city"](),
            "np.log(pay) ~ sex + ethnicity + hired_in | job + department",
        ),
        "law school": (
            law,
            {"target": "zfygpa", "compare": ["gender", "race1"]},
            f"zfygpa ~ gender + race1 + {known} | cluster + tier + bar",
        ),
        "Montgomery County": (
            pd.read_csv(data / "montgomery_2023.csv"),
            {"target": "Base_Salary", "compare": "Gender"},
            "Base_Salary ~ Gender + Overtime_Pay + Longevity_Pay | Department + Division + Grade",
        ),
        "GSS, plain scale": (
            survey("GSS"),
            {"target": "pay", "compare": "group"},
            "pay ~ group + year + age + prestg10 | occrecode + wrkstat + educcat",
        ),
    }


def _feols_seconds(table: pd.DataFrame, formula: str) -> float:
    import pyfixest

    dates = {"hired_in": "hired", "in_job_since": "in job since"}
    table = table.assign(**{new: table[old].dt.year for new, old in dates.items() if old in table})
    with warnings.catch_warnings(action="ignore"):  # of levels with one row
        return race(lambda: pyfixest.feols(formula, table, vcov="hetero"))[0][0]


def reading(_: argparse.Namespace) -> Iterator[Line]:
    numbers = frame(*problem(450_000, 29)).round(4)
    staff = pd.concat([fl.load_dataset("salaries")] * 1_400, ignore_index=True)
    staff["employee_id"] = [f"E{number:013}" for number in range(len(staff))]
    with TemporaryDirectory() as folder:
        for name, table in (("numbers", numbers), ("mixed", staff)):
            path = Path(folder, "clean.csv")
            table.to_csv(path, index=False)
            yield _against_pandas(name, path)


def _against_pandas(name: str, path: Path) -> Line:
    (ours, theirs), (mine, expected) = race(
        lambda: read_table(path), lambda: pd.read_csv(path), turns=7
    )
    equal = bool((mine.values == expected).all(axis=None))
    title = f"Reading {path.stat().st_size / 1e6:.0f} MB of CSV ({name}) against `read_csv`"
    return (
        title,
        f"{ours / theirs:.2f} times its time",
        times(ours, theirs),
        "equal values" if equal else "VALUES DIFFER",
    )


def wide(_: argparse.Namespace) -> Iterator[Line]:
    table = frame(*problem(500, 20_000))
    (seconds,), (result,) = race(lambda: fl.audit(table, "y"), turns=1)
    memory = peak_bytes(lambda: fl.audit(table, "y"))
    found = f"{result.verdict}, {len(result.predictors)} predictors"
    yield (
        "`audit` of 500 × 20,000",
        f"{memory / 1e6:,.0f} MB; d × d is 3,200 MB",
        f"{seconds:.3g} s",
        found,
    )


def main() -> None:
    cases = {
        case.__name__: case
        for case in (payroll, employers, paper, sdp, flexmix, audit, reading, wide)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(cases)}; default: all")
    parser.add_argument("--scenarios", type=Path, default=HERE / "planted.py", help="for flexmix")
    shared = ROOT.parent / "shared"
    parser.add_argument("--employers", type=Path, default=shared / "scenarios" / "employers.py")
    parser.add_argument("--data", type=Path, default=shared / "data", help="the public tables")
    parser.add_argument("--release", default="176f4dc", help="the commit to compare employers with")
    parser.add_argument("--turns", type=int, default=3, help="for each of the employers")
    options = parser.parse_args()
    lines = (line for name in options.cases or cases for line in cases[name](options))
    print_table("Speed", ["Work", "Ratio", "Measured", "Check"], lines)


if __name__ == "__main__":
    main()
