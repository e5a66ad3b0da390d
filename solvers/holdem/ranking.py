"""Both players' hands in order of strength, which turns a showdown into running sums."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poker.arrays import Ints
from poker.cards import HAND_CARDS, HAND_COUNT
from poker.jit import jit

COLUMN, LOW, HIGH, TWIN = range(4)


class Ranking(NamedTuple):
    """Hands that the river card blocks come first and belong to no tier.

    A hand's twin is the opponent's column for the same two cards, or `hands.shape[1]` if there is none:
    whoever indexes by it keeps a zero there.
    """

    hands: NDArray[np.uint16]  # [player, place, COLUMN | LOW | HIGH | TWIN], weakest first
    tiers: NDArray[np.uint16]  # [tier, player]: where it starts; the last row is the end. A tier's hands tie.


def rank(hands: tuple[Ints, Ints], strength: Ints | None) -> Ranking:
    """Without `strength`, before the river card, all hands form one tier."""
    if strength is None:
        strength = np.ones(HAND_COUNT, np.int32)
    oop, ip = (np.sort(strength[own] << 11 | np.arange(len(own), dtype=np.int32)) for own in hands)
    return _rank(hands, (oop, ip), HAND_CARDS)


@jit
def _rank(hands: tuple[Ints, Ints], keys: tuple[Ints, Ints], cards: Ints) -> Ranking:
    width = max(len(hands[0]), len(hands[1]))
    table = np.zeros((2, width, 4), np.uint16)
    for player in range(2):
        twins = np.full(HAND_COUNT, width, np.uint16)
        for column, hand in enumerate(hands[1 - player]):
            twins[hand] = column
        for place, key in enumerate(keys[player]):
            column = key & 2047
            hand = hands[player][column]
            entry = table[player, place]
            entry[COLUMN], entry[LOW], entry[HIGH] = column, cards[hand, 0], cards[hand, 1]
            entry[TWIN] = twins[hand]
    return Ranking(table, _tiers(keys[0], keys[1]))


@jit
def _tiers(oop: Ints, ip: Ints) -> NDArray[np.uint16]:
    """A run of one player's hands with none of the other's between them is one tier: fewer, longer loops."""
    tiers = np.zeros((len(oop) + len(ip) + 1, 2), np.uint16)
    i, j = _past(oop, 0, 0), _past(ip, 0, 0)
    count = 0
    while True:
        tiers[count, 0], tiers[count, 1] = i, j
        count += 1
        if i == len(oop) and j == len(ip):
            return tiers[:count].copy()
        mine = oop[i] >> 11 if i < len(oop) else 1 << 20
        theirs = ip[j] >> 11 if j < len(ip) else 1 << 20
        i, j = _past(oop, i, theirs - (mine != theirs)), _past(ip, j, mine - (mine != theirs))


@jit
def _past(keys: Ints, place: int, strength: int) -> int:
    while place < len(keys) and keys[place] >> 11 <= strength:
        place += 1
    return place
