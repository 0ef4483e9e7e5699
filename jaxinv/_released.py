"""Module paths of earlier releases, which users' pickles and their own families still name."""

import functools
import sys
from types import ModuleType
from typing import Any

from jaxinv import data, discrete, random
from jaxinv._core import distribution, parameters, queries
from jaxinv._numerics import derivatives
from jaxinv._tables import cells, classes, ends, grid, quantiles

# Each old path, and the names that it offers.
_MOVED: dict[str, dict[str, Any]] = {
    "_numerics.quantile_table": {"Table": quantiles.QuantileTable},
    "_numerics.table_grid": vars(grid),
    "_parameters": vars(parameters),
    "custom.ends": vars(ends),
    "custom.inverse_table": vars(cells),
    "discrete.empirical": vars(data.empirical),
    "discrete.histogram": vars(data.histogram),
    "distribution": vars(distribution),
    **dict.fromkeys(("random.dirichlet", "random.more_families", "random.newton"), vars(random)),
}

# Names that have left a module or a class which is still there.
_LEFT: dict[Any, dict[str, Any]] = {
    derivatives: {"elementwise_root": functools.partial(derivatives.implicit_root, by_leaf=True)},
    discrete: {name: getattr(data, name) for name in data.__all__},
    discrete.table: {"Table": classes.ClassTable},
    random.closed_form: {name: getattr(random, name) for name in ("lognormal", "normal", "truncated_normal")},
    random.choices: {"discrete_uniform": random.discrete_uniform},
    random.counts: {"multinomial": random.multinomial},
    distribution.Distribution: {
        "_log_prob_anywhere": queries.log_prob_at,
        "_tail_anywhere": queries.tail_at,
        "_quantile_anywhere": lambda law, tail: queries.or_end(law, law._quantile, tail),
    },
}


def keep_old_paths() -> None:
    for path, names in _MOVED.items():
        module = sys.modules[f"jaxinv.{path}"] = ModuleType(f"jaxinv.{path}")
        vars(module).update({name: value for name, value in names.items() if not name.startswith("__")})
        parent, _, child = module.__name__.rpartition(".")
        vars(sys.modules[parent]).setdefault(child, module)
    for owner, names in _LEFT.items():
        for name, value in names.items():
            setattr(owner, name, value)
    discrete.__all__ += data.__all__
