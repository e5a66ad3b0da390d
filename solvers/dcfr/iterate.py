"""Whole updates, which any number of threads work through together.

Two stages alternate. In the trunk's, one player's values go up it, and the reach that follows from the new
regrets goes down. In the blocks', the other player meets that reach. No task's arithmetic depends on who
does it, so neither does the result.
"""

import numpy as np

from poker.arrays import Floats, Singles
from poker.jit import jit_with
from solvers.dcfr.ascend import ascend
from solvers.dcfr.descend import descend
from solvers.dcfr.machine import FLUSH_DENORMALS, swap_float_mode
from solvers.dcfr.plan import TILE
from solvers.dcfr.pooling import gather, open_sums
from solvers.dcfr.simd import store, zeros
from solvers.dcfr.state import Cards, Job, Scratch, Side, Step, inlined, kernel, table_start, tile_size
from solvers.dcfr.suits import level_lanes, level_ports
from solvers.dcfr.sweep import sweep
from solvers.dcfr.tasks import Board, claim, finish

_MODULES = ("ascend", "descend", "machine", "plan", "pooling", "simd", "state", "suits", "sweep", "tasks")


@jit_with(*(f"{module}.py" for module in _MODULES), "../holdem/ranking.py", allocates=False)
def iterate(
    sides: tuple[Side, Side],
    cards: Cards,
    trunk: Scratch,
    scratch: Scratch,
    sums: Floats,
    schedule: Singles,
    first_player: int,
    updates: int,
    is_new: bool,
    board: Board,
    thread: int,
) -> None:
    """One update for each row of `schedule`, the players in turn; rows past `updates` only measure.

    `trunk` holds the threads' shared lanes.
    """
    mode = swap_float_mode(np.uint32(FLUSH_DENORMALS))
    threads, parts, runouts = len(board.joined), len(board.parts), len(cards.chance) - 1
    own_sums, due = sums[thread], 0
    for update in range(len(schedule) + 1):
        player, stage = (first_player + update) % 2, update + 1
        mine, other, finished = sides[player], sides[1 - player], 0
        for turn in range(parts):
            part = claim(board.parts, stage, thread, threads, turn)
            if part < 0:
                continue
            if update > 0:
                job = Job(0, 0, part, parts, update > updates)
                if len(own_sums):
                    gather(other, sums, board.joined, stage - 1)
                    level_ports(other)
                ascend(other, job, _step(schedule, update - 1), trunk, cards.chance[0], own_sums[:0])
                if not job.measuring:
                    _restore_locks(other)
            if update < len(schedule):
                job = Job(0, 0, part, parts, update >= updates)
                descend(mine.plan, other, job, _step(schedule, update), trunk)
            finished += 1
        due += parts
        finish(board, finished, due)
        if update == len(schedule):
            break

        step, finished = _step(schedule, update), 0
        for turn in range(len(board.blocks)):
            task = claim(board.blocks, stage, thread, threads, turn)
            if task < 0:
                continue
            if len(own_sums) and not finished:
                open_sums(mine, other, cards.headroom, own_sums, scratch)
                board.joined[thread, 0] = stage
            if task == 0:
                sweep(mine.plan, 0, cards, 0, player, trunk)
                level_lanes(mine, trunk)
            else:
                block, runout = divmod(task - 1, runouts)
                job = Job(block + 1, runout, 0, 1, update >= updates)
                if is_new and update == 0:
                    _clear(mine, job)
                    _clear(other, job)
                descend(mine.plan, other, job, step, scratch)
                sweep(mine.plan, job.block, cards, runout + 1, player, scratch)
                ascend(mine, job, step, scratch, cards.chance[runout + 1], own_sums)
            finished += 1
        due += len(board.blocks)
        finish(board, finished, due)
    swap_float_mode(mode)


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
def _restore_locks(side: Side) -> None:
    """Where there are any, the trunk is one part."""
    for lock, at in enumerate(side.lock_at):
        side.regret[at] = side.lock_weight[lock]
