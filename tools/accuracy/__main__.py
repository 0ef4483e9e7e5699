"""Sweep families against mpmath: `python -m tools.accuracy [-n 100] [--slopes] [NAME ...]`.

Exits 1 if a family is over its budget. `--write` puts the table in docs/accuracy.md.
"""

import argparse
import itertools
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

from tools.accuracy import all_families
from tools.accuracy.report import HEADER, table_row
from tools.accuracy.scoring import METHODS
from tools.pages import replace_section


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="families to sweep; all by default")
    parser.add_argument("-n", type=int, default=100, help="problems for each inverse and precision")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--methods", nargs="+", default=METHODS, choices=METHODS)
    parser.add_argument("--dtypes", nargs="+", default=["float32", "float64"])
    parser.add_argument("--slopes", action="store_true", help="score the gradients of isf too")
    parser.add_argument("--strictness", type=float, default=1, help="show problems over budget / this")
    parser.add_argument("--write", action="store_true", help="score the peers and write docs/accuracy.md")
    options = parser.parse_args()

    names = sorted(
        family.name for family in all_families() if family.name in (options.names or [family.name])
    )
    if not names or (options.write and options.names):
        parser.error("name families that exist, or none with --write")
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        flags, rows = zip(*pool.map(table_row, names, itertools.repeat(options)))
    if options.write:
        replace_section("docs/accuracy.md", "errors", "\n".join([HEADER, *rows]))
    return 0 if all(flags) else 1


if __name__ == "__main__":
    sys.exit(main())
