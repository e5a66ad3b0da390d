"""How regrets and the average are discounted from one iteration to the next."""

from dataclasses import dataclass

import numpy as np

from poker.arrays import Floats, Singles
from poker.options import SolverOptions
from solvers.dcfr.state import KEEP, LEAST, NEGATIVE, POSITIVE, PREDICTION, TINY

_UNIFORM = 1e20  # as the least play weight, it drowns every regret


@dataclass(frozen=True)
class Schedule:
    """After iteration t, positive regrets keep t^α / (t^α + hold) and the average keeps ((t − 1) / t)^γ."""

    alpha: float = 1.5
    hold: float = 6.0
    beta: float | None = None  # negative regrets keep t^β / (t^β + 1), or without it `negative`
    negative: float = 0.9
    gamma: float = 4.0
    prediction: float = 0.3  # play as if this share of the latest regret came again
    average_every: int = 1

    @classmethod
    def chosen(cls, options: SolverOptions, may_predict: bool) -> "Schedule":
        if (options.alpha, options.beta, options.gamma) == (None, None, None):
            return cls() if may_predict else cls(prediction=0.0)
        alpha, beta, gamma = (
            default if given is None else given
            for given, default in ((options.alpha, 1.5), (options.beta, 0.0), (options.gamma, 2.0))
        )
        return cls(alpha, 1.0, beta, gamma=gamma, prediction=0.0, average_every=1)

    def rows(self, done: int, iterations: int) -> Singles:
        """Two rows, OOP's update and IP's, for each of the next iterations."""
        t = np.arange(done + 1, done + iterations + 1, dtype=np.float64)
        rows = np.empty((iterations, 2, 5), np.float32)
        rows[:, :, POSITIVE] = (1 / (1 + self.hold * t**-self.alpha))[:, None]
        rows[:, :, NEGATIVE] = self.negative if self.beta is None else (1 / (1 + t**-self.beta))[:, None]
        rows[:, :, PREDICTION] = self.prediction or -1
        rows[:, :, KEEP] = self._keep(t)[:, None]
        rows[:, :, LEAST] = TINY
        if done == 0:  # both answer uniform play at first, which gives every decision a sensible start
            rows[0, :, LEAST] = _UNIFORM
            rows[1:2, :, KEEP] = 0
        return rows.reshape(-1, 5)

    def _keep(self, t: Floats) -> Floats:
        keep = (np.maximum(t - self.average_every, 0) / t) ** self.gamma
        return np.where((t % self.average_every == 0) | (t <= 2), keep, -1)
