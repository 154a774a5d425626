"""Regenerate the paper's experiments: tables on the terminal, and figures in one HTML file."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import fairlasso as fl
from fairlasso import simulate
from fairlasso.datasets import DATASETS
from fairlasso.output import figures
from fairlasso.solver import Predictors, plain_lasso, solve
from reporting import print_table

DIMENSIONS = (100, 200, 500)
RECOVERY = ("jaccard", "exact_labels")
ASSUMPTIONS = ("positive_definite", "incoherent")
STARTS = 41


def by_dimension(results: pd.DataFrame, key: str, measures: list[str]) -> Iterator[list[str]]:
    """A line for each value of `key`, with the three values of d side by side in each cell."""
    for value, part in results.groupby(results[key].round(1)):
        formats = {name: "{}" if name == "n" else "{:.2f}" for name in measures}
        yield [str(value), *(" / ".join(part[name].map(formats[name].format)) for name in measures)]


def real_data() -> Iterator[list[str]]:
    for name in ("crime", "student"):
        dataset = DATASETS[name]
        try:
            result = fl.run(
                dataset.table(), fl.Settings(dataset.target, dataset.exclude, method="paper")
            )
        except fl.InputError as error:
            yield [dataset.title, f"not run: {error}"]
            continue
        X = result.design.X
        y = result.design.y
        fit = result.search.fit
        error_of_fit = np.mean((y - fit.expected - fit.gamma * fit.labels) ** 2)
        error_of_lasso = np.mean((y - plain_lasso(Predictors(X), y, fit.lam)[1]) ** 2)
        best = solve(X, y, "paper", n_starts=STARTS).objective_path[-1]
        yield [
            dataset.title,
            f"{(fit.labels > 0).sum()} / {(fit.labels < 0).sum()}",
            " / ".join(f"{mean:.4f}" for mean in result.search.split.means(y)),
            ", ".join(predictor.column for predictor in result.predictors),
            f"{error_of_fit:.3f} ({error_of_lasso:.3f})",
            f"{fit.objective_path[-1]:.3f} ({best:.3f})",
            f"{result.verdict}, p = {result.search.evidence.p_value:.2f}",
        ]


def write_figures(growing: pd.DataFrame, wrong: pd.DataFrame, path: Path) -> None:
    charts = [
        *(figures.recovery(growing, across, each) for across in ("n", "beta") for each in RECOVERY),
        *(figures.recovery(wrong, "assumed_gamma", each, truth=2) for each in RECOVERY),
        *(figures.recovery(growing, "n", each) for each in ASSUMPTIONS),
    ]
    parts = [
        chart.figure.to_html(figures.CONFIG, full_html=False, include_plotlyjs=k == 0)
        + f"<p>{chart.reading}</p>"
        for k, chart in enumerate(charts)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text('<!DOCTYPE html><meta charset="utf-8">' + "".join(parts), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=simulate.PAPER_RUNS)
    parser.add_argument("--figures", type=Path, default=Path("build", "paper.html"))
    options = parser.parse_args()
    at_beta_two = [simulate.Experiment(simulate.rows_for(2, d), d) for d in DIMENSIONS]
    with joblib.parallel_config(n_jobs=-1):
        growing = simulate.run_experiments(
            simulate.growing_tables(at_beta_two[0], DIMENSIONS, 8), options.runs
        )
        wrong = simulate.run_experiments(
            [e for each in at_beta_two for e in simulate.wrong_gammas(each)], options.runs
        )

    measures = ["n", "jaccard", "exact_support", "exact_labels", *ASSUMPTIONS]
    print_table(
        "Recovery, for d = 100 / 200 / 500",
        ["β", *measures],
        by_dimension(growing, "beta", measures),
    )
    print_table(
        "A wrong γ (truly 2), at β = 2",
        ["γ", *measures[1:4]],
        by_dimension(wrong, "assumed_gamma", measures[1:4]),
    )
    header = [
        "Data",
        "Higher / lower",
        "Means",
        "Predictors",
        "Squared error (plain lasso)",
        f"Objective (best of {STARTS} starts)",
        "Verdict",
    ]
    print_table("Real data", header, real_data())
    write_figures(growing, wrong, options.figures)
    print(f"\nThe figures are in {options.figures}.")


if __name__ == "__main__":
    main()
