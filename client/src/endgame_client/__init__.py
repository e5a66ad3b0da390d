"""A client for the poker endgame solver's service."""

from endgame_client.client import Client
from endgame_client.errors import EndgameError, ProblemError, SolveError, UnreachableError, WaitTimeoutError
from endgame_client.replies import Act, Action, Decision, Solve

__all__ = [
    "Act",
    "Action",
    "Client",
    "Decision",
    "EndgameError",
    "ProblemError",
    "Solve",
    "SolveError",
    "UnreachableError",
    "WaitTimeoutError",
]
