"""The running average as a profile."""

from functools import cache

import numpy as np

from poker.arrays import Array, Ints, Singles
from poker.symmetry import CARD_IMAGES, representatives
from poker.tree import IP, OOP
from solvers.dcfr.layout import Layout
from solvers.dcfr.tables import compact_table, plain_table
from solvers.holdem.locks import lock_table
from solvers.holdem.profile import Profile

_NO_REPRESENTATIVES = np.zeros(0, np.int32)


def average_profile(layout: Layout, averages: tuple[Singles, Singles], compact: bool) -> Profile:
    """A view of `averages`, and of nothing else that is large. A `compact` one has 16-bit entries.

    Threads certify runouts side by side, so a table takes one compiled call and little else.
    """
    evaluator, endgame = layout.evaluator, layout.evaluator.endgame
    indices, groups = layout.runouts.solved.tolist(), _river_groups(layout)

    @cache
    def alike(player: int, group: tuple[int, ...]) -> Ints:
        return representatives(endgame.hands[player], list(group)) if len(group) > 1 else _NO_REPRESENTATIVES

    def table(player: int, runout: int | None) -> Array:
        on_river, hands = runout is not None, len(endgame.hands[player])
        index, group = (None, tuple(layout.group)) if runout is None else (indices[runout], groups[runout])
        source = averages[player], layout.places(player, on_river), runout or 0, hands, alike(player, group)
        if compact:
            return compact_table(*source, evaluator.sizes(player, on_river))
        weights = plain_table(*source)
        if (fixed := lock_table(endgame, player, index)) is not None:
            np.copyto(weights, fixed, where=~np.isnan(fixed))
        return weights

    # A river's two tables are small enough to keep from its certificate until it is stored.
    river = table if endgame.is_turn else cache(table)
    return Profile(layout.runouts, (table(OOP, None), table(IP, None)), river)


def _river_groups(layout: Layout) -> list[tuple[int, ...]]:
    """For each runout, the renamings that still hold once its card has come."""
    endgame, group = layout.evaluator.endgame, layout.group
    if not endgame.is_turn or len(group) == 1:
        return [tuple(group)] * len(layout.runouts)
    images = CARD_IMAGES[group].T.tolist()
    cards = (endgame.rivers[index] for index in layout.runouts.solved.tolist())
    return [
        tuple(one for one, image in zip(group, images[card], strict=True) if image == card) for card in cards
    ]
