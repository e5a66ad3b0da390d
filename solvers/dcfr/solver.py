"""The loop: iterate, estimate when the target may be near, and have the result certified."""

import time

from poker.options import SolverOptions
from solvers.dcfr.checks import Checks
from solvers.dcfr.engine import Engine
from solvers.dcfr.schedule import Schedule
from solvers.game import Game, Strategies
from solvers.holdem.game import HoldemGame
from solvers.monitor import Monitor

_CHUNK_S = 0.1  # between looks at the clock and the cancel flag
_CERTIFICATE_COST = 10  # in iterations on one thread, roughly
_ENTRIES_A_SECOND = 2e8  # a cautious guess, until an iteration has been timed


def is_compact(game: HoldemGame, options: SolverOptions) -> bool:
    """Whether 16-bit probabilities are far finer than the target needs."""
    return not game.endgame.locks and options.target_pct >= max(0.01, 1e-4 * game.largest_payoff)


def solve(game: Game, options: SolverOptions, monitor: Monitor) -> Strategies:
    if not isinstance(game, HoldemGame):
        raise TypeError("the vector kernels solve hold'em only; solvers.cfr solves any game")
    schedule = Schedule.chosen(options)
    engine = Engine(game, isomorphism=options.isomorphism)
    compact, checks = is_compact(game, options), Checks(monitor.target_pct)
    done, iteration_s = 0, game.size.entries / _ENTRIES_A_SECOND
    while not checks.stalled:
        affordable_s = min(_CHUNK_S, monitor.remaining_s / 2)
        count = min(
            checks.due - done,
            monitor.max_iterations - done,
            max(2 - done, 1, int(affordable_s / iteration_s)),
        )
        started = time.perf_counter()
        engine.update(schedule.rows(done, count), monitor.threads)
        done, iteration_s = done + count, (time.perf_counter() - started) / count
        if not monitor.keep_going(done, reserve_s=_CERTIFICATE_COST * iteration_s):
            break
        if done < checks.due:
            monitor.report(checks.latest)
            continue
        estimate = 0.0 if game.endgame.locks else engine.estimate_exploitability_pct(monitor.threads)
        if estimate <= monitor.target_pct:
            profile = engine.profile(compact)
            estimate = monitor.submit(profile, borrowed=True).exploitability_pct
            if monitor.reached_target:
                return profile
        else:
            monitor.report(estimate)
        checks.record(done, estimate)
    return engine.profile(compact)
