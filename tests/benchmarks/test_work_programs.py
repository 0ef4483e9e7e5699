import jax
import pytest

from benchmarks.work_programs import WORKS


@pytest.mark.slow
@pytest.mark.parametrize("work", WORKS, ids=lambda work: work.name)
def test_a_program_and_its_twin_give_results_of_one_shape(work):
    ours, peers = work.calls()
    with jax.numpy_rank_promotion("allow"):
        calls = ours, peers["`jax.random`"].call
        first, second = (jax.eval_shape(call.function, *call.args).shape for call in calls)
    assert first == second
