from functools import partial

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit, logit
from sklearn.metrics import roc_auc_score

import fairlasso as fl
from decisions import false_score_kinds, scores
from fairlasso.findings.known import Clusters, area_under_curve
from fairlasso.settings import Kind


def audit(table, **choices):
    return fl.audit(table, "risk", compare="group", truth="event", **choices)


def error_gap(summary, metric, level, place=0):
    gaps = summary["comparisons"][place]["error_gaps"]
    return next(gap for gap in gaps if (gap["metric"], gap["level"]) == (metric, level))


@pytest.fixture(scope="module")
def fair():
    return scores(4_000, 0, 0.3, 0, 0.7)


@pytest.fixture(scope="module")
def unfair(fair):
    return fair.assign(risk=expit(logit(fair["risk"]) + 0.7 * (fair["group"] == "b")))


def test_compas_as_a_score(shared_data):
    def compas(**choices):
        path = shared_data / "compas.csv"
        return fl.audit(path, "decile_score", truth="two_year_recid", **choices).summary()

    summary = compas(compare=["race", "sex"])
    aucs = {each["level"]: each["auc"] for each in summary["comparison"]["levels"]}
    assert [aucs["African-American"], aucs["Caucasian"]] == pytest.approx(
        [0.6918, 0.6931], abs=5e-5
    )
    assert error_gap(summary, "calibration", "Caucasian")["p_adjusted"] > 0.05
    assert [each["kind"] for each in summary["findings"]] == ["calibration_gap"]
    assert "is 9.2 points lower for Female than for Male" in summary["headline"]
    two = compas(compare="race", where={"race": ["African-American", "Caucasian"]})
    gap = error_gap(two, "calibration", "Caucasian")
    assert (gap["difference"], two["findings"]) == (pytest.approx(-0.020, abs=5e-4), [])
    headline = compas(compare="race", threshold=5, adverse=True)["headline"]
    assert headline == (
        "The false positive rate is 44.8% for African-American and 23.5% for Caucasian. That is "
        "how often the model says yes when the truth is no."
    )


def test_a_score_gives_the_same_in_any_unit_and_is_not_repaired(fair):
    first = audit(fair).summary()
    points = audit(fair.assign(risk=600 + 80 * np.log(fair["risk"])))
    assert points.summary()["comparison"]["error_gaps"] == first["comparison"]["error_gaps"]
    assert (first["verdict"], first["findings"], first["debiasing"]) == ("not_applicable", [], None)
    assert list(points.labelled.columns) == [*fair.columns, "event_expected", "left_out"]
    for level in first["comparison"]["levels"]:
        own = fair[fair["group"] == level["level"]]
        assert level["auc"] == pytest.approx(roc_auc_score(own["event"], own["risk"]))
        assert sum(band["count"] for band in level["calibration"]) == len(own)
    with pytest.raises(fl.InputError, match="is a score for a yes or a no"):
        audit(fair, debias_by="group")


def test_calibration_is_the_regression_of_the_truth_on_the_score(unfair):
    table = unfair.assign(risk=np.ceil(unfair["risk"] * 10), other=unfair["risk"])
    expected = smf.ols("event ~ group + C(risk)", table).fit().params["group[T.b]"]
    words = table.replace({"event": {0: "repaid", 1: "default"}})
    for result in (audit(table), audit(words), audit(words, positive="default")):
        summary = result.summary()
        assert error_gap(summary, "calibration", "b")["difference"] == pytest.approx(expected)
        assert summary["findings"][0]["kind"] == "calibration_gap"
        assert "“risk” overstates that chance for b" in summary["headline"]
    assert "Does a score mean the same" in result.report()


def test_a_threshold_adds_the_error_rates(unfair):
    table = unfair.assign(event=unfair["event"].mask(unfair.index < 50))
    cut = audit(table, threshold=0.4, adverse=True).summary()
    decided = audit(table.assign(risk=table["risk"] >= 0.4), adverse=True).summary()
    for key in ("rate", "impact_ratio", "false_positive_rate", "precision"):
        assert cut["comparison"]["levels"][1][key] == decided["comparison"]["levels"][1][key]
    for metric in ("auc", "calibration"):
        bare = error_gap(audit(table).summary(), metric, "b")
        assert error_gap(cut, metric, "b")["difference"] == pytest.approx(bare["difference"])


def test_a_score_that_is_noise_for_one_group(fair, rng):
    is_b = fair["group"] == "b"
    table = fair.assign(risk=fair["risk"].mask(is_b, rng.permutation(fair["risk"])))
    gap = error_gap(audit(table).summary(), "auc", "b")
    assert (gap["value"], gap["p_adjusted"] < 0.001) == (pytest.approx(0.5, abs=0.04), True)


def test_the_interval_of_the_auc_is_the_bootstraps_and_counts_people_once(fair, rng):
    score, happened = fair["risk"].to_numpy()[:800], fair["event"].to_numpy()[:800] == 1
    auc = area_under_curve(score, happened, Clusters(800))
    draws = [roc_auc_score(happened[k], score[k]) for k in rng.integers(0, 800, (400, 800))]
    assert (auc.low, auc.high) == pytest.approx(np.quantile(draws, [0.025, 0.975]), abs=0.007)
    people = Clusters.of(2_400, np.tile(np.arange(800), 3))
    thrice = area_under_curve(np.tile(score, 3), np.tile(happened, 3), people)
    assert (thrice.low, thrice.high) == pytest.approx((auc.low, auc.high), abs=1e-3)


def test_a_fair_score_seldom_has_a_finding():
    table = partial(scores, 1_000, rate=0.1, small=30, shift=1.0)
    assert sum(false_score_kinds(table, seed)[-1] for seed in range(40)) <= 5


def test_a_credit_score_of_zero_is_no_score(fair):
    points = (680 + 40 * logit(fair["risk"])).round()
    result = audit(fair.assign(risk=points.mask(fair.index < 400, 0)))
    assert result.summary()["rows"]["used"] == 3_600


def test_positive_names_the_truths_value_unless_only_the_score_has_it(fair):
    table = fair.assign(risk=np.ceil(fair["risk"] * 5))
    assert audit(table, positive=1).kind is Kind.SCORE
    assert "how often “risk” is 4 or 5" in audit(table, positive=[4, 5]).summary()["audited"]
