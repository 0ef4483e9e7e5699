"""A user's density or CDF, read as masses: of the ends, and of each cell up to each of its nodes."""

from typing import Any, NamedTuple

import numpy as np

from jaxinv._numerics.precision import Values
from jaxinv._numerics.quadrature import chebyshev_nodes, clenshaw_curtis
from jaxinv._tables.ends import Ends, end_probes, powers
from jaxinv.custom.setups import Setup
from jaxinv.custom.survey import Survey, finest_unit, floor, resolution, survey_points, zoom_on_peaks

_SLOWEST_POWER = 2e-3


class Reading(NamedTuple):
    """For each cell: how far along it each node is, the mass up to that node, and the doubt in its mass."""

    places: Values
    masses: Values
    doubt: Values
    sound: Values


class Measure:
    """A subclass surveys its function when it is made, and sets these attributes."""

    edges: Values  # A first mesh, unsorted.
    ends: Ends
    end_error: Values
    median: Values
    log_unit: Values  # The logarithm of the unit in which masses are counted.
    noise: Values  # The least mass that the function can tell from 0, at the lower end and the upper.
    sound: Values

    def __init__(self, setup: Setup, support: Values, hints: Values) -> None:
        self.setup, self.support, self.finest = setup, support, finest_unit(setup, support, hints)
        self.degree = setup.by_precision(5, 7)
        self.places = setup.array(chebyshev_nodes(2 * self.degree))
        self.ray_length = 8192 if setup.adapts else 2048

    def read(self, edges: Values) -> Reading:
        raise NotImplementedError

    def resolution(self, x: Values) -> Values:
        return resolution(self.setup, x, self.finest)

    def _nodes(self, edges: Values) -> Values:
        xp, start, end = self.setup.xp, edges[:-1, None], edges[1:, None]
        return xp.where(self.places == 1, end, xp.minimum(start + (end - start) * self.places, end))

    def _probe_ends(self, cuts: Values, outermost: Values) -> tuple[Values, Values, Values]:
        """The anchors, the probes and the powers' signs. An end far from the mass is as if infinite."""
        xp = self.setup.xp
        is_near = (cuts == outermost) | (abs(cuts - self.support) / 1024 <= abs(self.median - cuts))
        is_near &= xp.isfinite(self.support)
        return *end_probes(xp, self.support, is_near, cuts, self.median), self.setup.array(
            xp.where(is_near, 1, -1)
        )

    def _trust(self, survey: Survey) -> None:
        self.median = survey.median(self.setup)
        first, last = survey.trusted(self.setup, *self.support)
        massless = ~(survey.total > 0)
        self.trusted = self.setup.xp.where(massless, self.support, self.setup.xp.stack([first, last]))

    def _require_sound(self, x: Values, sound: Values, fault: Any) -> Values:
        ignored = (x < self.trusted[0]) | (x > self.trusted[1])

        def explain(_: int) -> str:
            # The fault nearest the median is the one that the user will recognise.
            centre = (
                self.median if np.isfinite(self.trusted).all() and self.trusted[0] > self.support[0] else 0
            )
            place = np.argmin(np.where(sound | ignored, np.inf, abs(x - centre)))
            return fault(np.unravel_index(place, x.shape))

        return self.setup.require(sound | ignored, explain)


