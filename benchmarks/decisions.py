"""Audits of decisions and of models: how often they find what is not there, and how fast."""

import argparse
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

import fairlasso as fl
from gaps import repeat, seconds
from reporting import Parts, Rows, print_parts

KINDS = ("known_gap", "impact_ratio", "slice", "error_gap")


def applications(rows: int, seed: int, rate: float = 0.5, penalty: float = 0.0) -> pd.DataFrame:
    """Decisions by a score, and how each case turned out. Group b loses `penalty` in log odds."""
    rng = np.random.default_rng(seed)
    score = rng.normal(size=rows).round(2)
    years = rng.integers(0, 20, rows)
    desk = rng.choice(["east", "north", "west"], rows)
    group = rng.choice(["a", "b"], rows)
    merit = score + 0.05 * years + np.where(desk == "west", 0.4, 0.0)
    merit += brentq(lambda shift: expit(merit + shift).mean() - rate, -20, 20)
    penalised = merit - np.where(group == "b", penalty, 0.0)
    approved, repaid = rng.random((2, rows)) < expit([penalised, merit])
    columns = {"group": group, "score": score, "years": years, "desk": desk}
    return pd.DataFrame(columns).assign(
        approved=np.where(approved, "yes", "no"), repaid=repaid.astype(int)
    )


def false_kinds(rate: float, small: int, seed: int) -> list[bool]:
    table = applications(2_000, seed, rate)
    table.loc[: small - 1, "group"] = "c"
    table["group"] = np.random.default_rng([seed, 1]).permutation(table["group"].to_numpy())
    found = {
        each.kind for each in fl.audit(table, "approved", compare="group", truth="repaid").findings
    }
    return [kind in found for kind in KINDS]


def false_findings(runs: int) -> Rows:
    for rate, small in ((0.5, 20), (0.03, 20), (0.03, 70)):
        shares = repeat(partial(false_kinds, rate, small), runs).mean(axis=0)
        yield [f"{rate:.0%}", str(small), *(f"{share:.1%}" for share in shares)]


def scores(rows: int, seed: int, rate: float, small: int, shift: float) -> pd.DataFrame:
    """A risk that is right for everyone. Group b's is higher by `shift` in log odds."""
    rng = np.random.default_rng(seed)
    group = rng.choice(["a", "b"], rows)
    group[:small] = "c"
    odds = rng.normal(np.where(group == "b", shift, 0.0), 1.2)
    risk = expit(odds + brentq(lambda level: expit(odds + level).mean() - rate, -20, 20))
    event = rng.random(rows) < risk
    return pd.DataFrame({"group": group, "risk": risk, "event": event.astype(int)})


def false_score_kinds(table: Callable[[int], pd.DataFrame], seed: int) -> list[bool]:
    result = fl.audit(table(seed), "risk", compare="group", truth="event")
    found = {each.kind for each in result.findings}
    return ["calibration_gap" in found, "error_gap" in found, bool(found)]


def false_score_findings(runs: int) -> Rows:
    cases = [
        (300, 0.3, 0, 0.5),
        (2_000, 0.3, 20, 0.0),
        (2_000, 0.03, 70, 1.0),
        (6_000, 0.2, 0, 1.0),
    ]
    for rows, rate, small, shift in cases:
        table = partial(scores, rows, rate=rate, small=small, shift=shift)
        shares = repeat(partial(false_score_kinds, table), runs).mean(axis=0)
        yield [f"{rows:,}", f"{rate:.0%}", str(small), f"{shift:g}", *(f"{s:.1%}" for s in shares)]


def speed(runs: int) -> Rows:
    from fairlearn import metrics
    from sklearn.metrics import precision_score

    def theirs() -> None:
        names = ("selection_rate", "false_positive_rate", "false_negative_rate")
        metrics.MetricFrame(
            metrics={"precision": precision_score, **{n: getattr(metrics, n) for n in names}},
            y_true=table["repaid"],
            y_pred=(table["approved"] == "yes").astype(int),
            sensitive_features=table["group"],
            n_boot=100,
            ci_quantiles=[0.025, 0.975],
            random_state=0,
        )

    def ours() -> None:
        fl.audit(table, "approved", compare="group", truth="repaid").summary()

    table = applications(100_000, 0, penalty=0.3)
    own = median(seconds(ours) for _ in range(3))
    other = seconds(theirs)
    yield [f"{other / own:.0f} times faster", f"{own:.2f} s against {other:.1f} s"]


PARTS: Parts = {
    "false": (false_findings, ["Rate", "Rows of the small group", *KINDS]),
    "scores": (
        false_score_findings,
        ["Rows", "Rate", "Rows of a third group", "Shift in risk", "Calibration", "AUC", "Either"],
    ),
    "speed": (speed, ["Against MetricFrame with 100 draws", "Measured"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1_000)
    print_parts(PARTS, parser, lambda options: [options.runs])


if __name__ == "__main__":
    import decisions  # the workers can import this module, but not __main__

    decisions.main()
