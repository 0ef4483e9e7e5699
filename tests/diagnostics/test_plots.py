import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import jaxinv as ji
from jaxinv import diagnostics

DIE = [0.1, 0.4, 0.0, 0.2, 0.3]


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_histogram_of_a_heavy_tail_lies_under_its_density(ax, rng):
    assert diagnostics.plot_histogram(ji.Cauchy(), rng.standard_cauchy(200_000), ax) is ax
    heights, edges, _ = ax.patches[0].get_data()
    assert edges[-1] < 20
    np.testing.assert_allclose(heights, np.diff(stats.cauchy.cdf(edges)) / np.diff(edges), atol=0.005)
    grid, density = ax.lines[0].get_data()
    np.testing.assert_allclose(density, stats.cauchy.pdf(grid), rtol=1e-5)


def test_bars_show_masses_and_shares(ax):
    diagnostics.plot_bars(ji.Categorical(DIE), [0, 1, 1, 4], ax)
    true, drawn = (bars.datavalues for bars in ax.containers)
    np.testing.assert_allclose(true, [0.1, 0.4, 0.2, 0.3], rtol=1e-5)
    assert list(drawn) == [0.25, 0.5, 0, 0.25]


def test_arrows_lead_from_levels_to_outcomes(ax):
    diagnostics.plot_inversion(ji.Categorical(DIE), [0.3, 0.6], ax)
    assert [text.xy for text in ax.texts if text.arrow_patch] == [(1, 0.3), (1, 0), (3, 0.6), (3, 0)]


def test_a_qq_plot_of_exact_quantiles_is_the_diagonal(ax):
    x = stats.norm.ppf((np.arange(10_001) + 0.5) / 10_001)
    expected, drawn = diagnostics.plot_qq(ji.Normal(), x, ax).lines[0].get_data()
    np.testing.assert_allclose(drawn, expected, atol=1e-5)
    assert (drawn.min(), drawn.max()) == (x[0], x[-1])


def test_plots_refuse_what_they_cannot_show(ax):
    with pytest.raises(ValueError, match="use plot_bars"):
        diagnostics.plot_histogram(ji.Categorical(DIE), [0], ax)
    with pytest.raises(ValueError, match="use plot_histogram"):
        diagnostics.plot_bars(ji.Normal(), [0], ax)
    with pytest.raises(ValueError, match="batch of shape"):
        diagnostics.plot_qq(ji.Normal([0, 1]), [0], ax)
    with pytest.raises(ValueError, match="between 0 and 1"):
        diagnostics.plot_inversion(ji.Normal(), 1.0, ax)
