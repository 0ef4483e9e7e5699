"""Compile samplers for an A100: `python -m tools.gpu [--write] [SAMPLER ...]`.

Exits 1 if a count passes its limit. The name "tables" stands for weights, mixtures and densities.
"""

import argparse
import functools
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor

from tools.gpu import page
from tools.gpu.checking import check
from tools.gpu.works import GROUPS


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="SAMPLER", help="all by default")
    parser.add_argument("--jobs", type=int, default=min(os.cpu_count(), 8), help="processes to compile in")
    parser.add_argument("--write", action="store_true", help="put the counts in docs/devices.md")
    options = parser.parse_args()
    if not set(options.groups) <= set(GROUPS) or (options.write and options.groups):
        parser.error("name samplers that exist, or none with --write")

    os.environ["JAX_PLATFORMS"] = "cpu"  # The workers use the CUDA plugin's compiler, and never a device.
    os.environ["JAX_ENABLE_COMPILATION_CACHE"] = "false"  # A cached program leaves no PTX to read.
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        groups = pool.map(functools.partial(check, with_peers=options.write), options.groups or GROUPS)
        rows = [row for group in groups for row in group]
    failed = [row.name for row in rows if row.limit.breaches(row.counts)]
    print(f"\nCompiled {len(rows)} works. Over a limit: {'; '.join(failed) or 'none'}.")
    if failed:
        print("Mend the path, or give the work a limit and a reason of its own in tools/gpu/limits.py.")
    if options.write and not failed:
        page.write(rows)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
