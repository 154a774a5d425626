"""How often the gaps by a known or probable attribute are right, and how long they take."""

import argparse
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fairlasso as fl
import payrolls
from fairlasso.design import read_term, read_terms
from fairlasso.findings import KnownGaps, measure_known
from fairlasso.findings.known import compare_attributes
from fairlasso.tables import read_table
from reporting import Parts, Rows, print_parts
from surveys import SURVEYS, survey

LEVEL = 0.05
_MOST_ROWS = 4_000


def known(
    frame: pd.DataFrame, target: str = "pay", *, refit: bool = True, **choices: Any
) -> KnownGaps:
    """The audit without its search for hidden groups, which changes none of these figures."""
    table = read_table(frame)
    settings = fl.Settings(target, **choices).for_table(table)
    return measure_known(table, read_terms(table, settings), settings, refit=refit)


# For figures that no alternative changes.
estimated = partial(known, refit=False)


def repeat(trial: Callable[[int], Any], runs: int) -> Any:
    return np.array(Parallel(-1)(delayed(trial)(seed) for seed in range(runs)), dtype=float)


def small_level(rows: int, skewed: bool, seed: int) -> pd.DataFrame:
    table = skewed_pay(seed) if skewed else payrolls.staff(300, seed)
    return table.assign(gender=np.where(np.arange(300) < rows, "F", "M"))


def skewed_pay(seed: int) -> pd.DataFrame:
    table = payrolls.staff(300, seed)
    return table.assign(
        salary=table["salary"] + np.random.default_rng([seed, 1]).lognormal(9, 1, 300)
    )


NO_GAP: dict[str, Callable[[int], pd.DataFrame]] = {
    "A group of 5 rows in 300": partial(small_level, 5, False),
    "A group of 10 rows in 300": partial(small_level, 10, False),
    "8 rows for each of 80 people": partial(payrolls.panel, 80, 8),
    "400 titles in 2,400 rows": partial(payrolls.titled, 2_400, 400),
    "Skewed pay": skewed_pay,
    "Skewed pay and a group of 10 rows": partial(small_level, 10, True),
    "150 rows × 200 predictors": partial(payrolls.wide, 150, 200),
}


def false_gap(name: str, seed: int) -> list[bool]:
    found = known(NO_GAP[name](seed), "salary", compare="gender")
    p_value = found.comparisons[0].gaps[0].p_adjusted
    return [p_value is not None and p_value < LEVEL, bool(found.cautions)]


def false_gaps(runs: int) -> Rows:
    for name in NO_GAP:
        yield [
            name,
            *(f"{share:.1%}" for share in repeat(partial(false_gap, name), 5 * runs).mean(0)),
        ]


def shuffled(name: str, rng: np.random.Generator, rows: int | None = _MOST_ROWS) -> pd.DataFrame:
    table = survey(name)
    table = table.iloc[rng.permutation(len(table))[:rows]].reset_index(drop=True)
    return table.assign(group=rng.permutation(table["group"].to_numpy()))


def moved(table: pd.DataFrame, by: Any, log: bool) -> pd.DataFrame:
    return table.assign(pay=table["pay"] * np.exp(by) if log else table["pay"] + by)


def slice_trial(name: str, log: bool, seed: int) -> list[bool]:
    """Whether a slice is reported: with no gap, with a constant one, and with one planted."""
    import statsmodels.api as sm

    rng = np.random.default_rng(seed)
    table = shuffled(name, rng)
    member = (table["group"] == "b").to_numpy()
    y = np.log(table["pay"]) if log else table["pay"]
    predictors = table.drop(columns=["pay", "group"])
    slices = [
        (column, inside.to_numpy())
        for column, values in predictors.items()
        for inside in (
            [values <= values.quantile(0.25), values > values.quantile(0.75)]
            if values.dtype.kind in "if"
            else [values == level for level in values.unique()]
        )
        if 0.1 <= inside.mean() <= 0.5
    ]
    column, inside = slices[rng.integers(len(slices))]
    X = np.column_stack(
        [inside & member, inside, member, pd.get_dummies(predictors, drop_first=True)]
    ).astype(float)
    with warnings.catch_warnings(action="ignore"):  # a slice that is a level is there twice
        error = sm.OLS(y.to_numpy(), sm.add_constant(X, prepend=False)).fit(cov_type="HC1").bse[0]
    changes = [
        0.0,
        np.where(member, -0.3 * y.std(), 0.0),
        np.where(inside & member, -5 * error, 0.0),
    ]
    none, constant, planted = (
        estimated(moved(table, by, log), compare="group", log=log).slices for by in changes
    )
    return [bool(none), bool(constant), any(piece.place.column == column for piece in planted)]


def slices(runs: int) -> Rows:
    for name in SURVEYS:
        for log in (False, True):
            shares = repeat(partial(slice_trial, name, log), runs).mean(axis=0)
            yield [name, "log" if log else "plain", *(f"{share:.1%}" for share in shares)]


@cache
def true_gap(name: str) -> float:
    return fitted(known(survey(name), compare="group", reference="a", log=True))


def fitted(found: KnownGaps) -> float:
    gap = found.probable or next(g for g in found.comparisons[0].gaps if g.level == "b")
    return np.nan if gap.fitted is None else gap.fitted.value