class DensityMeasure(Measure):
    """Masses by Clenshaw and Curtis's rule, from a density or from its logarithm."""

    def __init__(self, setup: Setup, support: Values, hints: Values, is_log: bool) -> None:
        super().__init__(setup, support, hints)
        xp, self.is_log = setup.xp, is_log
        x, values, peaks = self._explore(hints)
        spacing = xp.diff(x)
        logs = self._log_height(values)
        self.log_unit = (xp.maximum(logs[:-1], logs[1:]) + xp.log(spacing)).max()
        self.log_unit = xp.where(xp.isfinite(self.log_unit), self.log_unit, 0)
        height = self._height(values)
        survey = Survey.of(setup, x, (height[:-1] / 2 + height[1:] / 2) * spacing)
        self._trust(survey)
        bulk = survey.leaving(setup, 0.25, upper=True) - survey.leaving(setup, 0.25, upper=False)
        self.forgiven = xp.where(survey.total > 0, 64 * setup.eps * survey.total / bulk, 0)
        self.noise = setup.array([0, 0])
        self.sound = self._check(x, values) & setup.require(survey.total > 0, lambda _: _NO_MASS)
        resolved = self._height(setup.evaluate(peaks)) * self.resolution(peaks) <= survey.total / 100
        inner = (peaks > x[2]) & (peaks < x[xp.argmax(x) - 2])
        self.sound &= setup.require(resolved | ~inner, lambda i: _SPIKE.format(x=peaks[i], dtype=setup.dtype))
        cuts = xp.stack([survey.leaving(setup, floor(setup), upper) for upper in (False, True)])
        self._fit_ends(cuts, xp.stack([x[0], x[-1]]), survey.total)
        self.edges = survey.first_edges(setup, cuts, xp.concatenate([peaks, hints]))

    def _explore(self, hints: Values) -> tuple[Values, Values, Values]:
        """The survey's points, the function's values there, and its peaks."""
        setup, xp = self.setup, self.setup.xp
        x = survey_points(setup, self.support, hints, self.ray_length)
        values = setup.evaluate(x)
        if setup.adapts and np.all(values == (-np.inf if self.is_log else 0)):
            x = survey_points(setup, self.support, hints, 32 * self.ray_length)
            values = setup.evaluate(x)
        log_height = lambda x: self._log_height(setup.evaluate(x))  # noqa: E731
        peaks, visited = zoom_on_peaks(setup, x, self._log_height(values), log_height)
        x, values = xp.concatenate([x, visited]), xp.concatenate([values, setup.evaluate(visited)])
        order = xp.argsort(x, stable=True)
        return x[order], values[order], peaks

    def _log_height(self, values: Values) -> Values:
        logs = values if self.is_log else self.setup.xp.log(values)
        return self.setup.xp.where(logs < np.inf, logs, -np.inf)

    def _height(self, values: Values) -> Values:
        height = scaled_density(self.setup.xp, values, self.log_unit, self.is_log)
        return self.setup.xp.where((height > 0) & (values < np.inf), height, 0)

    def _check(self, x: Values, values: Values) -> Values:
        def fault(place: Any) -> str:
            value, where = values[place], f"at x = {x[place]:.7g}"
            if value == np.inf:
                return (
                    f"the density is infinite {where}: it is not integrable, or has a pole inside its support"
                )
            return (
                f"the density is NaN {where}"
                if np.isnan(value)
                else f"the density is negative {where}: {value:.3g}"
            )

        height = scaled_density(self.setup.xp, values, self.log_unit, self.is_log)
        return self._require_sound(x, (height >= -self.forgiven) & (values < np.inf), fault)

    def _fit_ends(self, cuts: Values, outermost: Values, total: Values) -> None:
        setup, xp = self.setup, self.setup.xp
        anchor, probes, sign = self._probe_ends(cuts, outermost)
        weights = self._height(setup.evaluate(probes)) * abs(probes - anchor)
        decay, second_opinion = sign * powers(xp, anchor, probes, weights)
        matters = (cuts == outermost) & (weights[0] > floor(setup) * total)
        integrable = ~matters | (decay > _SLOWEST_POWER)
        self.sound &= setup.require(
            integrable, lambda i: f"the density is not integrable at x = {self.support[i]}"
        )
        decay = xp.where(xp.isfinite(decay) & (matters | (decay > 0.5)), decay, 1)
        self.ends = Ends(anchor, cuts, weights[0] / decay, sign * decay)
        self.end_error = xp.where(matters, self.ends.mass * xp.fmin(abs(second_opinion / decay - 1), 1), 0)
        self.pole_orders = xp.where(matters & (sign > 0), decay - 1, 0)

    def read(self, edges: Values) -> Reading:
        setup, xp = self.setup, self.setup.xp
        x, width = self._nodes(edges), xp.diff(edges)[:, None]
        values = setup.evaluate(x)
        height = self._height(values)
        # Beside a pole at 1, rounding a node changes its height by whole per cents. The power undoes that.
        rounding, beside_pole = width * self.places - (x - edges[:-1, None]), False
        for anchor, order in zip(self.ends.anchor, self.pole_orders):
            height = height * xp.where(order == 0, 1, 1 + rounding / (x - anchor)) ** order
            beside_pole |= (order < -0.01) & (abs(x - anchor).min(-1) < abs(anchor) * setup.eps**0.5)

        def integrals(height: Values) -> Values:
            rule = setup.array(clenshaw_curtis(height.shape[1] - 1))
            # A matrix product may run in reduced precision on an accelerator.
            return width * (height @ rule.T if setup.adapts else (height[:, None, :] * rule).sum(-1))

        masses = integrals(height)
        lowest, highest = height.min(-1), height.max(-1)
        # Elsewhere that rounding is noise which no splitting removes, worth less than a rounding of a draw.
        noise = xp.where(beside_pole, 0, self.resolution(x[:, -1]) * xp.minimum(highest - lowest, lowest) / 2)
        doubt = abs(masses[:, -1] - integrals(height[:, ::2])[:, -1]) - noise
        return Reading(xp.broadcast_to(self.places, x.shape), masses, doubt, self._check(x, values))


