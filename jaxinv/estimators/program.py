"""Running a traced program with a visitor at each marked draw. No other file reads a jaxpr."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.extend.core import JaxprEqn, Literal, jaxprs_in_params

from jaxinv._core.marks import Mark, mark_p, marking

_CUSTOM_RULE = (
    "a draw inside a custom derivative rule, or inside another `unbiased`; draw outside it and pass the "
    "draw in, and apply `unbiased` once, to the whole program"
)
_REFUSALS = {
    "while": "a draw inside `while_loop`; use `scan`, or `fori_loop` with fixed bounds, and mask spare steps",
    "custom_jvp_call": _CUSTOM_RULE,
    "custom_vjp_call": _CUSTOM_RULE,
    "remat2": "a draw that a `grad` inside the program makes twice; draw outside its `checkpoint`",
}


class Site(NamedTuple):
    """A place in the program that draws. A construct that cannot be entered counts as one refused draw."""

    number: int
    step: Array | int  # The turn of the loops around it, counted in row-major order.
    mark: Mark


Records = dict[int, Any]
Visitor = Callable[[Site, Any, Sequence[Array]], tuple[Any, Any]]
"""`visit(site, x, operands)` gives the value to go on with in place of `x`, and a record or None."""


@dataclass(frozen=True, eq=False)
class Program:
    """A jaxpr without the constants that it closed over, which may be tracers. They are its first inputs."""

    inputs: Sequence[Any]
    equations: Sequence[JaxprEqn]
    outputs: Sequence[Any]

    @classmethod
    def of(cls, jaxpr: Any) -> tuple["Program", list[Any]]:
        """From a closed or an open jaxpr. Its constants come second."""
        bare = getattr(jaxpr, "jaxpr", jaxpr)
        return cls([*bare.constvars, *bare.invars], bare.eqns, bare.outvars), list(
            getattr(jaxpr, "consts", ())
        )

    @classmethod
    def trace(cls, function: Callable[[], Any]) -> tuple["Program", list[Any], Any]:
        """The program with its draws marked, its inputs, and the structure of its outputs."""
        with marking(True):
            jaxpr, shapes = jax.make_jaxpr(function, return_shape=True)()
        return *cls.of(jaxpr), jax.tree.structure(shapes)

    @property
    def has_sites(self) -> bool:
        return any(map(_has_marks, self.equations))

    @property
    def has_forward_mode(self) -> bool:
        return all(equation.primitive.name != "custom_vjp_call" for equation in _nested(self.equations))

    def run(
        self, inputs: Sequence[Any], visit: Visitor | None = None, first: int = 0, step: Array | int = 0
    ) -> tuple[list[Array], Records]:
        """The outputs, and each site's records, stacked along a leading axis for each loop around it."""
        values = dict(zip(self.inputs, inputs, strict=True))
        records: Records = {}

        def read(atom: Any) -> Any:
            return atom.val if isinstance(atom, Literal) else values[atom]

        for equation in self.equations:
            operands = list(map(read, equation.invars))
            if visit is not None and _has_marks(equation):
                results, found = (_rule(equation) or _site)(equation, visit, first, step, operands)
                records, first = records | found, first + _count_sites([equation])
            else:
                results = _bind(equation, operands)
            values.update(zip(equation.outvars, results))
        return list(map(read, self.outputs)), records


def _nested(equations: Sequence[JaxprEqn]) -> Iterator[JaxprEqn]:
    pending, seen = [equations], set()
    while pending:
        for equation in pending.pop():
            yield equation
            for inner in jaxprs_in_params(equation.params):
                if id(inner) not in seen:
                    seen.add(id(inner))
                    pending.append(inner.eqns)


def _has_marks(equation: JaxprEqn) -> bool:
    return any(inner.primitive is mark_p for inner in _nested([equation]))


def _count_sites(equations: Sequence[JaxprEqn]) -> int:
    return sum(
        sum(_count_sites(inner.eqns) for inner in jaxprs_in_params(equation.params)) if _rule(equation) else 1
        for equation in filter(_has_marks, equations)
    )


