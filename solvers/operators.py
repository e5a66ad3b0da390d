"""Which payoff operator a method multiplies by."""

from poker.options import SolverOptions
from solvers.game import Game, PayoffOperator
from solvers.monitor import Monitor


def choose_payoff(game: Game, options: SolverOptions, monitor: Monitor) -> PayoffOperator:
    """The game's own operator, unless the options name a sparsification."""
    is_matrix = hasattr(game, "matrix")
    if options.sparsification in ("auto", "none" if is_matrix else "chain"):
        # Hold'em's own sweeps are the chain sparsification, fused.
        monitor.details["sparsification"] = "none" if is_matrix else "chain"
        return game.payoff
    from solvers.sparsify import sparsify

    factors = sparsify(game, options.sparsification)
    monitor.details.update(sparsification=options.sparsification, nonzeros=int(factors.nonzeros))
    return factors
