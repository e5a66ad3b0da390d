"""Between the kernels' tiled tables and a profile's plain ones."""

import numpy as np
from numpy.typing import NDArray

from poker.arrays import Array, Ints, Singles
from poker.jit import jit, jit_with
from solvers.dcfr.plan import ROWS, TILE, Plan

_START, _TO_NEXT_TILE, _TO_NEXT_RUNOUT = range(3)  # columns of `places`


@jit_with("plan.py")
def row_places(plan: Plan, tiles: int, first_row: int, stop_row: int) -> NDArray[np.int64]:
    """Where each of a street's rows stands in the tiled tables."""
    places = np.zeros((stop_row - first_row, 3), np.int64)
    starts = plan.starts[:, ROWS]
    for block in range(len(starts) - 1):
        for index in range(starts[block], starts[block + 1]):
            if first_row <= plan.rows[index] < stop_row:
                place = places[plan.rows[index] - first_row]
                place[_START] = (starts[block] * tiles + index - starts[block]) * TILE
                place[_TO_NEXT_TILE] = (starts[block + 1] - starts[block]) * TILE
                place[_TO_NEXT_RUNOUT] = (starts[-1] - starts[1]) * tiles * TILE if block else 0
    return places


def entry_places(places: NDArray[np.int64], runout: int, rows: Array, hands: Array) -> NDArray[np.int64]:
    start, to_next_tile, to_next_runout = places[rows].T
    at: NDArray[np.int64] = start + runout * to_next_runout + hands // TILE * to_next_tile + hands % TILE
    return at


@jit_with("plan.py")
def plain_table(
    tiled: Singles, places: NDArray[np.int64], runout: int, hands: int, representative: Ints
) -> Singles:
    """`representative` is empty where no two hands are alike."""
    table = np.empty((len(places), hands), np.float32)
    for row, place in enumerate(places):
        first = place[_START] + runout * place[_TO_NEXT_RUNOUT]
        for start in range(0, hands, TILE):
            source = np.uint64(first + start // TILE * place[_TO_NEXT_TILE])
            for hand in range(np.uint64(min(TILE, hands - start))):
                table[row, np.uint64(start) + hand] = tiled[source + hand]
    if len(representative):
        _pool_alike(table, representative)
    return table


@jit_with("plan.py")
def compact_table(
    tiled: Singles, places: NDArray[np.int64], runout: int, hands: int, representative: Ints, sizes: Ints
) -> NDArray[np.uint16]:
    return quantise(plain_table(tiled, places, runout, hands, representative), sizes)


@jit
def _pool_alike(table: Singles, representative: Ints) -> None:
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
