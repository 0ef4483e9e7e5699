"""Race our own calls against the same calls on another checkout's jaxinv.

Each checkout has a process of its own. They compile side by side, and then run in turns.
"""

import functools
import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, wait
from pathlib import Path

import jax

from benchmarks.checkout import import_jaxinv
from benchmarks.harness import all_works, interleave, warm

NOISE = 0.9  # A ratio below this is measured again for longer, and listed if it stays there.

_current = {}  # In each process, the work in hand and its call.


def _prepare(name, size):
    (work,) = (work for work in all_works() if work.name == name)
    with work.precision():
        call, _ = work.calls(size)
        call.prepare()
        warm(call)
    _current.update(work=work, call=call)
    return call.least_rounds


def _seconds():
    with _current["work"].precision():
        return _current["call"].seconds()


def _process(root):
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), import_jaxinv, (root.resolve(),))


def _race(processes, least_rounds):
    timers = [lambda process=process: process.submit(_seconds).result() for process in processes]
    race = functools.partial(interleave, timers, least_rounds, patience=math.inf)
    here, there = race()
    return (here, there) if there / here >= NOISE else race(seconds=1.0)


def compare(works, size, other, only_warm=False):
    print(f"JAX {jax.__version__}, against {other}.\n")
    print("| work | ms here | ms there | times faster here |\n|---|---|---|---|")
    slower, failed = [], []
    with _process(Path(__file__).parent.parent) as ours, _process(other) as theirs:
        for work in works:
            ready = [process.submit(_prepare, work.name, size) for process in (ours, theirs)]
            wait(ready)
            least_rounds, error = ready[0].result(), ready[1].exception()
            if error:
                failed.append(work.name)
                print(f"| {work.name} | | {type(error).__name__}: {str(error)[:60]!r} | |", flush=True)
            elif not only_warm:
                here, there = _race((ours, theirs), least_rounds)
                slower += [work.name] * (there / here < NOISE)
                print(
                    f"| {work.name} | {here * 1e3:,.3f} | {there * 1e3:,.3f} | {there / here:.2f} |",
                    flush=True,
                )
    if not only_warm:
        print(f"\nBelow {NOISE}: {'; '.join(slower) or 'none'}.")
    if failed:
        print(f"Not compared, since they fail there: {'; '.join(failed)}.")
