from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import planted
from fairlasso import FairLasso
from fairlasso.solver import Line, Mixture, Predictors, run_em, soft_group_step, solve
from samples import arrays


@pytest.mark.parametrize("name", planted.TWO_GROUPS)
@pytest.mark.parametrize("seed", range(2))
def test_recovers_groups_gap_and_predictors(name, seed):
    truth = planted.two_groups(name, seed)
    model = FairLasso().fit(*arrays(truth))
    assert np.mean(model.labels_ == truth.group) > 0.96
    assert model.gamma_ == pytest.approx(truth.gamma, rel=0.07)
    assert set(planted.WEIGHTS) <= set(np.flatnonzero(model.coef_))
    assert np.count_nonzero(model.coef_) <= len(planted.WEIGHTS) + 3
    assert model.converged_
    assert model.kkt_.passed


def test_more_predictors_than_rows():
    truth = planted.two_groups("even", 0, 300)
    X, y = arrays(truth)
    model = FairLasso().fit(np.hstack([X, np.random.default_rng(1).normal(size=(300, 476))]), y)
    assert np.mean(model.labels_ == truth.group) > 0.95
    assert model.gamma_ == pytest.approx(2, rel=0.1)


def test_long_table_is_searched_on_a_sample_and_settled_on_all():
    model = FairLasso().fit(*arrays(planted.two_groups("proxied", 0, 40_000)))
    assert model.gamma_ == pytest.approx(2.2, rel=0.01)
    assert model.kkt_.passed


def test_given_gamma_and_lambda_are_respected():
    X, y = arrays(planted.two_groups("even", 0))
    strict, loose = (FairLasso(gamma=1.7, lam=lam).fit(X, y) for lam in (0.9, 0.01))
    assert (strict.gamma_, strict.lam_, loose.lam_) == (1.7, 0.9, 0.01)
    assert 0 < np.count_nonzero(strict.coef_) < 5 < np.count_nonzero(loose.coef_)


def test_probabilities_are_calibrated():
    truth = planted.two_groups("proxied", 3, 10_000)
    p_higher = FairLasso().fit(*arrays(truth)).p_higher_
    for low in (0.05, 0.5):
        rows = (low < p_higher) & (p_higher < low + 0.45)
        assert np.mean(truth.group[rows] > 0) == pytest.approx(p_higher[rows].mean(), abs=0.08)


def test_wild_values_are_set_aside_but_a_distant_minority_is_not():
    X, y = arrays(planted.two_groups("even", 0))
    few, many = (FairLasso().fit(X, y + 100 * (np.arange(1_000) < k)) for k in (5, 50))
    np.testing.assert_array_equal(np.flatnonzero(few.outliers_), np.arange(5))
    assert not many.outliers_.any()
    assert np.sum(many.labels_ > 0) == 50


@pytest.mark.parametrize("tail", [4.0, np.inf])
def test_soft_group_step_is_bayes_rule(tail):
    residual = np.linspace(-6, 6, 25)
    upper, lower = (
        0.3 * stats.t.pdf(residual, tail, 2, 1.3),
        0.7 * stats.t.pdf(residual, tail, -2, 1.3),
    )
    step = soft_group_step(residual, np.log(0.3 / 0.7), 2, 1.3, tail)
    np.testing.assert_allclose(step.z, (upper - lower) / (upper + lower))
    assert step.log_likelihood == pytest.approx(np.log(upper + lower).mean())


@pytest.mark.parametrize("censored", [False, True])
def test_scores_are_the_gradient_with_unequal_spreads_and_a_floor(censored):
    residual, model = np.linspace(-5, 5, 9), Mixture(Line(0.0), Line(0.0), 1.5, 1.2, 5.0, 2.0)
    censoring = np.resize([-1.0, 0.0, 1.0], 9) if censored else None
    step = model.posterior(residual, 0.4, censoring)

    def slope(mean=0.0, gamma=0.0, sigma=0.0):
        moved = replace(model, gamma=1.5 + 1e-6 * gamma, sigma=1.2 * np.exp(1e-6 * sigma))
        after = moved.posterior(residual - 1e-6 * mean, 0.4, censoring)
        return (after.log_likelihood - step.log_likelihood) / 1e-6

    means = np.mean([step.score, step.gamma_score, step.weighted_square - 1.2**2], axis=1)
    assert [slope(mean=1), slope(gamma=1), slope(sigma=1)] == pytest.approx(means / 1.2**2, 1e-4)


def test_each_group_gets_its_own_spread():
    truth = planted.two_groups("even", 0, 5_000)  # the ratio's standard error is then about 5%
    X, y = arrays(truth)
    y = y + 1.7 * np.random.default_rng(0).normal(size=len(y)) * (truth.group > 0)
    fit = solve(X, y)
    assert fit.mixture.spread_ratio == pytest.approx(np.hypot(1, 1.7), rel=0.15)
    assert fit.gamma == pytest.approx(2, rel=0.07)
    assert fit.kkt.passed


@pytest.mark.parametrize("lam", [None, 0.1])
@pytest.mark.parametrize("column", [0, 5])
def test_a_columns_units_have_no_say(lam, column):
    X, y = arrays(planted.two_groups("even", 0, 300))
    units = np.where(np.arange(X.shape[1]) == column, 1e7, 1.0)
    plain, scaled = (FairLasso(lam=lam).fit(each, y) for each in (X, X * units))
    assert set(planted.WEIGHTS) <= set(np.flatnonzero(scaled.coef_))
    np.testing.assert_allclose(scaled.coef_ * units, plain.coef_, rtol=1e-5)


@pytest.mark.parametrize("steps", [1, 2])
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_max_iter_bounds_the_steps(steps):
    model = FairLasso(max_iter=steps).fit(*arrays(planted.two_groups("heavy_tails", 0, 300)))
    assert (model.n_iter_, model.converged_) == (steps, False)


def test_squarem_reaches_the_peak_of_a_flat_likelihood_in_far_fewer_steps():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(500, 1))
    y = X[:, 0] + np.where(rng.random(500) < 0.3, 0.9, -0.9) + rng.normal(size=500)
    start = Mixture(Line(0.0, np.array([0]), np.ones(1)), Line(0.0), 0.5, 1.0)
    plain, fast = (
        run_em(Predictors(X), y, start, free_gamma=True, tol=1e-11, steps=5_000, to_stationary=flag)
        for flag in (False, True)
    )
    assert fast.model.gamma == pytest.approx(plain.model.gamma, rel=1e-3)
    assert np.all(np.diff(fast.path) < 1e-12)
    assert 3 * len(fast.path) < len(plain.path)


def test_a_column_far_from_zero_keeps_its_digits():
    X = np.random.default_rng(0).normal(size=(200, 2))
    far, near = (Predictors(X + offset).gram(np.arange(2)) for offset in (1e9, 0.0))
    assert far == pytest.approx(near, abs=1e-6)
