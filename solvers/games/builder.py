"""From the rules of a game to its sequence form."""

import math
from array import array
from collections import deque
from collections.abc import Hashable

import numpy as np
from scipy.sparse import coo_array

from poker.errors import InputError, TooLargeError
from solvers.games.extensive import CHANCE, TERMINAL, Chance, Decision, GameTree, Label, Rules
from solvers.games.sparse import SparseGame
from solvers.treeplex import Treeplex

MAX_NODES = 12_000_000


def check_size(name: str, nodes: float, max_nodes: int = MAX_NODES) -> None:
    if nodes > max_nodes:
        raise TooLargeError("game", f"{name} has more than {max_nodes:,} nodes; choose a smaller game")


class _SpaceBuilder:
    """Numbers one player's information sets as they are met, which puts parents before children."""

    def __init__(self, player: int) -> None:
        self.player = player
        self.index: dict[Hashable, int] = {}
        self.labels: list[Label] = []
        self.parent = array("i")
        self.first = array("i", [1])

    def visit(self, node: Decision, parent: int) -> int:
        index = self.index.setdefault(node.knowledge, len(self.labels))
        width = len(node.children)
        if index == len(self.labels):
            self.labels.append(Label(node.knowledge, node.actions))
            self.parent.append(parent)
            self.first.append(self.first[-1] + width)
        elif self.parent[index] != parent:
            raise InputError(
                "game",
                f"player {self.player + 1} lacks perfect recall: the nodes of information set "
                f"{node.knowledge!r} follow different moves of their own; only games with perfect recall "
                "can be solved",
            )
        elif self.first[index + 1] - self.first[index] != width:
            raise InputError(
                "game",
                f"the nodes of player {self.player + 1}'s information set {node.knowledge!r} "
                "differ in their number of actions",
            )
        return index

    def space(self) -> Treeplex:
        return Treeplex(np.array(self.parent, dtype=np.int32), np.array(self.first, dtype=np.int32))


def _check_move(node: Chance | Decision) -> None:
    if isinstance(node, Chance):
        odds = node.probabilities
        if len(odds) != len(node.children) or not abs(sum(odds) - 1) <= 1e-9 or min(odds) < 0:
            raise InputError("game", f"chance needs a probability for each child, summing to 1, not {odds}")
    elif node.player not in (0, 1):
        raise InputError("game", f"the players are 0 and 1, not {node.player!r}")
    elif not node.children or len(node.actions) != len(node.children):
        raise InputError("game", f"{node.knowledge!r} needs one or more actions, and a child for each")


def build_game(
    name: str, rules: Rules, start: object, *, scale: float | None = None, max_nodes: int = MAX_NODES
) -> SparseGame:
    """Walk every state that `rules` reaches from `start`.

    Exploitability will be a percentage of `scale`, by default the largest payoff.
    """
    players = (_SpaceBuilder(0), _SpaceBuilder(1))
    mover, width, information_set = array("i"), array("i"), array("i")
    probability, payoffs = array("d", [1.0]), array("d")
    rows, columns, reaches = array("i"), array("i"), array("d")

    # Breadth first, so that the children of a node are numbered in a run.
    waiting = deque([(start, 0, 0, 1.0)])
    while waiting:
        state, row, column, reach = waiting.popleft()
        node = rules(state)
        if not isinstance(node, tuple):
            mover.append(TERMINAL)
            width.append(0)
            information_set.append(-1)
            payoffs.append(node)
            rows.append(row)
            columns.append(column)
            reaches.append(reach)
            continue
        _check_move(node)
        check_size(name, len(probability) + len(node.children), max_nodes)
        width.append(len(node.children))
        if isinstance(node, Chance):
            mover.append(CHANCE)
            information_set.append(-1)
            probability.extend(node.probabilities)
            moves = zip(node.children, node.probabilities, strict=True)
            waiting.extend([(child, row, column, reach * odds) for child, odds in moves])
            continue
        index = players[node.player].visit(node, column if node.player else row)
        mover.append(node.player)
        information_set.append(index)
        probability.extend([1.0] * len(node.children))
        actions = enumerate(node.children, players[node.player].first[index])
        if node.player == 0:
            waiting.extend([(child, sequence, column, reach) for sequence, child in actions])
        else:
            waiting.extend([(child, row, sequence, reach) for sequence, child in actions])

    widths = np.array(width, dtype=np.int32)
    tree = GameTree(
        mover=np.array(mover, dtype=np.int32),
        first_child=np.cumsum(widths, dtype=np.int32) - widths + 1,
        width=widths,
        information_set=np.array(information_set, dtype=np.int32),
        probability=np.array(probability),
        payoff=np.zeros(len(mover)),
    )
    tree.payoff[tree.mover == TERMINAL] = payoffs
    largest = float(np.abs(tree.payoff).max()) or 1.0
    if not math.isfinite(largest):
        raise InputError("game", f"{name} has a payoff that is not finite")
    spaces = (players[0].space(), players[1].space())
    entries = (np.multiply(payoffs, reaches), (np.array(rows), np.array(columns)))
    matrix = coo_array(entries, shape=(spaces[0].size, spaces[1].size)).tocsr()
    matrix.eliminate_zeros()
    labels = (players[0].labels, players[1].labels)
    return SparseGame(name, spaces, matrix, tree, labels, largest, scale or largest)
