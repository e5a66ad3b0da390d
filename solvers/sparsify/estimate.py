"""How large a sparsification would be, from an endgame's size alone. Merging is not counted on."""

import math

from solvers.holdem.size import HoldemSize

MAX_NONZEROS = 150_000_000
# The generic factorization reads every entry of the plain matrix some tens of times.
MAX_GENERIC_INPUT = 1_000_000_000
BYTES_A_NONZERO = 12
# Of random hands 8% share a card. Real ranges gather around the high cards.
CLASHING = 0.11


def estimate_nonzeros(size: HoldemSize, name: str) -> int:
    """On the high side for real ranges."""
    oop, ip = size.hands
    hands, pairs = oop + ip, oop * ip
    clashes = min(pairs, CLASHING * pairs + hands)
    fold, showdown = {
        "none": (pairs, pairs),
        "generic": (clashes + hands, clashes / 2 + hands * math.log2(hands)),
        "a": (clashes + hands, clashes / 2 + hands * math.log2(hands)),
        "b": (clashes + hands, 2 * clashes + 3 * hands),
        "chain": (4 * hands, 9 * hands),
    }["chain" if name == "auto" else name]
    return int(size.folds * fold + size.showdowns * showdown)


def estimate_bytes(size: HoldemSize, name: str) -> int:
    """The most that building holds at once."""
    copies = 3 if name in ("none", "generic") else 1.25
    places = (size.folds + size.showdowns) * sum(size.hands)
    hand_matrix = {"a": 160, "b": 16, "generic": 80}.get(name, 0) * size.hands[0] * size.hands[1]
    factors = int(copies * BYTES_A_NONZERO * estimate_nonzeros(size, name))
    return factors + hand_matrix + 96 * (places + size.entries)


def refusal(size: HoldemSize, name: str) -> str | None:
    """Why `name` is not to be built for this endgame, and what to use instead."""
    problem = _problem(size, name)
    if problem is None:
        return None
    fitting = [other for other in ("chain", "a", "b") if _problem(size, other) is None]
    instead = f"sparsification {' or '.join(fitting)}, or " if fitting else ""
    return f"{problem}; use {instead}method dcfr with sparsification auto, which stores no matrix"


def _problem(size: HoldemSize, name: str) -> str | None:
    plain, nonzeros = estimate_nonzeros(size, "none"), estimate_nonzeros(size, name)
    if name == "generic" and plain > MAX_GENERIC_INPUT:
        return (
            f"sparsification generic would have to factorize about {plain:,} nonzeros, "
            f"and the limit is {MAX_GENERIC_INPUT:,}"
        )
    if nonzeros > MAX_NONZEROS:
        return (
            f"sparsification {name} would have about {nonzeros:,} nonzeros, and the limit is {MAX_NONZEROS:,}"
        )
    return None
