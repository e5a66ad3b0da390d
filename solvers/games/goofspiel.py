"""Goofspiel: prizes come up in a random order, and both players bid one card for each at the same time.

Bids are shown after each round. The higher one takes the prize's rank in points; a tie wins nothing.
"""

import math
from typing import NamedTuple

from solvers.games.builder import build_game, check_size
from solvers.games.extensive import Chance, Decision, Node
from solvers.games.sparse import SparseGame


class _State(NamedTuple):
    prizes: tuple[int, ...]  # still to come
    hands: tuple[tuple[int, ...], tuple[int, ...]]
    shown: str = ""  # each round as prize:bid-bid, and the prize on offer
    lead: int = 0
    prize: int = 0  # 0 before it comes up
    bid: int = 0  # the first player's, not yet shown


def _without(cards: tuple[int, ...], card: int) -> tuple[int, ...]:
    place = cards.index(card)
    return cards[:place] + cards[place + 1 :]


def _rules(state: _State) -> Node:
    prizes, (first, second), shown, lead, prize, bid = state
    if not second:
        return lead
    if not prize:
        offers = [_State(_without(prizes, p), state.hands, f"{shown} {p}".lstrip(), lead, p) for p in prizes]
        return Chance([1 / len(prizes)] * len(prizes), offers)
    if not bid:
        bids = [_State(prizes, (_without(first, card), second), shown, lead, prize, card) for card in first]
        return Decision(0, shown, first, bids)
    rounds = [
        _State(
            prizes,
            (first, _without(second, card)),
            f"{shown}:{bid}-{card}",
            lead + prize * ((bid > card) - (bid < card)),
        )
        for card in second
    ]
    return Decision(1, shown, second, rounds)


def goofspiel(ranks: int = 4) -> SparseGame:
    name = f"goofspiel(ranks={ranks})"
    check_size(name, 5 * math.factorial(min(ranks, 20)) ** 3)
    cards = tuple(range(1, ranks + 1))
    return build_game(name, _rules, _State(cards, (cards, cards)))
