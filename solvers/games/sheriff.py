"""The zero-sum Sheriff of Zhang and Sandholm (2020).

The smuggler, who is the first player, loads n illegal items in secret and offers a bribe b. If the sheriff
lets the cargo pass, the smuggler scores n − b. An inspection costs them 2n, or earns them 3 if n is 0.
"""

from solvers.games.builder import build_game, check_size
from solvers.games.extensive import Decision, Node
from solvers.games.sparse import SparseGame

COMPENSATION, FINE = 3, 2


def sheriff(items: int = 10, bribe: int = 10) -> SparseGame:
    """`items` and `bribe` are the most that can be loaded and offered."""
    name = f"sheriff(items={items}, bribe={bribe})"
    check_size(name, 3 * (items + 1) * (bribe + 1))
    loads, offers = range(items + 1), range(bribe + 1)

    def rules(state: int | tuple[int, ...]) -> Node:
        if isinstance(state, int):
            return state
        if not state:
            return Decision(0, "load", loads, [(n,) for n in loads])
        n = state[0]
        if len(state) == 1:
            return Decision(0, f"bribe with {n} items", offers, [(n, b) for b in offers])
        b = state[1]
        return Decision(1, f"bribe {b}", ("pass", "inspect"), (n - b, -FINE * n if n else COMPENSATION))

    return build_game(name, rules, ())
