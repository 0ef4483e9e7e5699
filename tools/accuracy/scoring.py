"""Draw problems, solve them in mpmath, and score results in the unit of docs/accuracy.md."""

import functools
from typing import NamedTuple

import jax
import mpmath as mp
import numpy as np

from tools.accuracy.family import log_uniform

METHODS = ("icdf", "isf", "ilogcdf", "ilogsf")
BUDGET = 8
SLOPE_BUDGET = {"float32": 1e-4, "float64": 1e-11}
DIGITS = 90
_STEP = mp.mpf(10) ** -30


class Reference(NamedTuple):
    x: mp.mpf
    unit: mp.mpf
    slopes: list | None


class Scores(NamedTuple):
    """One element for each problem."""

    levels: np.ndarray
    parameters: list
    results: np.ndarray
    references: list
    errors: np.ndarray
    slope_errors: np.ndarray


def draw_problems(family, method, dtype, rng, n):
    """Levels from the centre, both ordinary tails and the farthest one, and from the kernel's seams."""
    parameters = [np.asarray(p, dtype) for p in family.draw(rng, n)]
    info, kind = np.finfo(dtype), rng.integers(4, size=n)
    if "log" in method:
        options = [rng.uniform(0, 3, n), log_uniform(rng, 1, 1e4, n), log_uniform(rng, 1e-12, 1, n)]
        levels = -np.choose(kind, [*options, log_uniform(rng, 2 * info.tiny, 1e4, n)])
    else:
        options = [
            rng.uniform(0, 1, n),
            log_uniform(rng, 1e-10, 0.5, n),
            1 - log_uniform(rng, info.eps, 0.5, n),
        ]
        levels = np.choose(kind, [*options, log_uniform(rng, 2 * info.tiny, 0.5, n)])
    if family.seams is not None:
        for i, x in list(enumerate(family.seams(rng, *parameters)))[::3]:
            level = family.tail(mp.mpf(float(x)), "sf" in method, *(mp.mpf(float(p[i])) for p in parameters))
            if "log" in method and -1e4 < mp.log(level) < -1e-12:
                levels[i] = mp.log(level)
            elif "log" not in method and 2 * info.tiny < level < 1 - info.eps:
                levels[i] = level
    return levels.astype(dtype), parameters


def _rank(x):
    """The position of a double among all doubles."""
    return int(np.sign(x)) * int(np.float64(abs(x)).view(np.int64))


def _unrank(rank):
    return mp.mpf(float(np.sign(rank) * np.int64(abs(rank)).view(np.float64)))


