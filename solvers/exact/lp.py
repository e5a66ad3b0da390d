"""`method: "lp"`: an equilibrium from the sequence-form linear program, solved by HiGHS."""

from poker.options import SolverOptions
from solvers.exact.limits import estimate_bytes, is_small, refusal
from solvers.exact.stages import Enough, has_budget, run_dcfr, why_short
from solvers.game import Game, Strategies
from solvers.holdem.game import HoldemGame
from solvers.monitor import Monitor

__all__ = ["estimate_bytes", "refusal", "solve"]

_START_PCT, _START_ITERATIONS = 5e-6, 30_000
# Past both of these an iteration of DCFR saves HiGHS less time than it takes, except on a turn.
_ENOUGH = Enough(iterations=3_000, exploitability_pct=7e-4)
_FALLBACK_ITERATIONS = 200


def solve(game: Game, options: SolverOptions, monitor: Monitor) -> Strategies:
    from solvers.sparsify import OutOfTimeError

    small = is_small(game)
    if not small:
        target_pct = max(monitor.target_pct, _START_PCT)
        enough = None if isinstance(game, HoldemGame) and game.endgame.is_turn else _ENOUGH
        monitor.best = run_dcfr(game, options, monitor, target_pct, _START_ITERATIONS, enough=enough)
    elif options.time_limit_s or options.max_iterations:
        # The simplex method has nothing to show until it ends.
        iterations = min(_FALLBACK_ITERATIONS, monitor.max_iterations // 2)
        monitor.best = run_dcfr(game, options, monitor, 0.0, iterations)
    if options.vertex:
        monitor.details["vertex"] = False
    try:
        _solve_exactly(game, options, monitor, small)
    except OutOfTimeError:
        monitor.details["stop_reason"] = "time_limit"
    return (
        monitor.best or run_dcfr(game, options, monitor, monitor.target_pct, _START_ITERATIONS)
    ).strategies


def _solve_exactly(game: Game, options: SolverOptions, monitor: Monitor, small: bool) -> None:
    # Imported here so that an estimate loads neither SciPy nor HiGHS.
    from solvers.exact.problem import Problem
    from solvers.exact.refine import refine
    from solvers.exact.vertex import to_vertex
    from solvers.exact.whole import solve_whole

    if not has_budget(monitor):
        return
    # The mean over hands that play alike is no vertex.
    problem = Problem(game, options.sparsification, monitor, merge=options.isomorphism and not options.vertex)
    problem.build_payoff()
    vertex = solve_whole(problem, monitor) if small else None
    if vertex is not None:
        monitor.submit(problem.behaviours(vertex))
    if monitor.best is None:
        return
    if not monitor.reached_target:
        vertex = None
        refine(problem, problem.plans(monitor.best.strategies), monitor)
    if not options.vertex:
        return
    vertex = vertex or to_vertex(problem, problem.plans(monitor.best.strategies), monitor)
    if vertex is not None:
        inner, monitor.best = monitor.best, None
        allowed_pct = max(monitor.target_pct, inner.certificate.exploitability_pct + 1e-10)
        if monitor.submit(problem.behaviours(vertex)).exploitability_pct <= allowed_pct:
            monitor.details["vertex"] = True
            return
        monitor.best = inner
    monitor.details["stop_reason"] = why_short(monitor)
