"""`jaxinv.unbiased` beside the score function: `python -m benchmarks.estimators [--write] [--untimed]`.

A program gives its value and the log probability of its draws, which is left at 0 for all but the rival.
"""

import argparse
import statistics
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax

import jaxinv
from benchmarks.harness import KEY, Jitted
from tools.pages import replace_section


def plain(law, key, shape=()):
    return law.sample(key, shape, dtype=float), 0.0


def scored(law, key, shape=()):
    x = lax.stop_gradient(law.sample(key, shape, dtype=float))
    return x, law.log_prob(x).sum()


def walk(draw, key, p, steps=100):
    def step(x, key):
        up, log_prob = draw(jaxinv.Bernoulli(jnp.exp(-x / p)), key)
        return x + 2 * up - 1, log_prob

    x, log_probs = lax.scan(step, 0.0, jax.random.split(key, steps))
    return x**2, log_probs.sum()


def epidemic(draw, key, beta):
    def step(state, key):
        (susceptible, infected), (first, second) = state, jax.random.split(key)
        ill, log_prob = draw(jaxinv.Binomial(susceptible, -jnp.expm1(-beta * infected / 1000)), first)
        recovered, _ = plain(jaxinv.Binomial(infected, 0.2), second)
        return (susceptible - ill, infected + ill - recovered), log_prob

    (susceptible, _), log_probs = lax.scan(step, (990.0, 10.0), jax.random.split(key, 30))
    return 1000 - susceptible, log_probs.sum()


def policy(draw, key, logits):
    """A softmax policy moves round a ring of 8 states for 20 steps, and is paid for each in state 3."""

    def step(state, key):
        action, log_prob = draw(jaxinv.Categorical(logits=logits[state]), key)
        state = (state + action.astype(int) - 1) % 8
        return state, (jnp.where(state == 3, 1.0, 0.0), log_prob)

    _, (rewards, log_probs) = lax.scan(step, 0, jax.random.split(key, 20))
    return rewards.sum(), log_probs.sum()


def majority(draw, key, p):
    heads, log_prob = draw(jaxinv.Bernoulli(p), key, (101,))
    return jnp.where(heads.sum() > 50, 1.0, 0.0), log_prob


def crowd(draw, key, rate):
    counts, log_prob = draw(jaxinv.Poisson(rate), key, (10**6,))
    return jnp.sqrt(counts).mean(), log_prob


# A program, its parameter, and how many keys to run it on.
PROGRAMS = {
    "walk of 100 steps": (walk, 200.0, 40_000),
    "epidemic of 30 steps": (epidemic, 0.4, 40_000),
    "policy with 24 logits": (policy, np.zeros((8, 3), np.float32), 40_000),
    "majority of 101 coins": (majority, 0.5, 40_000),
    "walk of 10,000 steps": (partial(walk, steps=10_000), 200.0, 1000),
    "10^6 Poisson draws": (crowd, 30.0, 32),
}
DEVIATIONS = "| program | keys | slope | deviation | the score function's | ratio |"
TIMES = (
    "| program | run time / the program's | compile time / the program's | scratch for one key "
    "| variance × time / the score function's |"
)


def measure(name, timed):
    """A row of each table. For many parameters, a slope or a deviation is the norm of theirs."""
    program, theta, count = PROGRAMS[name]
    batch = 1 if program is crowd else 1000
    batches = jax.random.split(KEY, count).reshape(-1, batch)

    def value(key, theta):
        return program(plain, key, theta)[0]

    def score_function(key, theta, baseline):
        score, result = jax.grad(lambda theta: program(scored, key, theta)[::-1], has_aux=True)(theta)
        return (result - baseline) * score

    def prepared(function, *args):
        call = Jitted(jax.vmap(function, (0, *(None for _ in args))), batches[0], *args)
        call.prepare()
        return call, np.concatenate([call.function(keys, *call.args[1:]) for keys in batches], dtype=float)

    alone, values = prepared(value, theta)
    ours, our_slopes = prepared(jax.grad(jaxinv.unbiased(value), 1), theta)
    rival, their_slopes = prepared(score_function, theta, values.mean())
    deviation, theirs = (np.linalg.norm(slopes.std(0, ddof=1)) for slopes in (our_slopes, their_slopes))
    figures = np.linalg.norm(our_slopes.mean(0)), deviation, theirs, deviation / theirs
    cells = [np.format_float_positional(x, 3, fractional=False, trim="-") for x in figures]
    deviations = f"| {name} | {count:,} | {' | '.join(cells)} |"
    if not timed:
        return deviations, ""
    times = [[call.seconds() for call in (alone, ours, rival)] for _ in range(5)]
    run, against = (statistics.median(row[1] / row[i] for row in times) for i in (0, 2))
    compiling, scratch = ours.compile_seconds / alone.compile_seconds, ours.scratch_bytes / batch / 1e3
    cost = against * (deviation / theirs) ** 2
    return deviations, f"| {name} | {run:.1f} | {compiling:.1f} | {scratch:,.0f} kB | {cost:.2g} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the tables in docs/integer-gradients.md")
    parser.add_argument("--untimed", action="store_true", help="the deviations alone, for a busy machine")
    options = parser.parse_args()
    if not options.untimed:
        jax.config.update("jax_compilation_cache_dir", None)  # A cached program has no compile time.
    deviations, times = zip(*(measure(name, not options.untimed) for name in PROGRAMS))
    tables = {"deviations": (DEVIATIONS, deviations)} | ({} if options.untimed else {"times": (TIMES, times)})
    for section, (header, rows) in tables.items():
        table = "\n".join([header, "|---" * (header.count("|") - 1) + "|", *rows])
        print(f"{table}\n")
        if options.write:
            replace_section("docs/integer-gradients.md", section, table)


if __name__ == "__main__":
    main()
