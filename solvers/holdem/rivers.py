"""What a turn's rivers are worth at its deals, summed over all the cards."""

from typing import NamedTuple

import numpy as np

from poker.arrays import Array, Flags, Floats, Ints
from poker.jit import jit_with
from solvers.holdem.ranking import Ranking
from solvers.holdem.walk import Notes, Play, Shape, probabilities, walk


class Rivers(NamedTuple):
    """What all runouts share. Pairs are OOP's and IP's."""

    shape: Shape
    roots: Ints  # [deal]: the node that follows it
    reach: tuple[Floats, Floats]  # [deal, hand]: the player's opponent's
    sizes: tuple[Ints, Ints]  # of the player's decisions, in rows
    base: tuple[int, int]  # the river's first row
    columns: tuple[Ints, Ints]  # [renaming, column]: where the hand stands once renamed


@jit_with("walk.py", "settle.py", "ranking.py")
def runout_values(
    rivers: Rivers,
    ranking: Ranking,
    tables: tuple[Array, Array],
    locked: tuple[Flags, Flags],
    renamings: Ints,
) -> Floats:
    """[deal, PLAYED | BEST, OOP's hands then IP's], over the cards that `renamings` take to this runout.

    It is one call, since threads that keep coming back for the GIL gain nothing.
    """
    plays = (
        Play(probabilities(tables[0], rivers.sizes[0]), rivers.base[0], locked[0]),
        Play(probabilities(tables[1], rivers.sizes[1]), rivers.base[1], locked[1]),
    )
    no_deals, none = np.zeros((0, 2, 0)), np.zeros((0, 0))
    no_notes = Notes(np.zeros(0, np.int32), none, none, none)
    total = np.zeros((len(rivers.roots), 2, tables[0].shape[1] + tables[1].shape[1]))
    for me in range(2):
        mine, theirs, reach = plays[me], plays[1 - me], rivers.reach[me]
        values = walk(rivers.shape, ranking, me, mine, theirs, rivers.roots, reach, no_deals, no_notes)
        for renaming in renamings:
            image = rivers.columns[me][renaming]
            for deal in range(len(total)):
                for row in range(2):
                    into, value = total[deal, row, me * tables[0].shape[1] :], values[deal, row]
                    for hand in range(len(image)):
                        into[hand] += value[np.uint32(image[hand])]
    return total