def reference(family, method, level, parameters, hint, with_slopes):
    """The true quantile: Newton's method from `hint` within a bracket, and bisection where that strays."""
    level, parameters = mp.mpf(float(level)), [mp.mpf(float(p)) for p in parameters]
    p, complement = (mp.exp(level), -mp.expm1(level)) if "log" in method else (level, 1 - level)
    upper = ("sf" in method) != (p > 0.5)
    log_p = mp.log(min(p, complement))
    ends = [mp.mpf(end) for end in family.support(*parameters)]

    def residual(x, values=parameters):
        return (mp.log(family.tail(x, upper, *values)) - log_p) * (-1 if upper else 1)

    def room(x):
        return min(abs(x) or 1, x - ends[0], ends[1] - x)

    # A count's root is often next to an end, where bisection is slow and the ceiling is already known.
    for end, inwards in zip(ends, (1, -1)) if family.count else ():
        if mp.isfinite(end) and abs(float(hint) - end) <= 1 and inwards * residual(end + inwards / 2) > 0:
            return Reference(end, abs(end), None)

    low, high = (_rank(float(end)) for end in ends)
    x = mp.mpf(float(hint))
    if not np.isnan(hint):
        x = _unrank(min(max(_rank(float(hint)), low + 1), high - 1))
    for iteration in range(100):
        if not (ends[0] < x < ends[1]):
            x = _unrank((low + high) // 2)
        value, step = residual(x), room(x) * _STEP
        slope = (residual(x + step) - value) / step
        change = value / slope if slope > 0 else mp.nan
        low, high = (_rank(float(x)), high) if value < 0 else (low, _rank(float(x)))
        if slope > 0 and abs(change) < 1e-12 * min(room(x), max(1, -log_p) / slope):
            x -= change
            break
        if high - low <= 1:
            # Within one double of the answer, or of an end of the support: that is all a result can match.
            nearest = _unrank(high if value < 0 else low)
            at_end = not ends[0] < nearest < ends[1] or not abs(change) <= room(x) / 2
            x = nearest if at_end else x - change
            return Reference(x, _base_unit(family, x, parameters) or abs(x), None)
        newton = iteration < 8 and mp.isfinite(change) and low <= _rank(float(x - change)) <= high
        x = x - change if newton else mp.nan

    def parameter_slope(i):
        step = (abs(parameters[i]) or 1) * _STEP * min(1, room(x) / (abs(x) or 1))
        moved = [value + step * (i == j) for j, value in enumerate(parameters)]
        return -(residual(x, moved) - residual(x)) / step / slope

    slopes = [parameter_slope(i) for i in range(len(parameters))] if with_slopes else None
    return Reference(x, _base_unit(family, x, parameters) or abs(x) + max(1, -log_p) / slope, slopes)


def _base_unit(family, x, parameters):
    """The unit of a truncated law, which is its base law's, or None for any other."""
    if family.base_tail is None:
        return None
    p, upper = min((family.base_tail(x, upper, *parameters), upper) for upper in (False, True))
    step = (abs(x) or 1) * _STEP
    density = abs(family.base_tail(x + step, upper, *parameters) - p) / step
    return abs(x) + max(1, -mp.log(p)) * p / density


def error(result, wanted, dtype, count=False):
    info, result = np.finfo(dtype), float(result)
    if np.isnan(result) or (count and result != np.floor(result)):
        return np.inf
    if np.isinf(result):  # Right if the truth overflows too, and otherwise as far off as the largest float.
        result = np.sign(result) * max(mp.mpf(float(info.max)), abs(wanted.x))
        if result == wanted.x:
            return 0.0
    miss = max(0, wanted.x - result, result - 1 - wanted.x) if count else abs(result - wanted.x)
    if miss <= float(info.tiny):
        return 0.0
    return float(miss / wanted.unit) / float(info.eps) if 0 < wanted.unit < mp.inf else np.inf


def _is_step(family, method, level, parameters, k):
    """Whether a level is the rounded height of the step at `k`, where `icdf(cdf(k)) == k` decides."""
    parameters = [mp.mpf(float(p)) for p in parameters]
    low, high = family.support(*parameters)
    return (
        low < k < high
        and level.dtype.type(family.tail(mp.mpf(float(k)), method == "isf", *parameters)) == level
    )


def _slope_error(slopes, wanted, parameters, dtype):
    """The error of each slope against its size, relaxed by the conditioning of the quantile itself."""
    info, x = np.finfo(dtype), abs(wanted.x)
    if not wanted.slopes or max(x, *map(abs, wanted.slopes)) > float(info.max) ** 0.9:
        return 0.0
    if not np.isfinite(slopes).all():
        return np.inf
    if x < float(info.tiny) ** 0.9:
        return 0.0
    return max(
        float(abs(float(got) - true) / (abs(true) + x / (abs(float(value)) or 1)) * x / wanted.unit)
        for got, true, value in zip(slopes, wanted.slopes, parameters)
    )


@functools.partial(jax.jit, static_argnums=(0, 1, 2))
def _evaluate(family, method, with_slopes, levels, parameters):
    def quantiles(parameters):
        x = getattr(family.law(*parameters), method)(levels)
        return x.sum(), x

    return jax.grad(quantiles, has_aux=True)(parameters) if with_slopes else ([], quantiles(parameters)[1])


def score(family, method, dtype, n, seed=0, with_slopes=False):
    """Run one inverse on `n` problems."""
    rng = np.random.default_rng([seed, METHODS.index(method)])
    with mp.workdps(DIGITS), jax.enable_x64(np.dtype(dtype) == np.float64):
        levels, parameters = draw_problems(family, method, dtype, rng, n)
        with_slopes = with_slopes and bool(parameters) and not family.count
        slopes, results = jax.tree.map(np.asarray, _evaluate(family, method, with_slopes, levels, parameters))
        assert results.dtype == dtype
        rows = [[p[i] for p in parameters] for i in range(n)]
        wanted = [reference(family, method, *problem, with_slopes) for problem in zip(levels, rows, results)]
        errors = [error(x, w, dtype, family.count) for x, w in zip(results, wanted)]
        if family.count and "log" not in method:
            errors = [
                0.0 if e and _is_step(family, method, *problem) else e
                for e, *problem in zip(errors, levels, rows, results)
            ]
        slope_errors = [_slope_error([s[i] for s in slopes], wanted[i], rows[i], dtype) for i in range(n)]
    return Scores(levels, parameters, results, wanted, np.array(errors), np.array(slope_errors))


def describe_worst(method, scores, errors):
    i = np.argmax(errors)
    return (
        f"{method}({scores.levels[i]!s}) at ({', '.join(str(p[i]) for p in scores.parameters)}): "
        f"got {scores.results[i]!s}, want {mp.nstr(scores.references[i].x, 18)}"
    )
