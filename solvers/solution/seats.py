"""What a look-up reads of each player: the decisions on the way to a node, and those below it."""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from poker.arrays import Flags, Floats, Ints
from poker.cards import HAND_CARDS
from poker.jit import jit_with
from poker.lines import Position
from poker.symmetry import image_columns
from poker.tree import DECISION, IP, OOP
from solvers.holdem.evaluator import Evaluator
from solvers.holdem.walk import NO_LOCKS, TREMBLE, Play, probabilities
from solvers.solution.record import Record, Run


class Reach(NamedTuple):
    """A player's range at a node, over `Endgame.hands`."""

    weight: Floats  # belief times the chance of playing this way
    trembling: Floats  # the same if the player may slip, so never all zero; the largest is 1
    scale: float  # takes `trembling` to the reach that the record's values were summed over


class Seat(NamedTuple):
    live: Flags  # not blocked by the river card
    reach: Reach
    below: Play  # on the river the node's whole subtree; on the turn the node alone


class _Wanted:
    """One player's rows, to be read as one table."""

    def __init__(self, evaluator: Evaluator, player: int, runout: int) -> None:
        numbers = evaluator.endgame.rows.numbers
        self._player, self._turn_rows = player, int(numbers.turn[player])
        self._shift = runout * int(numbers.river[player]) - self._turn_rows
        self.runs: list[Run] = []
        self.sizes: list[int] = []
        self.taken: list[int] = []  # the rows of the actions on the way, within the table
        self.rows = 0

    def add(self, first: int, sizes: list[int]) -> None:
        name, start = ("turn", first - 1) if first < self._turn_rows else ("river", first + self._shift)
        self.runs.append(Run(f"{name}.{self._player}", start, start + sum(sizes)))
        self.sizes += sizes
        self.rows += sum(sizes)


def read_seats(
    record: Record, evaluator: Evaluator, position: Position, river_index: int | None
) -> list[Seat]:
    """Both players', in one read."""
    endgame, node = record.endgame, position.node
    tree, numbers = endgame.tree, endgame.rows.numbers
    runout, renaming = 0, 0
    if river_index is not None:
        runout, renaming = int(record.runouts.runout[river_index]), int(record.runouts.renaming[river_index])
    wanted = [_Wanted(evaluator, player, runout) for player in (OOP, IP)]
    for above, child in pairwise(tree.path(node)):
        if tree.kind[above] == DECISION:
            player, first = int(tree.player[above]), int(numbers.first[above])
            wanted[player].taken.append(wanted[player].rows + int(numbers.last[child, player]) - first)
            wanted[player].add(first, [int(numbers.count[above])])
    stop = node + 1 if river_index is None else int(tree.end[node])
    below = []
    for player, own in enumerate(wanted):
        decisions = evaluator.decisions(player, river_index is not None)
        decisions = decisions[bisect_left(decisions.data, node) : bisect_left(decisions.data, stop)]
        first = int(numbers.first[decisions[0]]) if len(decisions) else 1
        below.append((own.rows, first))
        own.add(first, numbers.count[decisions].tolist())

    seats = []
    for player, table in enumerate(record.tables([own.runs for own in wanted])):
        own, hands, (path_rows, first) = wanted[player], endgame.hands[player], below[player]
        if renaming:  # the turn's rows are the same under it
            table = table.take(image_columns(hands, renaming), axis=1)
        probability = probabilities(table, np.array(own.sizes, np.int32))
        card = -1 if position.river is None else position.river
        taken = np.array(own.taken, np.int32)
        live, weight, trembling, scale = _arrive(
            endgame.beliefs[player], hands, HAND_CARDS, card, probability, taken
        )
        scale *= float(endgame.weights[player][0] / endgame.beliefs[player, hands[0]])
        seats.append(
            Seat(live, Reach(weight, trembling, scale), Play(probability[path_rows:], first, NO_LOCKS))
        )
    return seats


@jit_with("../holdem/walk.py")
def _arrive(
    beliefs: Floats, hands: Ints, cards: Ints, river: int, probability: Floats, taken: Ints
) -> tuple[Flags, Floats, Floats, float]:
    live, weight = np.empty(len(hands), np.bool_), np.empty(len(hands))
    for column, hand in enumerate(hands):
        live[column] = cards[hand, 0] != river != cards[hand, 1]
        weight[column] = beliefs[hand] * live[column]
    trembling, scale = weight.copy(), 1.0
    for row in taken:
        largest = 1e-300
        for column in range(len(hands)):
            weight[column] *= probability[row, column]
            trembling[column] *= max(probability[row, column], TREMBLE)
            largest = max(largest, trembling[column])
        for column in range(len(hands)):
            trembling[column] /= largest
        scale *= largest
    return live, weight, trembling, scale
