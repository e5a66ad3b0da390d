"""The threads that work on one endgame.

The helpers stay in compiled code from one run to the next. Going back to Python would put them to sleep on
the GIL, and on a virtual machine each waking can cost as much as a small turn's iteration.
"""

from functools import partial

from poker.arrays import Singles
from solvers.dcfr.course import empty_course, write_run
from solvers.dcfr.iterate import iterate
from solvers.dcfr.state import Bench, Cards, Side
from solvers.dcfr.tasks import Board, dismiss
from solvers.threads import Helper, finish, start_helpers

_SPARE_ROWS = 1024


class Crew:
    def __init__(
        self,
        sides: tuple[Side, Side],
        cards: Cards,
        board: Board,
        benches: list[Bench],
        rows: int,
        is_first: bool,
    ) -> None:
        """One thread for each bench, and room for a run of `rows` and some more."""
        self._board, self._benches = board, benches
        self._course = empty_course(rows + _SPARE_ROWS, is_first)
        self._iterate = partial(iterate, sides, cards, self._course, board)
        self._pause = 0
        self._helpers: list[Helper] = []

    def can_run(self, rows: int, threads: int) -> bool:
        has_room = self._pause + rows + 1 < len(self._course.kind)
        return has_room and threads == len(self._benches) and not any(one.done() for one in self._helpers)

    def run(self, schedule: Singles, first_player: int, updates: int) -> None:
        write_run(self._course, self._pause, schedule, first_player, updates)
        if not self._pause:
            benches = self._benches
            self._helpers = start_helpers(lambda thread: self._iterate(0, benches[thread]), len(benches))
        self._iterate(self._pause, self._benches[0])
        self._pause += len(schedule) + 1

    def disband(self) -> None:
        """Frees the cores and the benches. Without it the helpers leave after some milliseconds."""
        dismiss(self._board)
        finish(self._helpers)
