"""Print a short report on this machine's device, to paste into a bug: `python -m tools.bug_report`."""

import argparse
import importlib.metadata
import platform

import jax

import jaxinv
from benchmarks.harness import KEY, Work, against_jax, measure, varied
from benchmarks.results import figure
from tools import devices
from tools.accuracy import all_families
from tools.accuracy.scoring import BUDGET, METHODS, describe_worst, score

FAMILIES = ("Normal", "Gamma", "Beta", "StudentT", "Poisson", "Binomial")


def _gamma_gradient(random, key, a):
    return jax.grad(lambda a: random.gamma(key, a).sum())(a)


# Each gives our call and that of `jax.random`, for `n` elements.
RACES = {
    "normal": lambda n: against_jax(lambda random, key: random.normal(key, (n,)), KEY),
    "gamma, varied": lambda n: against_jax(
        lambda random, *args: random.gamma(*args), KEY, varied(0.1, 100, n)
    ),
    "gamma, shared": lambda n: against_jax(lambda random, *args: random.gamma(*args, (n,)), KEY, 2.5),
    "gamma, gradient": lambda n: against_jax(_gamma_gradient, KEY, varied(0.1, 100, n)),
    "poisson, varied": lambda n: against_jax(
        lambda random, *args: random.poisson(*args), KEY, varied(1, 1e4, n)
    ),
    "categorical, rows of 8": lambda n: against_jax(
        lambda random, *args: random.categorical(*args), KEY, varied(0.1, 3, 8 * n).reshape(n, 8)
    ),
    "choice, 1,000 weights": lambda n: against_jax(
        lambda random, key, p: random.choice(key, len(p), (n,), p=p), KEY, varied(0.1, 10, 1000)
    ),
}


def _versions():
    names = {(package.name or "").lower(): package.version for package in importlib.metadata.distributions()}
    ours = [
        f"{name} {version}" for name, version in sorted(names.items()) if name.startswith(("jax-", "libtpu"))
    ]
    runtime = " ".join(jax.devices()[0].client.platform_version.split())
    return ", ".join(
        [
            f"jaxinv {jaxinv.__version__}",
            f"jax {jax.__version__}",
            f"jaxlib {names['jaxlib']}",
            *ours,
            runtime,
        ]
    )


def _worst_error(family, problems):
    scores = {method: score(family, method, "float32", problems) for method in METHODS}
    method, worst = max(scores.items(), key=lambda item: item[1].errors.max())
    error = worst.errors.max()
    detail = f", OVER BUDGET: {describe_worst(method, worst, worst.errors)}" if error > BUDGET else ""
    return f"{error:.2g}{detail}"


def report(families, races, problems, size):
    """The lines of the report, as they are measured."""
    yield f"Device: {devices.describe_device()}, on {platform.platform()}, Python {platform.python_version()}"
    yield f"Versions: {_versions()}"
    yield f"\nWorst float32 error in {problems * len(METHODS)} quantiles, in the unit of docs/accuracy.md:"
    for family in all_families():
        if family.name in families:
            yield f"- {family.name}: {_worst_error(family, problems)}"
    yield f"\nTimes faster than jax.random, for {size:,} float32 draws:"
    for name in races:
        result = measure(Work(name, RACES[name]), size)
        (ratio,) = result.ratios.values()
        yield f"- {name}: {figure(ratio)} ({result.seconds / size * 1e9:.3g} ns a draw)"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", **devices.OPTION)
    parser.add_argument("--size", type=int, help="draws in each race: 2^22, or 2^18 on a CPU")
    options = parser.parse_args()
    devices.use_platform(options.platform)
    size = options.size or (2**18 if jax.default_backend() == "cpu" else 2**22)
    for line in report(FAMILIES, RACES, 50, size):
        print(line, flush=True)


if __name__ == "__main__":
    main()
