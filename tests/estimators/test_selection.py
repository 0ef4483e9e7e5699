import jax
import jax.numpy as jnp
import numpy as np

from jaxinv.estimators.selection import choose
from tests.estimators.checks import KEY


def test_each_live_move_counts_once_on_average():
    sizes = jnp.array([[0, 5, 1e-9, 0, 1, 100, 2, 0], [0, 5, 0, 0, 0, 1e-9, 0, 0], [0] * 8])
    keys = jax.random.key_data(jax.random.split(KEY, 20_000))
    places, factors = jax.vmap(lambda sizes: jax.vmap(lambda key: choose(key, sizes, 3))(keys))(sizes)
    counts = ((np.asarray(places)[..., None] == np.arange(8)) * np.asarray(factors)[..., None]).sum(2)
    live = np.asarray(sizes) > 0
    assert np.all(np.abs(counts[0].mean(0) - live[0]) <= 4 * counts[0].std(0) / np.sqrt(len(keys)))
    assert np.all(counts[1:] == live[1:, None])  # With replays to spare nothing is left to chance.
