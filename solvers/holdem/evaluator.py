"""A profile's values in float64, over both streets: the certificate, and the turn's EVs."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from poker.arrays import Array, Floats, Ints
from poker.endgame import Endgame
from poker.symmetry import image_columns
from poker.tree import DEAL, DECISION, IP, OOP
from solvers.holdem.locks import lock_table
from solvers.holdem.profile import Profile
from solvers.holdem.ranking import Ranking, rank
from solvers.holdem.walk import (
    NO_DEALS,
    NO_LOCKS,
    NO_NOTES,
    Notes,
    Play,
    notes_for,
    probabilities,
    shape_of,
    walk,
)
from solvers.threads import OrderedMap

_ROOT = np.zeros(1, np.int32)


class Evaluation(NamedTuple):
    """One player's side of a profile."""

    root: Floats  # [PLAYED | BEST, hand]
    turn: Notes  # every node of the turn, in order


class Evaluator:
    def __init__(self, endgame: Endgame) -> None:
        self.endgame = endgame
        self.shape = shape_of(endgame)
        self._rankings: dict[int | None, Ranking] = {}

    def ranking(self, river_index: int | None) -> Ranking:
        if river_index not in self._rankings:
            endgame = self.endgame
            strength = None if river_index is None else endgame.strength_on([endgame.rivers[river_index]])[0]
            self._rankings[river_index] = rank(endgame.hands, strength)
        return self._rankings[river_index]

    def decisions(self, player: int, on_river: bool) -> Ints:
        """A player's decisions on a street, in the order of their rows."""
        return self._decisions[on_river][player]

    def play(self, player: int, river_index: int | None, table: Array) -> Play:
        """A street's table as probabilities. It must obey the locks, or the certificate would not hold."""
        numbers = self.endgame.rows.numbers
        on_river = river_index is not None
        probability = probabilities(table, numbers.count[self.decisions(player, on_river)])
        base = int(numbers.turn[player]) if on_river else 1
        fixed = lock_table(self.endgame, player, river_index)
        if fixed is None:
            return Play(probability, base, NO_LOCKS)
        if (np.abs(probability - fixed) > 1e-6).any():
            raise ArithmeticError("the solver's strategy departs from a lock")
        return Play(probability, base, ~np.isnan(fixed))

    def evaluate(self, profile: Profile, mapper: OrderedMap = map) -> tuple[Evaluation, Evaluation]:
        """`mapper` may spread the runouts over threads; their values are summed in one order regardless."""
        endgame = self.endgame
        weights = [endgame.weights[1 - player][None] for player in (OOP, IP)]
        if not endgame.is_turn:
            oop, ip = self._river(profile, 0, _ROOT, weights)
            return Evaluation(oop[0], NO_NOTES), Evaluation(ip[0], NO_NOTES)

        self._check_symmetry(profile)
        plays = [self.play(player, None, profile.turn[player]) for player in (OOP, IP)]
        notes = [notes_for(endgame, player, np.flatnonzero(~endgame.tree.on_river)) for player in (OOP, IP)]

        def turn(player: int, at_deals: Floats) -> Evaluation:
            sides = (player, plays[player], plays[1 - player])
            values = walk(
                self.shape, self.ranking(None), *sides, _ROOT, weights[player], at_deals, notes[player]
            )
            return Evaluation(values[0], notes[player])

        deals = np.flatnonzero(endgame.tree.kind == DEAL).astype(np.int32)
        reach = [turn(player, NO_DEALS).turn.reach[notes[player].slot[deals]] for player in (OOP, IP)]
        totals = [np.zeros((len(deals), 2, len(hands))) for hands in endgame.hands]
        runouts = profile.runouts
        for runout, values in enumerate(
            mapper(lambda runout: self._river(profile, runout, deals + 1, reach), range(len(runouts)))
        ):
            for renaming in runouts.renaming[runouts.runout == runout]:
                for total, value, hands in zip(totals, values, endgame.hands, strict=True):
                    total += value.take(image_columns(hands, renaming), axis=2) if renaming else value
        return turn(OOP, totals[OOP] * endgame.river_chance), turn(IP, totals[IP] * endgame.river_chance)

    def _river(self, profile: Profile, runout: int, roots: Ints, reach: list[Floats]) -> list[Floats]:
        index = int(profile.runouts.solved[runout])
        plays = [self.play(player, index, profile.river(player, runout)) for player in (OOP, IP)]
        ranking = self.ranking(index)
        return [
            walk(self.shape, ranking, me, plays[me], plays[1 - me], roots, reach[me], NO_DEALS, NO_NOTES)
            for me in (OOP, IP)
        ]

    def _check_symmetry(self, profile: Profile) -> None:
        """One runout can stand for several cards only if the turn is played alike under their renamings."""
        for renaming in set(profile.runouts.renaming.tolist()) - {0}:
            for table, hands in zip(profile.turn, self.endgame.hands, strict=True):
                if not np.array_equal(table, table[:, image_columns(hands, renaming)]):
                    raise ArithmeticError("the solver's turn strategy is not symmetric in the suits")

    @cached_property
    def _decisions(self) -> list[list[Ints]]:
        tree = self.endgame.tree
        acting = np.where(tree.kind == DECISION, tree.player + 2 * tree.on_river, -1)
        return [
            [np.flatnonzero(acting == player + 2 * on_river).astype(np.int32) for player in (OOP, IP)]
            for on_river in (0, 1)
        ]
