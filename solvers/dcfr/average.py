"""The running average as a profile."""

import numpy as np

from poker.arrays import Array, Singles
from poker.symmetry import CARD_IMAGES, representatives
from poker.tree import IP, OOP
from solvers.dcfr.layout import Layout
from solvers.dcfr.tables import pool_alike, quantise, untile
from solvers.holdem.locks import lock_table
from solvers.holdem.profile import Profile


def average_profile(layout: Layout, averages: tuple[Singles, Singles], compact: bool) -> Profile:
    """A view of `averages`, and of nothing else that is large. A `compact` one has 16-bit entries."""
    evaluator, endgame = layout.evaluator, layout.evaluator.endgame

    def table(player: int, runout: int | None) -> Array:
        hands = endgame.hands[player]
        weights = untile(averages[player], layout.places(player, runout), len(hands))
        index = None if runout is None else int(layout.runouts.solved[runout])
        group = layout.group
        if index is not None and endgame.is_turn and len(group) > 1:
            card = endgame.rivers[index]
            group = [renaming for renaming in group if CARD_IMAGES[renaming, card] == card]
        if len(group) > 1:
            pool_alike(weights, representatives(hands, group))
        if (fixed := lock_table(endgame, player, index)) is not None:
            np.copyto(weights, fixed, where=~np.isnan(fixed))
        if not compact:
            return weights
        return quantise(weights, endgame.rows.numbers.count[evaluator.decisions(player, index is not None)])

    return Profile(layout.runouts, (table(OOP, None), table(IP, None)), table)