class CdfMeasure(Measure):
    """Masses as differences of a rising function, which may start and end at any height."""

    def __init__(self, setup: Setup, support: Values, hints: Values) -> None:
        super().__init__(setup, support, hints)
        xp = setup.xp
        x = survey_points(setup, support, hints, self.ray_length // 4)
        values = setup.evaluate(x)
        start = xp.nan_to_num(values[xp.argmax(xp.isfinite(values))])
        rising = setup.running_max(xp.where(xp.isfinite(values), values, start))
        survey = Survey.of(setup, x, xp.diff(rising))
        self._trust(survey)
        self.range = xp.stack([rising[0], rising[-1]])
        self.log_unit = setup.array(0)
        self.noise = 2 * setup.eps * abs(self.range)
        self.sound = self._check(x, values, rising)
        self.sound &= setup.require(survey.total > 0, lambda _: "the CDF is constant, so there is no mass")
        shares = xp.maximum(floor(setup), self.noise / survey.total)
        cuts = xp.stack([survey.leaving(setup, shares[i], upper=i == 1) for i in (0, 1)])
        self._fit_ends(cuts, xp.stack([x[0], x[-1]]), survey.total)
        steps = xp.diff(rising)
        jumps = setup.best(xp.where(steps > survey.total / 100, steps, -np.inf), 8)
        self.edges = survey.first_edges(setup, cuts, xp.concatenate([x[jumps], x[jumps + 1], hints]))

    def _check(self, x: Values, values: Values, rising: Values) -> Values:
        def fault(place: Any) -> str:
            value, where = values[place], f"at x = {x[place]:.7g}"
            if not np.isfinite(value):
                return f"the CDF is {'NaN' if np.isnan(value) else 'infinite'} {where}"
            return f"the CDF falls {where}, by {rising[place] - value:.3g} from its height before"

        return self._require_sound(x, (values >= rising - 32 * self.noise.max()) & (values < np.inf), fault)

    def _fit_ends(self, cuts: Values, outermost: Values, total: Values) -> None:
        setup, xp = self.setup, self.setup.xp
        anchor, probes, sign = self._probe_ends(cuts, outermost)
        inwards = setup.array([1, -1])
        values = setup.evaluate(xp.concatenate([probes, self.support[None]]))
        # The limit is the value at the end itself, or failing that the sum of a geometric series of steps.
        first, second = inwards * xp.diff(values[:3], axis=0)
        at_end = inwards * (values[0] - values[3])
        known = (at_end >= 0) & (at_end < np.inf)
        matters = (cuts == outermost) & (first > 4 * self.noise + floor(setup) * total)
        beyond = xp.where(known, at_end, first * first / (second - first))
        bounded = ~matters | known | ((second > first * (1 + _SLOWEST_POWER / 4)) & (at_end != np.inf))
        self.sound &= setup.require(
            bounded, lambda i: f"the CDF has no finite limit at x = {self.support[i]}"
        )
        negligible = xp.fmax(inwards * (values[0] - self.range), 0)
        beyond = xp.where(matters | (known & (cuts == outermost)), beyond, negligible)
        tails = beyond + xp.stack([0 * first, first, first + second])
        decay, second_opinion = sign * powers(xp, anchor, probes, tails)
        decay = xp.where((decay > 0) & (decay < np.inf), decay, 1)
        self.ends = Ends(anchor, cuts, beyond, sign * decay)
        error = beyond * xp.fmin(abs(second_opinion / decay - 1), 0.5)
        self.end_error = xp.where(known & (abs(cuts - anchor) < 4 * setup.eps * abs(cuts)), 0, error)

    def read(self, edges: Values) -> Reading:
        xp, x = self.setup.xp, self._nodes(edges)
        values = self.setup.evaluate(x)
        flat = values.ravel()
        rising = self.setup.running_max(xp.where(xp.isfinite(flat), flat, self.range[0])).reshape(x.shape)
        places = (x - x[:, :1]) / xp.diff(edges)[:, None]
        return Reading(places, rising - rising[:, :1], 0 * edges[1:], self._check(x, values, rising))


def scaled_density(xp: Any, values: Values, log_unit: Values, is_log: bool) -> Values:
    """The density in units of `exp(log_unit)`, from the values of the user's function."""
    half = xp.exp(-log_unit / 2)
    return xp.exp(values - log_unit) if is_log else values * half * half


_NO_MASS = (
    "the density is zero at every point tried; if it has a narrow peak, "
    "give its place in `points`, or narrow the support"
)
_SPIKE = (
    "the density has a spike at x = {x:.7g} that {dtype} cannot resolve: "
    "it is too narrow for its place, not integrable, or a pole inside the support"
)