def is_finding(found: KnownGaps) -> bool:
    p_values = [gap.p_adjusted for comparison in found.comparisons for gap in comparison.gaps]
    p_values += [found.probable.p_value] if found.probable else []
    return any(p_value is not None and p_value < LEVEL for p_value in p_values)


def with_chance(table: pd.DataFrame, rng: np.random.Generator, stated: float) -> pd.DataFrame:
    p = payrolls.chance_of((table["group"] == "b").to_numpy(), rng)
    table = table.assign(p=p, group=table["group"].where(rng.random(len(table)) < stated))
    return table if stated else table.drop(columns="group")


def probable_trial(name: str, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    truth = true_gap(name)
    blind = with_chance(survey(name), rng, 0)
    found = estimated(blind, probability="p", log=True)
    guessed = blind.assign(p=np.where(blind["p"] > 0.5, "b", "a"))
    assert found.probable is not None
    estimate = found.probable.fitted
    partly: dict[str, Any] = {
        "compare": "group",
        "reference": "a",
        "probability": "p",
        "probability_of": "b",
        "log": True,
    }
    both = estimated(with_chance(survey(name), rng, 0.15), **partly)
    direct = estimated(direct_effect(name, rng), **partly)
    return [
        fitted(found) / truth,
        fitted(estimated(guessed, compare="p", reference="a", log=True)) / truth,
        estimate is not None and abs(estimate.value - truth) <= estimate.margin,
        is_finding(
            estimated(with_chance(shuffled(name, rng, None), rng, 0), probability="p", log=True)
        ),
        (fitted(both) - truth) ** 2,
        (fitted(replace(both, probable=None)) - truth) ** 2,
        is_finding(direct) and not direct.cautions,
    ]


def direct_effect(name: str, rng: np.random.Generator) -> pd.DataFrame:
    """5,000 rows with no gap, whose pay is 0.3σ lower at a probability of 1 than at 0."""
    table = survey(name)
    table = table.iloc[rng.choice(len(table), 5_000, replace=len(table) < 5_000)]
    table = table.reset_index(drop=True).assign(group=rng.permutation(table["group"].to_numpy()))
    table = with_chance(table, rng, 0.3)
    return moved(table, -0.3 * noise_of(name) * table["p"], log=True)


@cache
def noise_of(name: str) -> float:
    table = survey(name)
    X = pd.get_dummies(table.drop(columns="pay")).to_numpy(dtype=float)
    y = np.log(table["pay"].to_numpy())
    return float(np.std(y - X @ np.linalg.lstsq(X, y)[0]))


def probable(runs: int) -> Rows:
    for name in SURVEYS:
        trials = repeat(partial(probable_trial, name), runs)
        ours, threshold, covers, false, pooled, alone, unwarned = np.nanmean(trials, axis=0)
        yield [
            f"{name}, {len(survey(name)):,} rows",
            *(f"{share:.1%}" for share in (ours, threshold, covers, false)),
            f"{np.sqrt(pooled / alone):.2f}",
            f"{unwarned:.1%}",
        ]


def speed(runs: int) -> Rows:
    for rows in (100_000, 1_000_000):
        yield [f"{rows:,}", *beside_pyfixest(payrolls.payroll(rows, 0))]


def beside_pyfixest(frame: pd.DataFrame) -> list[str]:
    import pyfixest

    def ours() -> tuple[float, float]:
        table = replace(read)  # a new one, so that its levels are coded again
        terms = tuple(read_term(table, term.column, slice(None), None) for term in design.terms)
        gap = compare_attributes(table, replace(design, terms=terms), settings)[1][0].gaps[0]
        assert gap.fitted is not None
        return gap.fitted.value, gap.fitted.std_error

    def theirs() -> tuple[float, float]:
        fit = pyfixest.feols(payrolls.FORMULA, frame, vcov="hetero")
        return float(fit.coef()["gender[T.M]"]), float(fit.se()["gender[T.M]"])

    read = read_table(frame)
    settings = fl.Settings("salary", compare="gender").for_table(read)
    design = read_terms(read, settings)
    answers = [f"{gap:,.1f} ± {error:.1f}" for gap, error in (ours(), theirs())]
    turns = [[seconds(ours), seconds(theirs)] for _ in range(5)]
    own, other = (median(each) for each in zip(*turns, strict=True))
    return [f"{own / other:.2f}", f"{own:.2f} s against {other:.2f} s", *answers]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


PARTS: Parts = {
    "false": (false_gaps, ["Table", "False findings", "Warnings"]),
    "slices": (slices, ["Survey", "Scale", "No gap", "A constant gap", "Planted slice found"]),
    "probable": (
        probable,
        [
            "Survey",
            "Recovered",
            "By a 50% threshold",
            "Interval covers",
            "False findings",
            "Error with 15% stated",
            "Direct effect unwarned",
        ],
    ),
    "speed": (speed, ["Rows", "Ratio", "Measured", "Our gap", "pyfixest's"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="five times as many for false gaps")
    print_parts(PARTS, parser, lambda options: [options.runs])


if __name__ == "__main__":
    import gaps  # the workers can import this module, but not __main__

    gaps.main()
