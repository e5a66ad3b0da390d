"""Whole updates, as a numbered list of tasks that any number of threads work through together.

An update has five stages: down the trunk, the blocks, gathering their values, up the trunk, and tidying.
A thread takes the next task and waits only for the stages before it. No task's arithmetic depends on who
does it, so neither does the result.
"""

import numpy as np
from numpy.typing import NDArray

from poker.arrays import Singles
from poker.jit import jit_with
from solvers.dcfr.ascend import ascend
from solvers.dcfr.descend import descend
from solvers.dcfr.machine import FLUSH_DENORMALS, fetch_add, observe, swap_float_mode, yield_thread
from solvers.dcfr.plan import ROWS, TILE
from solvers.dcfr.simd import load, store, zeros
from solvers.dcfr.state import (
    Cards,
    Job,
    Scratch,
    Side,
    Step,
    kernel,
)
from solvers.dcfr.sweep import sweep

_TAKEN, _DONE = 0, 16  # places in `counters`, on separate cache lines
COUNTERS = 32
_MODULES = ("ascend.py", "descend.py", "machine.py", "plan.py", "simd.py", "state.py", "sweep.py")


@jit_with(*_MODULES, "../holdem/ranking.py", allocates=False)
def iterate(
    sides: tuple[Side, Side],
    cards: Cards,
    trunk: Scratch,
    scratch: Scratch,
    schedule: Singles,
    first_player: int,
    measuring: bool,
    counters: NDArray[np.int64],
    parts: int,
) -> None:
    """One update for each row of `schedule`, the players in turn. `trunk` holds the threads' shared lanes."""
    mode = swap_float_mode(np.uint32(FLUSH_DENORMALS))
    gather = parts + 1 + (len(sides[0].plan.starts) - 2) * (len(cards.share) - 1)
    tidy = gather + 1 + parts
    while True:
        update, task = divmod(fetch_add(counters, _TAKEN, 1), tidy + 1)
        if update >= len(schedule):
            break
        stage = 0
        for start in (parts, gather, gather + 1, tidy):
            stage = start if task >= start else stage
        _wait(counters, update * (tidy + 1) + stage)
        player, row = (first_player + update) % 2, schedule[update]
        mine, other = sides[player], sides[1 - player]
        step = Step(row[0], row[1], row[2], row[3], row[4], row[5], row[6])
        if stage == 0:
            descend(mine.plan, other, Job(0, 0, task, parts, measuring), step, trunk)
        elif task == parts:
            sweep(mine.plan, 0, cards, 0, player, trunk)
        elif stage == parts:
            block, share = divmod(task - parts - 1, len(cards.share) - 1)
            for runout in range(cards.share[share], cards.share[share + 1]):
                job = Job(block + 1, runout, 0, 1, measuring)
                descend(mine.plan, other, job, step, scratch)
                sweep(mine.plan, job.block, cards, runout + 1, player, scratch)
                ascend(mine, job, step, scratch, share, cards.chance[runout + 1], runout > cards.share[share])
        elif stage == gather:
            _gather(mine, len(cards.share) - 1)
        elif stage < tidy:
            ascend(mine, Job(0, 0, task - stage, parts, measuring), step, trunk, 0, cards.chance[0], False)
        elif not measuring:
            _tidy(mine)
        fetch_add(counters, _DONE, 1)
    swap_float_mode(mode)


@kernel
def _wait(counters: NDArray[np.int64], done: int) -> None:
    spins = 0
    while observe(counters, _DONE) < done:
        spins += 1
        if spins > 20_000:  # the thread that we wait for may need this core
            yield_thread()


@kernel
def _gather(side: Side, shares: int) -> None:
    """Sum the shares into the first. A runout stood for several cards, so alike hands take their mean."""
    zero, width, size = zeros(TILE), side.tiles * TILE, len(side.reach)
    for at in range(width, size if shares > 1 else 0, TILE):
        total = zero
        for share in range(shares):
            total += load(zero, side.value, share * size + at)
        store(side.value, at, total)
    for port in range(width, size, width):
        for hand, representative in enumerate(side.representative):
            if hand != representative:
                side.value[port + representative] += side.value[port + hand]
        for hand, representative in enumerate(side.representative):
            if hand == representative:
                side.value[port + hand] /= side.alike[hand]
            else:
                side.value[port + hand] = side.value[port + representative]


@kernel
def _tidy(side: Side) -> None:
    """Undo what rounding did to the turn's symmetry, and what the update did to the locks."""
    tile_size = side.plan.starts[1, ROWS] * TILE
    for hand, representative in enumerate(side.representative):
        if hand != representative:
            target = hand // TILE * tile_size + hand % TILE
            source = representative // TILE * tile_size + representative % TILE
            for slot in range(0, tile_size, TILE):
                side.regret[target + slot] = side.regret[source + slot]
    for lock, at in enumerate(side.lock_at):
        side.regret[at] = side.lock_weight[lock]
