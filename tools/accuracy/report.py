"""One family's row of the accuracy table, beside its peers'."""

import itertools
import warnings

import jax
import mpmath as mp
import numpy as np

from tools.accuracy import all_families
from tools.accuracy.scoring import BUDGET, DIGITS, SLOPE_BUDGET, describe_worst, error, score

COLUMNS = "family", "float32", "float64", "SciPy, float64", "JAX, float32", "JAX, float64", "a peer is better"
HEADER = f"| {' | '.join(COLUMNS)} |\n" + "|---" * len(COLUMNS) + "|"


def scipy_quantile(family, method, level, *parameters):
    try:
        return getattr(family.scipy(*parameters), method.replace("icdf", "ppf"))(level)
    except (ArithmeticError, RuntimeError, ValueError):
        return np.nan


def peer_errors(family, method, dtype, scores):
    """SciPy's and JAX's errors on the same problems, where they have the method."""
    results = {}
    with warnings.catch_warnings(action="ignore"), jax.enable_x64(dtype == "float64"):
        if family.scipy and method in ("icdf", "isf") and dtype == "float64":
            problems = zip(scores.levels, *scores.parameters)
            results["SciPy"] = [scipy_quantile(family, method, *problem) for problem in problems]
        if family.jax and method == "icdf":
            results["JAX"] = np.asarray(family.jax(scores.levels, *scores.parameters))
    with mp.workdps(DIGITS):
        return {
            peer: [error(x, wanted, dtype, family.count) for x, wanted in zip(values, scores.references)]
            for peer, values in results.items()
        }


def cell(errors):
    if not len(errors):
        return ""
    wrong = np.array(errors) > 1e6
    if wrong.any():
        return f"{wrong.mean():.1%} wrong"
    return (
        f"{max(errors):.2g} ({np.mean(errors):.2f})"
        if max(errors) < 100
        else f"{max(errors):,.0f} ({np.mean(errors):.1f})"
    )


def sweep(family, dtype, options):
    """Return whether the family is within budget, everyone's errors, and the peers that beat us."""
    errors, passed = {"jaxinv": [], "SciPy": [], "JAX": []}, True
    ours_on_their_problems = {"SciPy": 0, "JAX": 0}
    for method in options.methods:
        scores = score(family, method, dtype, options.n, options.seed, options.slopes and method == "isf")
        errors["jaxinv"] += list(scores.errors)
        for peer, values in peer_errors(family, method, dtype, scores).items() if options.write else ():
            errors[peer] += values
            ours_on_their_problems[peer] = max(ours_on_their_problems[peer], scores.errors.max())
        for kind, values, budget in (
            ("error", scores.errors, BUDGET),
            ("slope", scores.slope_errors, SLOPE_BUDGET[dtype]),
        ):
            passed &= values.max() <= budget
            if values.max() > budget / options.strictness:
                print(f"    {kind} {values.max():.3g}: {describe_worst(method, scores, values)}")
    print(f"{family.name} {dtype}: {cell(errors['jaxinv'])}{'' if passed else ', OVER BUDGET'}", flush=True)
    better = [
        f"{peer}, {dtype}: {max(errors[peer]):.2g} to {ours:.2g}"
        for peer, ours in ours_on_their_problems.items()
        if errors[peer] and max(errors[peer]) < ours - 0.1
    ]
    return passed, errors, better


def table_row(name, options):
    family = next(family for family in all_families() if family.name == name)
    flags, errors, better = zip(*(sweep(family, dtype, options) for dtype in options.dtypes))
    jax.clear_caches()
    columns = [e["jaxinv"] for e in errors] + [errors[-1]["SciPy"]] + [e["JAX"] for e in errors]
    return all(
        flags
    ), f"| {name} | {' | '.join(map(cell, columns))} | {'; '.join(itertools.chain(*better))} |"
