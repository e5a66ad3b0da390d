"""Whole updates, which any number of threads work through together.

Two stages alternate. In the trunk's, one player's values go up it, and the reach that follows from the new
regrets goes down. In the blocks', the other player meets that reach. No task's arithmetic depends on who
does it, so neither does the result.
"""

from typing import NamedTuple

import numpy as np

from poker.arrays import Singles
from poker.jit import jit_with
from solvers.dcfr.ascend import ascend
from solvers.dcfr.descend import descend
from solvers.dcfr.machine import FLUSH_DENORMALS, swap_float_mode
from solvers.dcfr.plan import TILE
from solvers.dcfr.pooling import choose_shifts, clear_sums, gather
from solvers.dcfr.simd import store, zeros
from solvers.dcfr.state import Bench, Cards, Job, Side, Step, inlined, kernel, spliced, table_start, tile_size
from solvers.dcfr.suits import level_lanes, level_ports
from solvers.dcfr.sweep import sweep
from solvers.dcfr.tasks import Board, claim, report, wait

_MODULES = ("ascend", "descend", "machine", "plan", "pooling", "simd", "state", "suits", "sweep", "tasks")


class Course(NamedTuple):
    """One update for each row of `schedule`, the players in turn."""

    schedule: Singles
    first_player: int
    updates: int  # the rows past this many only measure
    is_first: bool  # the blocks' tables are yet to be cleared


@jit_with(*(f"{module}.py" for module in _MODULES), "../holdem/ranking.py", allocates=False)
def iterate(sides: tuple[Side, Side], cards: Cards, course: Course, board: Board, bench: Bench) -> None:
    mode, due = swap_float_mode(np.uint32(FLUSH_DENORMALS)), 0
    for update in range(len(course.schedule) + 1):
        due += len(board.parts)
        report(board, _trunk_stage(sides, cards, course, update, board, bench))
        player = (course.first_player + update) % 2
        clear_sums(bench.sums[player, bench.thread][: len(sides[player].value)])
        if not wait(board, bench.thread, due) or update == len(course.schedule):
            break
        due += len(board.blocks)
        report(board, _block_stage(sides, cards, course, update, board, bench))
        if not wait(board, bench.thread, due):
            break
    swap_float_mode(mode)


@spliced
def _trunk_stage(
    sides: tuple[Side, Side], cards: Cards, course: Course, update: int, board: Board, bench: Bench
) -> int:
    """End the previous update and begin this one. Returns the number of tasks that this thread did."""
    player, parts, finished = (course.first_player + update) % 2, len(board.parts), 0
    mine, other = sides[player], sides[1 - player]
    for turn in range(parts):
        part = claim(board.parts, update + 1, bench.thread, len(board.joined), turn)
        if part < 0:
            continue
        if update > 0:
            if bench.sums.size:
                gather(other, bench.sums[1 - player], board.joined, update)
                level_ports(other)
            job, step = Job(0, 0, part, parts, update > course.updates), _step(course.schedule, update - 1)
            ascend(other, job, step, bench.trunk, cards.chance[0], bench.sums[0, 0][:0])
            if not job.measuring:
                _restore_locks(other)
        if update < len(course.schedule):
            job, step = Job(0, 0, part, parts, update >= course.updates), _step(course.schedule, update)
            descend(mine.plan, other, job, step, bench.trunk)
        finished += 1
    return finished


@spliced
def _block_stage(
    sides: tuple[Side, Side], cards: Cards, course: Course, update: int, board: Board, bench: Bench
) -> int:
    """Task 0 sweeps the trunk; each of the others takes one block in one runout."""
    player, step, finished = (course.first_player + update) % 2, _step(course.schedule, update), 0
    mine, other = sides[player], sides[1 - player]
    scratch, sums = bench.blocks, bench.sums[player, bench.thread]
    for turn in range(len(board.blocks)):
        task = claim(board.blocks, update + 1, bench.thread, len(board.joined), turn)
        if task < 0:
            continue
        if len(sums) and not finished:
            choose_shifts(other, cards.headroom, scratch)
            board.joined[bench.thread, 0] = update + 1
        if task == 0:
            sweep(mine.plan, 0, cards, 0, player, bench.trunk)
            level_lanes(mine, bench.trunk)
            if len(sums) and len(board.joined) > 1:
                _reclaim_reach(mine)
        else:
            block, runout = divmod(task - 1, len(cards.chance) - 1)
            job = Job(block + 1, runout, 0, 1, update >= course.updates)
            if course.is_first and update == 0:
                _clear(mine, job)
                _clear(other, job)
            descend(mine.plan, other, job, step, scratch)
            sweep(mine.plan, job.block, cards, runout + 1, player, scratch)
            ascend(mine, job, step, scratch, cards.chance[runout + 1], sums)
        finished += 1
    return finished


@inlined
def _step(schedule: Singles, update: int) -> Step:
    row = schedule[update]
    return Step(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@kernel
def _clear(side: Side, job: Job) -> None:
    """By the thread that will use them: it takes the page faults, and has the lines in its cache."""
    start = table_start(side, job)
    for at in range(start, start + side.tiles * tile_size(side, job.block), TILE):
        store(side.regret, at, zeros(TILE))
        store(side.average, at, zeros(TILE))


@kernel
def _reclaim_reach(side: Side) -> None:
    """Writing the spent ports takes them out of other cores' caches now, while those cores have work."""
    for at in range(side.tiles * TILE, len(side.reach), TILE):
        store(side.reach, at, zeros(TILE))


@kernel
def _restore_locks(side: Side) -> None:
    """Where there are any, the trunk is one part."""
    for lock, at in enumerate(side.lock_at):
        side.regret[at] = side.lock_weight[lock]