def _run(jaxpr: Any, visit: Visitor, first: int, step: Any, inputs: Sequence[Any]) -> tuple[list, Records]:
    program, constants = Program.of(jaxpr)
    return program.run([*constants, *inputs], visit, first, step)


def _bind(equation: JaxprEqn, operands: Sequence[Any]) -> list[Array]:
    primitive = equation.primitive
    with equation.ctx.manager:
        results = primitive.bind(*operands, **primitive.get_bind_params(equation.params))
    return results if primitive.multiple_results else [results]


def _rule(equation: JaxprEqn) -> Callable[..., tuple[list, Records]] | None:
    """How to enter a construct."""
    rules = {"jit": _call, "closed_call": _call, "scan": _scan, "cond": _cond, "remat2": _checkpoint}
    return None if equation.params.get("differentiated") else rules.get(equation.primitive.name)


def _site(equation: JaxprEqn, visit: Visitor, first: int, step: Any, operands: list) -> tuple[list, Records]:
    if equation.primitive is mark_p:
        x, record = visit(Site(first, step, equation.params["mark"]), operands[0], operands[1:])
        return [x], {} if record is None else {first: record}
    name = equation.primitive.name
    refusal = _REFUSALS.get(name, f"a draw inside `{name}`; apply `unbiased` within it")
    operands, _ = visit(Site(first, step, Mark(refusal=refusal)), operands, operands)
    return _bind(equation, operands), {}


def _call(equation: JaxprEqn, *context: Any) -> tuple[list, Records]:
    return _run(equation.params.get("jaxpr") or equation.params["call_jaxpr"], *context)


def _checkpoint(equation: JaxprEqn, visit: Visitor, first: int, step: Any, operands: list) -> Any:
    body = partial(_run, equation.params["jaxpr"], visit, first, step)
    prevent_cse = equation.params["prevent_cse"] is not False
    return jax.checkpoint(body, policy=equation.params["policy"], prevent_cse=prevent_cse)(operands)


def _scan(equation: JaxprEqn, visit: Visitor, first: int, step: Any, operands: list) -> tuple[list, Records]:
    body, length = equation.params["jaxpr"], equation.params["length"]
    # JAX's versions record these counts in different ways. What is scanned or stacked has an extra axis.
    scanned = sum(outer.aval.ndim > inner.ndim for outer, inner in zip(equation.invars, body.in_avals))  # type: ignore[attr-defined]
    carried = sum(outer.aval.ndim == inner.ndim for outer, inner in zip(equation.outvars, body.out_avals))  # type: ignore[attr-defined]
    end = len(operands) - scanned
    constants, start, rows = operands[: end - carried], operands[end - carried : end], operands[end:]

    def turn(carry: list, numbered_row: tuple[Array, list]) -> tuple[list, Any]:
        number, row = numbered_row
        results, records = _run(body, visit, first, step * length + number, [*constants, *carry, *row])
        return results[:carried], (results[carried:], records)

    options = {name: equation.params[name] for name in ("reverse", "unroll")}
    carry, (stacked, records) = lax.scan(turn, start, (jnp.arange(length, dtype="int32"), rows), **options)
    return [*carry, *stacked], records


def _cond(equation: JaxprEqn, visit: Visitor, first: int, step: Any, operands: list) -> tuple[list, Records]:
    """The sites of the branches that are not taken record zeros."""
    index, *inputs = operands
    branches = []
    shapes: Records = {}
    for jaxpr in equation.params["branches"]:
        branches.append(jax.jit(partial(_run, jaxpr, visit, first, step)))
        shapes |= branches[-1].eval_shape(inputs)[1]
        first += _count_sites(jaxpr.eqns)

    def padded(branch: Callable[..., Any], inputs: list) -> tuple[list, Records]:
        results, records = branch(inputs)
        return results, jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), shapes) | records

    return lax.switch(index, [partial(padded, branch) for branch in branches], inputs)
