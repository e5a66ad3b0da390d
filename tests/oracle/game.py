"""Values and best responses, by summing over every pair of hands at every terminal."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tests.oracle import sequence_form
from tests.oracle.hands import cards_of, read_range, strength
from tests.oracle.tree import Rules


@dataclass
class Evaluation:
    ev: tuple  # each player's, in chips; they sum to the pot
    best_response_ev: tuple  # what each could get by deviating, within the locks
    exploitability_pct: float

    @property
    def ev_oop_bounds(self):
        return sum(self.ev) - self.best_response_ev[1], self.best_response_ev[0]


class Oracle:
    """`hands[p]` lists each player's hands; `nodes` maps every line to its node."""

    def __init__(self, spec):
        rules = Rules(spec)
        self.pot = float(rules.pot)
        self.board = rules.board
        self.root = rules.root()
        self.nodes = {node.line: node for node in self.root.walk()}
        self.locks = spec.get("locks", [])
        self.hands, self.weights = [], []
        for player in ("oop", "ip"):
            beliefs = read_range(spec["beliefs"][player])
            hands = [hand for hand, weight in beliefs.items() if weight > 0 and _apart(hand, self.board)]
            self.hands.append(hands)
            self.weights.append(np.array([beliefs[hand] for hand in hands], float))
        self.compatible = np.array([[_apart(a, cards_of(b)) for b in self.hands[1]] for a in self.hands[0]])
        self._mass = self.weights[0] @ self.compatible @ self.weights[1]
        self._deal = cache(self._deal)

    def decisions(self, player=None):
        return [n for n in self.nodes.values() if n.kind == "decision" and player in (None, n.player)]

    def _deal(self, board):
        """[OOP hand, IP hand]: the chance of the deal, less the weights; and who wins, as +-1."""
        free = [np.array([_apart(hand, board) for hand in hands]) for hands in self.hands]
        # Two hands and four board cards leave 44 rivers.
        chance = self.compatible * np.outer(*free) / self._mass / 44 ** (len(board) - len(self.board))
        if len(board) < 5:
            return chance, None
        oop, ip = (np.array([strength(hand, board) for hand in hands]) for hands in self.hands)
        return chance, np.sign(oop[:, None] - ip[None, :])

    def _terminal(self, node):
        """[OOP hand, IP hand] without the weights: chance times OOP's centred winnings, in chips."""
        chance, winner = self._deal(tuple(node.board))
        if node.kind == "showdown":
            return chance * winner * (self.pot / 2 + float(node.put[0]))
        return chance * (1 if node.player else -1) * (self.pot / 2 + float(node.put[node.player]))

    def payoff(self, node):
        """[OOP hand, IP hand] at a terminal: the deal's probability times OOP's centred winnings, in pots."""
        return self._terminal(node) * np.outer(*self.weights) / self.pot

    def locked(self, node):
        """{hand: probabilities} that the spec fixes at a decision."""
        fixed = {}
        for lock in self.locks:
            if lock["line"].replace("*", node.board[-1]) == node.line:
                probabilities = np.array([lock["strategy"].get(action, 0) for action in node.children], float)
                fixed |= dict.fromkeys(read_range(lock.get("hands", "random")), probabilities)
        return fixed

    def behaviour(self, strategy, node):
        """[hand, action] at a decision, checked. A hand that the river blocks need not be given."""
        given, fixed = strategy(node.line), self.locked(node)
        rows = np.full((len(self.hands[node.player]), len(node.children)), 1 / len(node.children))
        for index, hand in enumerate(self.hands[node.player]):
            if _apart(hand, node.board):
                rows[index] = given[hand]
                assert hand not in fixed or np.allclose(rows[index], fixed[hand], atol=1e-4), (
                    node.line,
                    hand,
                )
        assert rows.min() >= 0 and np.abs(rows.sum(axis=1) - 1).max() < 1e-4, f"no strategy at {node.line!r}"
        return rows

    def _values(self, node, player, opponent_reach, behaviour, best):
        """Each hand's winnings over half the pot, summed over the deals and plays that get here."""
        if node.kind in ("fold", "showdown"):
            matrix = self._terminal(node)
            return -opponent_reach @ matrix if player else matrix @ opponent_reach
        children = node.children.values()
        if node.kind == "deal":
            return sum(self._values(child, player, opponent_reach, behaviour, best) for child in children)
        rows = behaviour(node.line)
        if node.player != player:
            return sum(
                self._values(child, player, opponent_reach * rows[:, action], behaviour, best)
                for action, child in enumerate(children)
            )
        values = np.column_stack([self._values(c, player, opponent_reach, behaviour, best) for c in children])
        fixed = self.locked(node)
        deviates = [best and hand not in fixed for hand in self.hands[player]]
        return np.where(deviates, values.max(axis=1), (values * rows).sum(axis=1))

    def _behaviours(self, strategy):
        return cache(lambda line: self.behaviour(strategy, self.nodes[line]))

    def evaluate(self, strategy):
        """Grade `strategy(line) -> {hand: probabilities}`, which is asked once for each decision."""
        behaviour = self._behaviours(strategy)

        def total(player, best):
            values = self._values(self.root, player, self.weights[1 - player], behaviour, best)
            return float(self.pot / 2 + self.weights[player] @ values)

        responses = total(0, True), total(1, True)
        return Evaluation((total(0, False), total(1, False)), responses, 50 * (sum(responses) / self.pot - 1))

    def reach(self, strategy, line):
        """Each player's weights times their own probabilities of playing the line."""
        reach, node = [weights.copy() for weights in self.weights], self.root
        for word in line.split():
            if node.kind == "decision":
                reach[node.player] *= self.behaviour(strategy, node)[:, list(node.children).index(word)]
            node = node.children[word]
        return [reach[p] * [_apart(hand, node.board) for hand in self.hands[p]] for p in (0, 1)]

    def hand_values(self, strategy, line, best_response=False):
        """{hand: {action_ev, ev, equity, reach}} for the player to act, with folding worth 0.

        A hand that no opposing hand can meet here has no values, and is left out.
        """
        node, behaviour = self.nodes[line], self._behaviours(strategy)
        player, reach = node.player, self.reach(strategy, line)

        def against_opponent(matrix):
            return reach[0] @ matrix if player else matrix @ reach[1]

        mass = against_opponent(self._deal(tuple(node.board))[0])
        boards = [node.board] if len(node.board) == 5 else [[*node.board, card] for card in self.rivers()]
        lead = sum(against_opponent(np.multiply(*self._deal(tuple(board)))) for board in boards)
        values = np.column_stack(
            [
                self._values(c, player, reach[1 - player], behaviour, best_response)
                for c in node.children.values()
            ]
        )
        result = {}
        for index in np.flatnonzero(mass):
            action_ev = values[index] / mass[index] + self.pot / 2 + float(node.put[player])
            result[self.hands[player][index]] = {
                "action_ev": action_ev.tolist(),
                "ev": float(action_ev @ behaviour(line)[index]),
                "equity": float(0.5 + (-0.5 if player else 0.5) * lead[index] / mass[index]),
                "reach": float(reach[player][index]),
            }
        return result

    def rivers(self):
        return next((list(node.children) for node in self.nodes.values() if node.kind == "deal"), [])

    def sequences(self, player):
        """The labels of the matrices' rows or columns: None for the empty one, then (hand, line).

        A line ends with the player's own action. Hands that the river blocks have sequences that pay nothing.
        """
        lines = [child.line for node in self.decisions(player) for child in node.children.values()]
        return [None, *((hand, line) for hand in self.hands[player] for line in lines)]

    def matrix(self, dense=True):
        """A, in the order of `sequences`: OOP's EV is pot * (0.5 + x @ A @ y)."""
        matrix = sequence_form.payoff_matrix(self)
        return matrix.toarray() if dense else matrix

    def realization(self, strategy, player):
        """A strategy as x or y, in the order of `sequences`."""
        return sequence_form.realization(self, strategy, player)

    def equilibrium_ev(self):
        """OOP's EV at equilibrium, locks included, by linear programming."""
        return self.pot * (0.5 + sequence_form.value(self))


def _apart(hand, cards):
    return hand[:2] not in cards and hand[2:] not in cards
