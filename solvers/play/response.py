"""What hands earn by best response to the opponent of a stored solution."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poker.arrays import Array, Floats, Ints
from poker.cards import HAND_COUNT
from poker.lines import Position
from poker.locks import NodeLock
from poker.symmetry import image_columns
from poker.tree import DEAL
from solvers.holdem.evaluator import Evaluator
from solvers.holdem.locks import lock_table
from solvers.holdem.settle import settled
from solvers.holdem.walk import BEST, NO_DEALS, NO_LOCKS, NO_NOTES, Play, notes_for, probabilities, walk
from solvers.solution.reader import SolutionReader
from solvers.solution.record import Run

_ENTRIES_A_READ = 1 << 20
_TIE = 1e-9  # of the pot


class Worth(NamedTuple):
    """Some nodes of one street, as the responder's hands find them."""

    chips: Floats  # [node, hand]: what it collects, less all that it has put in since the tree's root
    met: Floats  # [node, hand]: the opponent's weight that it can meet
    reach: Floats  # [node, opponent's hand], on one scale for all the nodes


class Responder:
    """`player` with the hands of their stored beliefs, or with any one `hand`. Locks bind them still."""

    def __init__(
        self, reader: SolutionReader, player: int, *, hand: int | None = None, locks: Sequence[NodeLock] = ()
    ) -> None:
        self._reader, self._player = reader, player
        beliefs = reader.endgame.beliefs.copy()
        if hand is not None:
            beliefs[player] = np.arange(HAND_COUNT) == hand
        self._evaluator = reader.evaluator
        if hand is not None or locks:
            self._evaluator = Evaluator(replace(reader.endgame, beliefs=beliefs, locks=tuple(locks)))
        self.endgame = self._evaluator.endgame

    def worth(self, top: Position, nodes: Sequence[int]) -> Worth:
        """`nodes` lie at or below `top`, on its street."""
        other, tree, spot = 1 - self._player, self.endgame.tree, self._reader.spot(top)
        index = spot.river_index
        theirs = self._turn_play() if index is None else spot.below[other]
        deals = top.node + np.flatnonzero(tree.kind[top.node : tree.end[top.node]] == DEAL)
        notes = notes_for(self.endgame, self._player, np.union1d(nodes, deals))
        sides = self._evaluator.shape, self._evaluator.ranking(index), self._player, self._own(index), theirs
        walk(*sides, np.array([top.node], np.int32), spot.reach[other].trembling[None], NO_DEALS, notes)
        at_deals = NO_DEALS
        if len(deals):
            at_deals = self._at_deals(top.node, deals.astype(np.int32), notes.reach[notes.slot[deals]])
        reach = notes.reach[notes.slot[list(nodes)]]
        values = walk(*sides, np.array(nodes, np.int32), reach, at_deals, NO_NOTES)[:, BEST]
        met = np.array([settled(self._evaluator.ranking(index), self._player, row) for row in reach])
        return Worth(
            np.divide(values * tree.pot, met, out=np.zeros_like(met), where=met > 1e-300), met, reach
        )

    def _own(self, river_index: int | None) -> Play:
        """Only its locks matter, as a best response chooses for itself elsewhere."""
        numbers, player = self.endgame.rows.numbers, self._player
        base, rows = numbers.turn[player], numbers.river[player]
        if river_index is None:
            base, rows = 1, base - 1
        fixed = lock_table(self.endgame, player, river_index)
        if fixed is None:
            return Play(np.zeros((rows, len(self.endgame.hands[player]))), int(base), NO_LOCKS)
        return Play(np.nan_to_num(fixed), int(base), ~np.isnan(fixed))

    def _turn_play(self) -> Play:
        other, numbers = 1 - self._player, self.endgame.rows.numbers
        (table,) = self._reader.record.rows([Run(f"turn.{other}", 0, int(numbers.turn[other]) - 1)])
        return Play(probabilities(table, numbers.count[self._evaluator.decisions(other, False)]), 1, NO_LOCKS)

    def _at_deals(self, top: int, deals: Ints, reach: Floats) -> Floats:
        """[deal, PLAYED | BEST, hand] over all river cards, reading only the opponent's rows below `top`."""
        endgame, evaluator, record = self.endgame, self._evaluator, self._reader.record
        other, numbers = 1 - self._player, endgame.rows.numbers
        decisions = evaluator.decisions(other, True)
        decisions = decisions[slice(*decisions.searchsorted((top, endgame.tree.end[top])))]
        sizes, hands = numbers.count[decisions], endgame.hands[other]
        base, rows = int(numbers.first[decisions[0]] if len(sizes) else numbers.turn[other]), int(sizes.sum())
        starts = np.arange(len(record.runouts)) * int(numbers.river[other]) + base - int(numbers.turn[other])
        runs = [Run(f"river.{other}", start, start + rows) for start in starts.tolist()]
        total = np.zeros((len(deals), 2, len(endgame.hands[self._player])))
        batch = max(_ENTRIES_A_READ // max(rows * len(hands), 1), 1)
        table: Array
        for first in range(0, len(runs), batch):
            for runout, table in enumerate(record.rows(runs[first : first + batch]), first):
                solved = probabilities(table, sizes)
                for index in np.flatnonzero(record.runouts.runout == runout).tolist():
                    renaming = record.runouts.renaming[index]
                    played = solved.take(image_columns(hands, renaming), axis=1) if renaming else solved
                    sides = self._player, self._own(index), Play(played, base, NO_LOCKS)
                    ranking = evaluator.ranking(index)
                    total += walk(evaluator.shape, ranking, *sides, deals + 1, reach, NO_DEALS, NO_NOTES)
        at_deals: Floats = np.zeros((int(evaluator.shape.deal[-1]) + 1, *total.shape[1:]))
        at_deals[evaluator.shape.deal[deals]] = total * endgame.river_chance
        return at_deals


def best_response(reader: SolutionReader, position: Position, hand: int) -> Floats:
    """The probability of each action for any hand that the board allows. Of equals it risks the least."""
    tree, node = reader.endgame.tree, position.node
    worth = Responder(reader, int(tree.player[node]), hand=hand).worth(position, list(tree.children(node)))
    chips = worth.chips[:, 0]
    best = np.argmax(chips >= chips.max() - _TIE * tree.pot)
    return np.where(np.arange(len(chips)) == best, 1.0, 0.0)
