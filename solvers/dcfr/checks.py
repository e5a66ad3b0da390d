"""When to measure exploitability next. A measurement costs about an iteration, and so does overshooting."""

import math

_FIRST = 24
_DECAY = 1.8  # exploitability falls about as iterations to this power
_PATIENCE = 4  # stalled: this many times the iterations brought no real gain
_STALLS_AFTER = 20_000


class Checks:
    def __init__(self, target_pct: float) -> None:
        self.due = _FIRST
        self.latest: float | None = None
        self.stalled = False
        self._target_pct = max(target_pct, 1e-12)
        self._best, self._best_at = math.inf, 0

    def record(self, iterations: int, exploitability_pct: float) -> None:
        self.latest = exploitability_pct
        if exploitability_pct < 0.8 * self._best:
            self._best, self._best_at = exploitability_pct, iterations
        self.stalled = iterations > max(_STALLS_AFTER, _PATIENCE * self._best_at)
        growth = min((exploitability_pct / self._target_pct) ** (1 / _DECAY), 2.0)
        self.due = 4 * math.ceil(max(iterations * growth, iterations * 1.02 + 1) / 4)
