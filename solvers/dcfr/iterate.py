"""Whole updates, which any number of threads work through together.

Two stages alternate. In the trunk's, one player's values go up it, and the reach that follows from the new
regrets goes down. In the blocks', the other player meets that reach. No task's arithmetic depends on who
does it, so neither does the result.
"""

import numpy as np

from poker.jit import jit_with
from solvers.dcfr.ascend import ascend
from solvers.dcfr.course import MEASURE, PAUSE, Course
from solvers.dcfr.descend import descend
from solvers.dcfr.machine import FLUSH_DENORMALS, swap_float_mode
from solvers.dcfr.plan import TILE
from solvers.dcfr.pooling import choose_shifts, clear_sums, gather
from solvers.dcfr.simd import store, zeros
from solvers.dcfr.state import Bench, Cards, Job, Side, Step, inlined, kernel, spliced, table_start, tile_size
from solvers.dcfr.suits import level_lanes, level_ports
from solvers.dcfr.sweep import sweep
from solvers.dcfr.tasks import Board, claim, report, wait

_MODULES = "ascend course descend machine plan pooling simd state suits sweep tasks ../holdem/ranking"


@jit_with(*(f"{module}.py" for module in _MODULES.split()), allocates=False)
def iterate(
    sides: tuple[Side, Side], cards: Cards, course: Course, board: Board, row: int, bench: Bench
) -> None:
    """From the pause at `row`. Thread 0 ends it, and returns at the next; the others go on through them."""
    mode, tasks = swap_float_mode(np.uint32(FLUSH_DENORMALS)), len(board.parts) + len(board.blocks)
    if bench.thread == 0:  # a pause counts as a stage of blocks
        report(board, len(board.blocks))
    while wait(board, bench.thread, row * tasks + len(board.blocks), course.kind[row] == PAUSE):
        row += 1
        report(board, _trunk_stage(sides, cards, course, row, board, bench))
        player, is_pause = course.player[row], course.kind[row] == PAUSE
        if not is_pause:
            clear_sums(bench.sums[player, bench.thread][: len(sides[player].value)])
        if not wait(board, bench.thread, row * tasks, False) or (is_pause and bench.thread == 0):
            break
        if not is_pause:
            report(board, _block_stage(sides, cards, course, row, board, bench))
    swap_float_mode(mode)


@spliced
def _trunk_stage(
    sides: tuple[Side, Side], cards: Cards, course: Course, row: int, board: Board, bench: Bench
) -> int:
    """End the previous update and begin this one. Returns the number of tasks that this thread did."""
    player, previous, parts, finished = course.player[row], course.player[row - 1], len(board.parts), 0
    for turn in range(parts):
        part = claim(board.parts, row, bench.thread, len(board.joined), turn)
        if part < 0:
            continue
        if course.kind[row - 1] != PAUSE:
            side, job = sides[previous], Job(0, 0, part, parts, course.kind[row - 1] == MEASURE)
            if bench.sums.size:
                gather(side, bench.sums[previous], board.joined, row - 1)
                level_ports(side)
            ascend(side, job, _step(course, row - 1), bench.trunk, cards.chance[0], bench.sums[0, 0][:0])
            if not job.measuring:
                _restore_locks(side)
        if course.kind[row] != PAUSE:
            job = Job(0, 0, part, parts, course.kind[row] == MEASURE)
            descend(sides[player].plan, sides[1 - player], job, _step(course, row), bench.trunk)
        finished += 1
    return finished


@spliced
def _block_stage(
    sides: tuple[Side, Side], cards: Cards, course: Course, row: int, board: Board, bench: Bench
) -> int:
    """Task 0 sweeps the trunk; each of the others takes one block in one runout."""
    player, step, finished = int(course.player[row]), _step(course, row), 0
    mine, other = sides[player], sides[1 - player]
    scratch, sums = bench.blocks, bench.sums[player, bench.thread]
    for turn in range(len(board.blocks)):
        task = claim(board.blocks, row, bench.thread, len(board.joined), turn)
        if task < 0:
            continue
        if len(sums) and not finished:
            choose_shifts(other, cards.headroom, scratch)
            board.joined[bench.thread, 0] = row
        if task == 0:
            sweep(mine.plan, 0, cards, 0, player, bench.trunk)
            level_lanes(mine, bench.trunk)
            if len(sums) and len(board.joined) > 1:
                _reclaim_reach(mine)
        else:
            block, runout = divmod(task - 1, len(cards.chance) - 1)
            job = Job(block + 1, runout, 0, 1, course.kind[row] == MEASURE)
            if course.is_first and row == 1:
                _clear(mine, job)
                _clear(other, job)
            descend(mine.plan, other, job, step, scratch)
            sweep(mine.plan, job.block, cards, runout + 1, player, scratch)
            ascend(mine, job, step, scratch, cards.chance[runout + 1], sums)
        finished += 1
    return finished


@inlined
def _step(course: Course, row: int) -> Step:
    step = course.steps[row]
    return Step(step[0], step[1], step[2], step[3], step[4], step[5], step[6])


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
