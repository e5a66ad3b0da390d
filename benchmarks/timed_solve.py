"""Times our solver in a process of its own, which has a clean peak memory and may compile for another CPU."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmarks.common import ROOT
from poker.spec import parse_spec
from solvers.estimate import estimate
from solvers.run import solve, warm_up

_ENOUGH_S = 1.0  # short solves are repeated for this long, as their times are noisy


def timed_solve(
    document: Mapping[str, Any], runs: int, environment: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """The `result` object with the median `solve_s`, and `memory_bytes` and `estimated_bytes` beside it."""
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.timed_solve", str(runs)],
        input=json.dumps(document),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
        cwd=ROOT,
        env={**os.environ, **(environment or {})},
    )
    report: dict[str, Any] = json.loads(done.stdout)
    return report


def _resident_bytes(field: str) -> int:
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return 1024 * int(line.split()[1])


def _measure(runs: int) -> dict[str, Any]:
    spec = parse_spec(json.load(sys.stdin))
    warm_up()
    idle = _resident_bytes("VmRSS")
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
    solution = solve(spec)
    record_bytes = sum(len(piece) for piece in solution.record())
    memory = _resident_bytes("VmHWM") - idle
    result = solution.result()
    del solution
    times = [result["solve_s"]]
    while len(times) < runs or sum(times) < _ENOUGH_S:
        times.append(solve(spec).result()["solve_s"])
    sizes = {
        "memory_bytes": memory,
        "estimated_bytes": estimate(spec).memory_bytes,
        "record_bytes": record_bytes,
    }
    return {**result, **sizes, "solve_s": statistics.median(times)}


if __name__ == "__main__":
    print(json.dumps(_measure(int(sys.argv[1]))))
