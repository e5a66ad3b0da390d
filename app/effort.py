"""Large requests take turns, so that however many arrive, small ones share the interpreter with only one."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from app.problems import Problem
from poker.moves import offered_moves
from poker.rules import after_deal, after_move, first_point
from poker.spec import Spec
from poker.tree import DEAL, DECISION

MOST_WAITING = 12
# Each is a few milliseconds of work.
_SMALL_BODY_BYTES = 150_000
_SMALL_TREE_NODES = 1500


class Turnstile:
    """Its contexts block, so they are for threads."""

    def __init__(self) -> None:
        self._places = threading.Semaphore(MOST_WAITING)
        self._turn = threading.Lock()

    def for_body(self, body: bytes) -> AbstractContextManager[None]:
        return nullcontext() if len(body) <= _SMALL_BODY_BYTES else self._in_turn()

    def for_tree(self, spec: Spec) -> AbstractContextManager[None]:
        return nullcontext() if _has_small_tree(spec) else self._in_turn()

    @contextmanager
    def _in_turn(self) -> Iterator[None]:
        if not self._places.acquire(blocking=False):
            raise Problem(
                429, "too many large specs are being read at once; try again shortly", retry_after_s=1
            )
        try:
            with self._turn:
                yield
        finally:
            self._places.release()


def _has_small_tree(spec: Spec) -> bool:
    pending, nodes = [first_point(len(spec.board) == 5)], 1
    while pending and nodes <= _SMALL_TREE_NODES:
        point = pending.pop()
        if point.kind == DEAL:
            point = after_deal(point, spec.stack)
        if point.kind == DECISION:
            moves = offered_moves(spec, spec.abstraction, point)
            pending += (after_move(point, move) for move in moves)
            nodes += len(moves)
    return not pending
