import pytest

from examples import inventory_policy


@pytest.mark.slow
def test_the_policy_nears_the_best_with_less_variance_than_the_score_function(picture):
    costs, ours, theirs = inventory_policy.main(picture)
    assert costs[-1] < 1.05 * inventory_policy.least_cost() < costs[0]
    assert 2 * ours.mean() < theirs.mean()
