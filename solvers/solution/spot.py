"""One node of a stored solution: who comes there with what, and what it is worth to them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from poker.arrays import Array, Flags, Floats, Ints
from poker.cards import HAND_CARDS
from poker.lines import Position
from poker.symmetry import image_columns
from poker.tree import DECISION, FOLD, IP, OOP
from solvers.holdem.evaluator import Evaluator
from solvers.holdem.settle import settled
from solvers.holdem.walk import NO_DEALS, NO_LOCKS, TREMBLE, Play, notes_for, probabilities, walk
from solvers.solution.record import Record, Run

_ONE_DECISION = np.ones(1, np.int32)


class Reach(NamedTuple):
    """A player's range at a node, over `Endgame.hands`."""

    weight: Floats  # belief times the chance of playing this way
    trembling: Floats  # the same if the player may slip, so never all zero; the largest is 1
    scale: float  # takes `trembling` to the reach that the record's values were summed over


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
        self._read()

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
        per_meeting = np.divide(1.0, met, out=np.zeros_like(met), where=met > 1e-300)
        children = self._children if tree.player[self._node] == player else []
        pot, put = float(tree.pot * tree.chip), tree.put[self._node, player] / tree.pot
        evs = (self._values(player, children) * per_meeting + put) * pot * (per_meeting > 0)
        if children and tree.kind[children[0]] == FOLD:
            evs[1] = 0.0  # by definition, whatever rounding says
        joint = mine.trembling * met
        return Holdings(
            live=self._live(player),
            weight=mine.weight,
            share=joint / (joint.sum() or 1.0),
            equity=np.clip(self._pot_share(player) * per_meeting, 0.0, 1.0),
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
        indices = range(len(self.endgame.rivers)) if self.river_index is None else (self.river_index,)
        reach = self.reach[1 - player].trembling
        total: Floats = np.sum(
            [settled(self._evaluator.ranking(i), player, reach, 0.5, 0.5) for i in indices], axis=0
        )
        return total * self.endgame.river_chance if self.river_index is None else total

    def _live(self, player: int) -> Flags:
        card = -1 if self.position.river is None else self.position.river
        cards = HAND_CARDS[self.endgame.hands[player]]
        live: Flags = (cards[:, 0] != card) & (cards[:, 1] != card)
        return live

    def _read(self) -> None:
        """The decisions on the way here, and below the node as far as its EVs need, in one read."""
        tree, numbers = self.endgame.tree, self.endgame.rows.numbers
        path = tree.path(self._node)
        steps = [(node, child) for node, child in pairwise(path) if tree.kind[node] == DECISION]
        stop = tree.end[self._node] if self._on_river else self._node + 1
        own = [self._evaluator.decisions(player, self._on_river) for player in (OOP, IP)]
        groups = [nodes[slice(*nodes.searchsorted((self._node, stop)))] for nodes in own]
        groups += [_ONE_DECISION * node for node, _ in steps]
        players = [OOP, IP, *(int(tree.player[node]) for node, _ in steps)]
        tables = self._record.rows([self._run(*pair) for pair in zip(players, groups, strict=True)])
        plays = [self._play(*entry) for entry in zip(players, groups, tables, strict=True)]
        self.below = plays[:2]
        taken: tuple[list[Floats], list[Floats]] = [], []
        for (_, child), player, play in zip(steps, players[2:], plays[2:], strict=True):
            taken[player].append(play.probability[numbers.last[child, player] - play.base])
        self.reach = [self._reach(player, taken[player]) for player in (OOP, IP)]

    def _run(self, player: int, decisions: Ints) -> Run:
        """The rows of consecutive decisions."""
        if not len(decisions):
            return Run(f"river.{player}", 0, 0)
        numbers = self.endgame.rows.numbers
        start, stop = (
            int(numbers.first[decisions[0]]),
            int(numbers.first[decisions[-1]] + numbers.count[decisions[-1]]),
        )
        if not self.endgame.tree.on_river[decisions[0]]:
            return Run(f"turn.{player}", start - 1, stop - 1)
        runout = int(self._record.runouts.runout[self.river_index])
        shift = runout * int(numbers.river[player]) - int(numbers.turn[player])
        return Run(f"river.{player}", start + shift, stop + shift)

    def _play(self, player: int, decisions: Ints, table: Array) -> Play:
        numbers, base = self.endgame.rows.numbers, 0
        if len(decisions):
            base = int(numbers.first[decisions[0]])
            if self.endgame.tree.on_river[decisions[0]] and (
                renaming := int(self._record.runouts.renaming[self.river_index])
            ):
                table = table.take(image_columns(self.endgame.hands[player], renaming), axis=1)
        return Play(probabilities(table, numbers.count[decisions]), base, NO_LOCKS)

    def _reach(self, player: int, chances: list[Floats]) -> Reach:
        beliefs = self.endgame.beliefs[player, self.endgame.hands[player]]
        weight = beliefs * self._live(player)
        trembling, scale = weight, float(self.endgame.weights[player][0] / beliefs[0])
        for chance in chances:
            weight, trembling = weight * chance, trembling * np.maximum(chance, TREMBLE)
            largest = float(trembling.max()) or 1.0
            trembling, scale = trembling / largest, scale * largest
        return Reach(weight, trembling, scale)
