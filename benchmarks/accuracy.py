"""How often the default audit is right, on tables whose truth is known."""

import argparse
import runpy
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.linear_model import LogisticRegression

import fairlasso as fl
from fairlasso._arrays import Matrix, Vector
from reporting import print_table

PARTS = ("one", "two", "detectable")
RECOVERY = {
    "Found": ".0%",
    "Rows right": ".1%",
    "Ceiling": ".1%",
    "γ error": ".1%",
    "Interval covers": ".0%",
    "All true kept": ".0%",
    "False kept": ".2f",
}


@cache
def scenarios(path: Path) -> dict[str, Any]:
    return runpy.run_path(str(path))


@dataclass(frozen=True)
class Scenarios:
    path: Path
    rows: int
    columns: int | None  # pad with noise up to this many predictors

    def table(self, planted: Any, seed: int) -> pd.DataFrame:
        table: pd.DataFrame = planted.table
        extra = max((self.columns or 0) - (table.shape[1] - 1), 0)
        noise = np.random.default_rng([seed, 1]).standard_normal((self.rows, extra))
        return pd.concat([table, pd.DataFrame(noise).add_prefix("noise")], axis="columns")

    def false_alarm(self, name: str, seed: int) -> list[float]:
        planted = scenarios(self.path)["one_group"](name, seed, self.rows)
        return [fl.audit(self.table(planted, seed), "y").verdict == "two_groups"]

    def recovery(self, name: str, seed: int) -> list[float]:
        planted = scenarios(self.path)["two_groups"](name, seed, self.rows)
        result = fl.audit(self.table(planted, seed), "y")
        summary = result.summary()
        truth = np.where(planted.group > 0, "higher", "lower")
        chosen = {predictor["column"] for predictor in summary["predictors"]}
        true = {f"x{j}" for j in scenarios(self.path)["WEIGHTS"]}
        ideal = ideal_rule(self.path, name).predict(clues(self.path, planted))
        return [
            summary["verdict"] == "two_groups",
            float(np.mean(result.labelled["hidden_group"] == truth)),  # left out is wrong
            np.mean(ideal == planted.group),
            abs(summary["gamma"] / planted.gamma - 1),
            summary["gap"]["low"] <= 2 * planted.gamma <= summary["gap"]["high"],
            true <= chosen,
            len(chosen - true),
        ]

    def power(self, name: str, seed: int) -> list[float]:
        """Plant the gap that the audit says it could find, and audit again."""
        table = self.table(scenarios(self.path)["one_group"](name, seed, self.rows), seed)
        gap = fl.audit(table, "y").summary()["detectable_gap"]
        if gap is None:
            return [np.nan, np.nan]
        group = np.random.default_rng([seed, 2]).choice([-1, 1], self.rows)
        again = fl.audit(table.assign(y=table["y"] + gap / 2 * group), "y")
        return [gap, again.verdict == "two_groups"]


def clues(path: Path, planted: Any) -> Matrix:
    """The residual under the true weights, and the predictors."""
    X = planted.table.drop(columns="y").to_numpy()
    weights = scenarios(path)["WEIGHTS"]
    residual = planted.table["y"].to_numpy() - X[:, list(weights)] @ list(weights.values())
    return np.column_stack([np.clip(residual, -planted.gamma, planted.gamma), X])


@cache
def ideal_rule(path: Path, name: str) -> Any:
    """The ceiling: a rule that knows the true weights and has seen 100,000 true labels."""
    planted = scenarios(path)["two_groups"](name, 10**6, 100_000)
    return LogisticRegression().fit(clues(path, planted), planted.group)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--scenarios",
        type=Path,
        default=Path(__file__).with_name("planted.py"),
        help="a module with the same functions as planted.py",
    )
    parser.add_argument("--rows", type=int, default=1_000)
    parser.add_argument("--columns", type=int, help="pad with noise up to this many predictors")
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument(
        "--jobs", type=int, default=-1, help="processes; default: one for each core"
    )
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--only", nargs="+", metavar="TABLE", help="default: every table")
    options = parser.parse_args()
    trial = Scenarios(options.scenarios, options.rows, options.columns)
    module = scenarios(options.scenarios)

    def lines(
        measure: Callable[[str, int], list[float]], names: list[str], formats: list[str]
    ) -> Iterator[list[str]]:
        for name in (each for each in names if each in (options.only or names)):
            runs = Parallel(options.jobs)(
                delayed(measure)(name, seed) for seed in range(options.seeds)
            )
            means: Vector = np.nanmean(runs, axis=0)
            yield [name, *map(format, means, formats)]

    if "one" in options.parts:
        alarms = lines(trial.false_alarm, [*module["ONE_GROUP"]], [".0%"])
        print_table("One group", ["Table", "False alarms"], alarms)
    if "two" in options.parts:
        found = lines(trial.recovery, [*module["TWO_GROUPS"]], [*RECOVERY.values()])
        print_table("Two groups", ["Table", *RECOVERY], found)
    if "detectable" in options.parts:
        power = lines(trial.power, ["normal"], [".2f", ".0%"])
        print_table("The detectable gap, planted", ["Table", "Gap", "Found"], power)


if __name__ == "__main__":
    import accuracy  # the workers can import this module, but not __main__

    accuracy.main()
