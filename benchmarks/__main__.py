"""Run the benchmarks on an idle machine: `python -m benchmarks [--write] [WORD ...]`."""

import argparse
import importlib
import pkgutil

import jax

import benchmarks
from benchmarks.harness import measure
from tools.pages import replace_section

HEADER = (
    "| work | ns an element | normal draws | times faster than | compile, s | fusions | scratch / output |\n"
    + "|---" * 7
    + "|"
)


def all_works():
    modules = [m.name for m in pkgutil.iter_modules(benchmarks.__path__) if m.name.startswith("work_")]
    return [work for name in modules for work in importlib.import_module(f"benchmarks.{name}").WORKS]


def comparison(result, name):
    ratio, target = result.ratios[name], result.peers[name].target
    figure = f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.1f}" if ratio >= 2 else f"{ratio:.2f}"
    aim = "" if target is None else f" (aim {target:g}{', missed' if ratio < target else ''})"
    return f"{name} **{figure}**{aim}"


def row(result, size):
    ours, cells = result.ours, ["", "", ""]
    if ours.compile_seconds is not None:
        theirs = [f" ({p.call.compile_seconds:.1f})" for p in result.peers.values() if p.call.compile_seconds]
        scratch = ours.scratch_bytes / ours.output_bytes
        cells = [
            f"{ours.compile_seconds:.1f}{''.join(theirs[:1])}",
            str(ours.fusions),
            f"{scratch:.1f}" if scratch < 100 else f"{ours.scratch_bytes / 1e6:.1f} MB",
        ]
    peers = "; ".join(comparison(result, name) for name in result.peers)
    multiple = f"{result.normal_draws:.1f}" if ours.compile_seconds else ""
    cells = [result.work.name, f"{result.seconds / size * 1e9:,.1f}", multiple, peers, *cells]
    return f"| {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the works whose name holds one of these")
    parser.add_argument("--size", type=int, help="elements, for a quick trial")
    parser.add_argument("--write", action="store_true", help="put the table in docs/performance.md")
    options = parser.parse_args()
    if options.write and (options.words or options.size):
        parser.error("--write takes the whole table at its full size")

    print(f"JAX {jax.__version__}. XLA uses every core; NumPy and SciPy use one.\n\n{HEADER}")
    rows = []
    for work in all_works():
        if any(word in work.name for word in options.words or [""]):
            rows.append(row(measure(work, options.size), options.size or work.size))
            print(rows[-1], flush=True)
    if options.write:
        replace_section("docs/performance.md", f"JAX {jax.__version__}", "\n".join([HEADER, *rows]))


if __name__ == "__main__":
    main()
