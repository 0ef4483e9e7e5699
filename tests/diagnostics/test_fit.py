import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from jaxinv import diagnostics

DIE = [0.1, 0.4, 0.0, 0.2, 0.3]


def test_the_summary_agrees_with_scipy(rng):
    x = rng.normal(1.03, 2, 5000)
    fit, expected = diagnostics.goodness_of_fit(ji.Normal(1, 2), x), stats.kstest(x, stats.norm(1, 2).cdf)
    assert (fit.size, fit.impossible) == (5000, 0)
    assert fit.distance == pytest.approx(expected.statistic, abs=1e-6)
    assert fit.p_value == pytest.approx(expected.pvalue, rel=0.03)
    assert fit.lowest_tail == pytest.approx(stats.norm(1, 2).cdf(x.min()), rel=1e-4)
    assert fit.highest_tail == pytest.approx(stats.norm(1, 2).sf(x.max()), rel=1e-4)
    assert "5,000 draws, 0 impossible" in str(fit)


def test_a_batch_is_tested_as_one(rng):
    rates = rng.uniform(0.1, 10, 5000)
    law, x = ji.Exponential(rates), rng.exponential(1 / rates)
    assert diagnostics.goodness_of_fit(law, x).p_value > 0.01
    assert diagnostics.goodness_of_fit(law, 1.2 * x).p_value < 1e-6
    x[:2] = -1, np.nan
    fit = diagnostics.goodness_of_fit(law, x)
    assert (fit.impossible, fit.p_value) == (2, 0)
    with pytest.raises(ValueError, match="batch shape"):
        diagnostics.goodness_of_fit(law, x[:1])


def test_draws_that_round_onto_an_end_are_no_misfit(rng):
    x = ((1 - rng.random(5000) ** 50) ** 200).astype(np.float32)
    assert np.mean(x == 1) > 0.5
    assert diagnostics.goodness_of_fit(ji.Kumaraswamy(1 / 200, 1 / 50), x).p_value > 0.01


def test_a_discrete_law_gets_true_p_values(rng):
    law = ji.Categorical(DIE)
    p_values = [diagnostics.goodness_of_fit(law, rng.choice(5, 500, p=DIE)).p_value for _ in range(5)]
    assert min(p_values) > 0.001 and min(p_values) < 0.9
    assert diagnostics.goodness_of_fit(law, rng.choice(5, 500, p=[0.3, 0.2, 0, 0.2, 0.3])).p_value < 1e-6
    assert diagnostics.goodness_of_fit(law, np.r_[2, 7, np.ones(498)]).impossible == 2
