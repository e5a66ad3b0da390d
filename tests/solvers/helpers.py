from poker.endgame import Endgame
from poker.spec import parse_spec
from solvers.holdem.game import HoldemGame
from solvers.run import solve


def solved(spec, threads=1, **solver):
    return solve(parse_spec({**spec, "solver": solver}), threads=threads)


def game_of(spec):
    return HoldemGame(Endgame.from_spec(parse_spec(spec)))


def served(solution):
    """The strategies that look-ups give, in the oracle's form."""
    return lambda line: {hand: entry["strategy"] for hand, entry in solution.strategy(line)["hands"].items()}


def record_of(solution):
    return b"".join(solution.record())
