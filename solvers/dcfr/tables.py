"""Between the kernels' tiled tables and a profile's plain ones."""

import numpy as np
from numpy.typing import NDArray

from poker.arrays import Array, Ints, Singles
from poker.jit import jit, jit_with
from solvers.dcfr.plan import ROWS, TILE, Plan


@jit_with("plan.py")
def row_places(plan: Plan, tiles: int, runout: int, first_row: int, stop_row: int) -> NDArray[np.int64]:
    """For a street's rows: [row, 0] is where its first tile stands, and [row, 1] the step to the next."""
    places = np.zeros((stop_row - first_row, 2), np.int64)
    starts = plan.starts[:, ROWS]
    for block in range(len(starts) - 1):
        base = (starts[block] + (runout * (starts[-1] - starts[1]) if block else 0)) * tiles * TILE
        for index in range(starts[block], starts[block + 1]):
            if first_row <= plan.rows[index] < stop_row:
                place = places[plan.rows[index] - first_row]
                place[0] = base + (index - starts[block]) * TILE
                place[1] = (starts[block + 1] - starts[block]) * TILE
    return places


def entry_places(places: NDArray[np.int64], rows: Array, hands: Array) -> NDArray[np.int64]:
    at: NDArray[np.int64] = places[rows, 0] + hands // TILE * places[rows, 1] + hands % TILE
    return at


@jit_with("plan.py")
def untile(tiled: Singles, places: NDArray[np.int64], hands: int) -> Singles:
    table = np.empty((len(places), hands), np.float32)
    for row in range(len(places)):
        for start in range(0, hands, TILE):
            source, target = tiled[places[row, 0] + start // TILE * places[row, 1] :], table[row, start:]
            for hand in range(min(TILE, hands - start)):
                target[hand] = source[hand]
    return table


@jit
def pool_alike(table: Singles, representative: Ints) -> None:
    """Give hands that differ only by suit the sum of their plans. By convexity it is no more exploitable."""
    for row in table:
        for hand in range(len(row)):
            if hand != representative[hand]:
                row[np.uint32(representative[hand])] += row[hand]
        for hand in range(len(row)):
            row[hand] = row[np.uint32(representative[hand])]


@jit
def quantise(table: Singles, sizes: Ints) -> NDArray[np.uint16]:
    """Each decision's probabilities in 65,535ths; `sizes` are the decisions' row counts."""
    out = np.empty(table.shape, np.uint16)
    scale = np.empty(table.shape[1], np.float32)
    start = 0
    for size in sizes:
        scale[:] = 1e-30
        for row in range(start, start + size):
            for hand in range(len(scale)):
                scale[hand] += table[row, hand]
        for hand in range(len(scale)):
            scale[hand] = np.float32(65535) / scale[hand]
        for row in range(start, start + size):
            for hand in range(len(scale)):
                out[row, hand] = np.int32(table[row, hand] * scale[hand] + np.float32(0.5))
        start += size
    return out
