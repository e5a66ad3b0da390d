"""One node of a stored solution: who comes there with what, and what it is worth to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from poker.arrays import Flags, Floats
from poker.lines import Position
from poker.tree import DECISION, FOLD
from solvers.holdem.evaluator import Evaluator
from solvers.holdem.settle import settled
from solvers.holdem.walk import NO_DEALS, notes_for, walk
from solvers.solution.record import Record, Run
from solvers.solution.seats import read_seats


@dataclass(frozen=True, eq=False)
class Holdings:
    """A player's hands at a node. EVs are in chips, and 0 for a hand that can meet no other."""

    live: Flags  # not blocked by the river card
    weight: Floats
    share: Floats  # the chance of holding the hand here, card removal included
    equity: Floats
    ev: Floats
    action_ev: Floats  # [action, hand] for the player to act, else empty


class Spot:
    def __init__(self, record: Record, evaluator: Evaluator, position: Position) -> None:
        self.endgame = endgame = record.endgame
        self.position = position
        self._record, self._evaluator, self._node = record, evaluator, position.node
        self._on_river = bool(endgame.tree.on_river[position.node])
        self.river_index: int | None = None
        if self._on_river:
            self.river_index = endgame.rivers.index(position.river) if endgame.is_turn else 0
        self._seats = read_seats(record, evaluator, position, self.river_index)
        self.below = [seat.below for seat in self._seats]
        self.reach = [seat.reach for seat in self._seats]

    @property
    def pot(self) -> int:
        return self.endgame.tree.pot + int(self.endgame.tree.put[self._node].sum())

    @property
    def board(self) -> tuple[int, ...]:
        return (
            self.endgame.board if self.position.river is None else (*self.endgame.board, self.position.river)
        )

    @property
    def strategy(self) -> Floats:
        """[action, hand] at a decision."""
        return self.below[int(self.endgame.tree.player[self._node])].probability[: len(self._children)]

    def holdings(self, player: int) -> Holdings:
        tree, mine, theirs = self.endgame.tree, self.reach[player], self.reach[1 - player]
        met = settled(self._evaluator.ranking(self.river_index), player, theirs.trembling)
        per_meeting = (met > 1e-300) / np.maximum(met, 1e-300)
        children = self._children if tree.player[self._node] == player else []
        pot, put = float(tree.pot * tree.chip), tree.put[self._node, player] / tree.pot
        evs = (self._values(player, children) * per_meeting + put) * pot * (per_meeting > 0)
        if children and tree.kind[children[0]] == FOLD:
            evs[1] = 0.0  # by definition, whatever rounding says
        joint = mine.trembling * met
        return Holdings(
            live=self._seats[player].live,
            weight=mine.weight,
            share=joint / (joint.sum() or 1.0),
            equity=np.minimum(np.maximum(self._pot_share(player) * per_meeting, 0.0), 1.0),
            ev=evs[0],
            action_ev=evs[1:],
        )

    @cached_property
    def _children(self) -> list[int]:
        tree = self.endgame.tree
        return list(tree.children(self._node)) if tree.kind[self._node] == DECISION else []

    def _values(self, player: int, children: list[int]) -> Floats:
        """Counterfactual values of the node and of `children`, against the opponent's trembling reach."""
        nodes, theirs = np.array([self._node, *children]), self.reach[1 - player]
        if not self._on_river:
            slots = np.cumsum(~self.endgame.tree.on_river)[nodes] - 1
            rows = self._record.rows([Run(f"values.{player}", slot, slot + 1) for slot in slots.tolist()])
            return np.asarray(np.concatenate(rows) / (theirs.scale or np.inf))
        notes, ranking = notes_for(self.endgame, player, nodes), self._evaluator.ranking(self.river_index)
        sides = player, self.below[player], self.below[1 - player]
        walk(
            self._evaluator.shape,
            ranking,
            *sides,
            nodes[:1].astype(np.int32),
            theirs.trembling[None],
            NO_DEALS,
            notes,
        )
        return notes.value

    def _pot_share(self, player: int) -> Floats:
        """The opponent's weight that each hand beats at showdown, and half of what it ties."""
        reach, ranking = self.reach[1 - player].trembling, self._evaluator.ranking
        if self.river_index is not None:
            return settled(ranking(self.river_index), player, reach, 0.5, 0.5)
        shares = [
            settled(ranking(index), player, reach, 0.5, 0.5) for index in range(len(self.endgame.rivers))
        ]
        total: Floats = np.sum(shares, axis=0)
        return total * self.endgame.river_chance
