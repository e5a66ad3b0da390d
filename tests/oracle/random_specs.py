"""Small seeded games and strategies. `rng` is a seed, a `random.Random` or a NumPy generator."""

import random
from itertools import combinations

import numpy as np

from tests.oracle.hands import DECK, cards_of, hand_name


def _generator(rng):
    return np.random.default_rng(rng.getrandbits(64) if isinstance(rng, random.Random) else rng)


def random_spec(rng, street="river", hands=6, *, bets=None, raises=1, max_raises=1, **fields):
    """A spec with `hands` hands a player (or a pair of counts), and `bets` and `raises` sizes.

    Both ranges come from a few cards, so that blockers, shared hands and ties are common.
    `fields` are set last.
    """
    rng = _generator(rng)
    counts = (hands, hands) if isinstance(hands, int) else hands
    dealt = {"turn": 4, "river": 5}[street]
    while True:
        deck = rng.permutation(DECK).tolist()
        pool = deck[dealt : dealt + 4 + int(2 * max(counts) ** 0.5)]
        names = [hand_name(pair) for pair in combinations(pool, 2)]
        oop, ip = (
            {
                str(hand): round(float(rng.uniform(0.05, 1)), 3)
                for hand in rng.choice(names, count, replace=False)
            }
            for count in counts
        )
        if any(len(set(cards_of(a + b))) == 4 for a in oop for b in ip):
            break

    def sizes(choices, count):
        return rng.choice(choices, count, replace=False).tolist()

    pot = int(rng.integers(20, 200))
    bet_count = (2 if street == "river" else 1) if bets is None else bets
    return {
        "board": " ".join(deck[:dealt]),
        "pot": pot,
        "stacks": int(pot * rng.uniform(0.8, 5)),
        "beliefs": {"oop": oop, "ip": ip},
        "bet_abstraction": {
            "bets": sizes(["25%", "33%", "50%", "75%", "100%", "150%", "e"], bet_count),
            "raises": sizes(["50%", "100%", "2.5x", "3x", "allin"], raises),
            "max_raises": max_raises,
        },
    } | fields


def random_strategy(rng, oracle):
    """A fully mixed strategy for both players, but for the locks."""
    rng = _generator(rng)
    table = {}
    for node in oracle.decisions():
        hands = oracle.hands[node.player]
        rows = rng.dirichlet(np.ones(len(node.children)), len(hands))
        fixed = oracle.locked(node)
        table[node.line] = {hand: fixed.get(hand, row) for hand, row in zip(hands, rows, strict=True)}
    return table.__getitem__
