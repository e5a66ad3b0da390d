"""Two threads against one. Solves alternate, so that a drifting machine slows both alike."""

import argparse
import statistics
import time

from benchmarks.common import add_data_option, machine, markdown_table, spec_document
from benchmarks.speed import SUITE
from poker.spec import Spec, parse_spec
from solvers.run import solve, warm_up

SHARED_OUT = ("libratus-3-wide", "turn-monotone", "turn-typical", "libratus-2-simple", "libratus-1-simple")
FEWEST_PAIRS, ENOUGH_S = 3, 15.0


def timed_pair(spec: Spec) -> tuple[float, float]:
    one, two = (solve(spec, threads=threads).result() for threads in (1, 2))
    if one["ev_oop_bounds"] != two["ev_oop_bounds"]:
        raise SystemExit("the result depends on the number of threads")
    return one["solve_s"], two["solve_s"]


def row(name: str, arguments: argparse.Namespace) -> list[object]:
    solver = {"target_exploitability_pct": SUITE[name], "device": "cpu"}
    spec = parse_spec(spec_document(name, arguments.data) | {"solver": solver})
    pairs, until = [], time.perf_counter() + ENOUGH_S
    while len(pairs) < FEWEST_PAIRS or time.perf_counter() < until:
        pairs.append(timed_pair(spec))
    gains = [one / two for one, two in pairs]
    spread = f"{min(gains):.2f}–{max(gains):.2f}×"
    return [f"`{name}`", len(pairs), f"{statistics.median(gains):.2f}×", spread]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SUITE, default=SHARED_OUT)
    add_data_option(parser)
    arguments = parser.parse_args()
    warm_up()
    rows = [row(name, arguments) for name in arguments.only]
    print(markdown_table(["Endgame", "Pairs", "Median gain", "Least to most"], rows))
    print(f"\nMeasured on {machine()}.")


if __name__ == "__main__":
    main()
