"""An endgame's regrets and averages, and the threads that update them."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from poker.arrays import Floats, Singles
from poker.symmetry import representatives
from poker.tree import IP, OOP
from solvers.dcfr.average import average_profile
from solvers.dcfr.iterate import COUNTERS, iterate
from solvers.dcfr.layout import Layout
from solvers.dcfr.state import BATCH, REACH, Cards, Scratch, Side, Step, aligned_zeros
from solvers.dcfr.tables import entry_places
from solvers.holdem.game import HoldemGame
from solvers.holdem.locks import lock_table
from solvers.holdem.profile import Profile

_LIGHTEST = 1e-12  # a lighter hand is solved as if it had this share of the range
_FLOOR = 1e-6  # of a hand's belief: see `Side.floor`
_MEASURE = np.array([Step(1, 1, 1, 1, 1, keep=1, least=1e-20)] * 2, np.float32)
_NONE = np.zeros(0, np.int32)


class Engine:
    def __init__(self, game: HoldemGame, *, isomorphism: bool = True) -> None:
        self._endgame = game.endgame
        self.layout = layout = Layout(game.evaluator, isomorphism)
        self._scales = [
            REACH / game.largest_payoff / float(weights.sum()) for weights in game.endgame.weights
        ]
        self._sides = self._side(OOP), self._side(IP)
        self._cards = _cards(layout)
        self._trunk_lanes = aligned_zeros(*layout.lane_sizes(trunk=True))
        self._scratch: list[tuple[Scratch, Scratch]] = []

    def update(self, schedule: Singles, threads: int = 1, first_player: int = OOP) -> None:
        """One update for each row of `schedule`, the players in turn."""
        self._run(schedule, first_player, False, threads)

    def estimate_exploitability_pct(self, threads: int = 1) -> float:
        """Of the average, in float32 and ignoring locks: it only says when to ask for the certificate."""
        self._run(_MEASURE, OOP, True, threads)
        best = sum(float(self.root_values(player) @ self._endgame.weights[player]) for player in (OOP, IP))
        return max(50 * (best - 1), 0.0)

    def root_values(self, player: int) -> Floats:
        """Each hand's value in `player`'s latest update, as `solvers.holdem.walk` counts it."""
        values = self._sides[player].value[: len(self._endgame.hands[player])]
        return values.astype(np.float64) / self._scales[1 - player]

    def set_weights(self, player: int, weights: Floats) -> None:
        """Replace `Endgame.weights` in the updates to come, for a player who may choose not to enter."""
        self._sides[player].reach[: len(weights)] = weights * self._scales[player]

    def profile(self, compact: bool) -> Profile:
        """A view of the average, which later updates change."""
        return average_profile(self.layout, (self._sides[OOP].average, self._sides[IP].average), compact)

    def _run(self, schedule: Singles, first_player: int, measuring: bool, threads: int) -> None:
        if self.layout.blocks == 1:  # too little work to share
            threads = 1
        while len(self._scratch) < threads:
            *own, showdown, lanes = aligned_zeros(
                *self.layout.thread_sizes(), *self.layout.lane_sizes(trunk=False)
            )
            slots, stage, holding = own
            trunk = Scratch(
                slots, stage, holding, self._trunk_lanes[0], self._trunk_lanes[1], self.layout.batch_size
            )
            self._scratch.append(
                (trunk, Scratch(slots, stage, holding, showdown, lanes, self.layout.batch_size))
            )
        counters = np.zeros(COUNTERS, np.int64)

        def work(thread: int) -> None:
            trunk, scratch = self._scratch[thread]
            iterate(
                self._sides, self._cards, trunk, scratch, schedule, first_player, measuring, counters, threads
            )

        helpers = [_pool(os.getpid()).submit(work, thread) for thread in range(1, threads)]
        work(0)
        for helper in helpers:
            if not helper.cancel():
                helper.result()

    def _side(self, player: int) -> Side:
        layout, endgame = self.layout, self._endgame
        table, ports, weights = layout.table_size(player), layout.port_size(player), endgame.weights[player]
        (average,) = aligned_zeros(table)  # on its own, as it outlives the rest
        regret, reach, value, floor = aligned_zeros(
            table, ports, ports * layout.shares, ports // len(layout.plans[player].entries)
        )
        reach[: len(weights)] = np.maximum(weights, _LIGHTEST * weights.sum()) * self._scales[player]
        floor[:] = reach[: len(floor)] * _FLOOR
        symmetric = endgame.is_turn and len(layout.group) > 1
        representative = representatives(endgame.hands[player], layout.group) if symmetric else _NONE
        alike = np.bincount(representative).astype(np.float32)
        arrays = regret, average, reach, value, floor
        return Side(
            layout.plans[player], layout.tiles[player], *arrays, representative, alike, *self._locks(player)
        )

    def _locks(self, player: int) -> tuple[np.ndarray, Singles]:
        places, weights = [np.zeros(0, np.int64)], [np.zeros(0)]
        for runout in (None, *range(len(self.layout.runouts))) if self._endgame.locks else ():
            if (fixed := lock_table(self._endgame, player, runout)) is not None:
                rows, hands = np.nonzero(~np.isnan(fixed))
                places.append(entry_places(self.layout.places(player, runout), rows, hands))
                weights.append(fixed[rows, hands] * REACH)
        return np.concatenate(places), np.concatenate(weights, dtype=np.float32)


def _cards(layout: Layout) -> Cards:
    endgame, runouts = layout.evaluator.endgame, layout.runouts
    indices = [None if endgame.is_turn else 0, *runouts.solved.tolist()]
    rankings = [layout.evaluator.ranking(index) for index in indices]
    counts = [len(ranking.tiers) for ranking in rankings]
    tiers = np.zeros((len(rankings), max(counts), 2), np.uint16)
    for target, ranking in zip(tiers, rankings, strict=True):
        target[: len(ranking.tiers)] = ranking.tiers
    hands = np.array([ranking.hands for ranking in rankings]) * np.uint16(BATCH)
    chance = np.array([1.0, *np.bincount(runouts.runout) * endgame.river_chance], np.float32)
    share = np.arange(layout.shares + 1, dtype=np.int32) * len(runouts) // layout.shares
    return Cards(hands, tiers, np.array(counts, np.int32), chance, share)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork. They start only when first needed."""
    return ThreadPoolExecutor(256, "dcfr")
