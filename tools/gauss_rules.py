"""Write the Gauss-Legendre rules of the von Mises tail. NumPy's lose several digits near the ends."""

import mpmath as mp

from tools.fitting import write_module


def rule(count):
    nodes, weights = mp.gauss_quadrature(count, "legendre")
    return f"{count} pairs of node and weight on [0, 1].", [
        ((x + 1) / 2, w / 2) for x, w in zip(nodes, weights)
    ]


if __name__ == "__main__":
    mp.mp.dps = 40
    rules = {"ROUGH": rule(4), "SINGLE": rule(14), "DOUBLE": rule(28)}
    write_module("jaxinv/continuous/_gauss_rules.py", "gauss_rules", rules)
