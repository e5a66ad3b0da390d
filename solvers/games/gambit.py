"""Gambit's `.efg` files: a header, then one record for each node in preorder."""

from typing import Generic, TypeVar

from solvers.games.builder import build_game, check_size
from solvers.games.extensive import Chance, Decision, Node
from solvers.games.gambit_tokens import Tokens
from solvers.games.sparse import SparseGame

ROUNDED_ODDS = 1e-3  # how far chance's probabilities may be from summing to 1, as in 0.3333 three times

Value = TypeVar("Value")
_Payoffs = tuple[float, float]


class _Definitions(Generic[Value]):
    """Information sets and outcomes are numbered, and may be given by number alone once described."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._known: dict[str, Value | None] = {}

    def resolve(self, what: str, described: Value | None) -> Value:
        if described is not None:
            if self._known.setdefault(what, described) != described:
                self._known[what] = None
            return described
        if (known := self._known.get(what)) is None:
            self._tokens.refuse(
                f"{what} is {'described in two ways' if what in self._known else 'not described'}"
            )
        return known


class _Reader:
    def __init__(self, name: str, data: bytes) -> None:
        self._name = name
        self._tokens = tokens = Tokens(name, data)
        self._odds = _Definitions[list[float]](tokens)
        self._actions = _Definitions[list[str]](tokens)
        self._outcomes = _Definitions[_Payoffs](tokens)
        self._labels: dict[str, str] = {}
        self._first_payoffs: _Payoffs | None = None

    def read(self) -> list[Node]:
        """The nodes, each naming its children by their places in the list."""
        self._header()
        nodes: list[Node] = []
        # For each node still to come: its parent's children, and what the outcomes above it pay.
        expected: list[tuple[list[int], _Payoffs]] = [([], (0.0, 0.0))]
        while expected:
            siblings, paid = expected.pop()
            siblings.append(len(nodes))
            children: list[int] = []
            offset, (move, width) = self._tokens.offset, self._move(children)
            first, second = self._outcome()
            paid = (paid[0] + first, paid[1] + second)
            if move is None:
                self._check_sum(paid, offset)
            nodes.append(paid[0] if move is None else move)
            expected += [(children, paid)] * width
            check_size(self._name, len(nodes))
        if self._tokens.ahead:
            self._tokens.unexpected("the end of the file, as the tree is complete")
        return nodes

    def _header(self) -> None:
        tokens = self._tokens
        if tokens.ahead.upper() == "NFG":
            tokens.refuse("this is a game in strategic form; only extensive-form files (.efg) are read")
        for allowed in (("EFG",), ("2",), ("R", "D")):
            if tokens.ahead.upper() not in allowed:
                tokens.unexpected("the header 'EFG 2 R'")
            tokens.take()
        tokens.text("the title")
        if not tokens.accept("{"):
            tokens.unexpected("the players' names in braces")
        if (players := len(self._names("a player's name"))) != 2:
            tokens.refuse(f"only games of two players can be solved, and this has {players}", 0)
        tokens.optional_text()

    def _names(self, what: str) -> list[str]:
        names = []
        while not self._tokens.accept("}"):
            names.append(self._tokens.text(what))
        return names

    def _move(self, children: list[int]) -> tuple[Chance | Decision | None, int]:
        """A node up to its outcome, and its number of children."""
        tokens = self._tokens
        if tokens.ahead.lower() not in ("c", "p", "t"):
            tokens.unexpected("a node that begins with c, p or t")
        kind, _ = tokens.take().lower(), tokens.text("the node's name")
        if kind == "t":
            return None, 0
        if kind == "c":
            odds = self._chance()
            return Chance(odds, children), len(odds)
        if tokens.ahead not in ("1", "2"):
            tokens.unexpected("player 1 or 2")
        player, number = int(tokens.take()), tokens.whole("the information set's number")
        what = f"player {player}'s information set {number}"
        label = self._labels.setdefault(what, f"{number} {tokens.optional_text()}".strip())
        actions = self._actions.resolve(what, self._names("an action") if tokens.accept("{") else None)
        if not actions:
            tokens.refuse(f"{what} has no actions")
        if len(set(actions)) < len(actions):
            actions = [f"{place} {action}".strip() for place, action in enumerate(actions, 1)]
        return Decision(player - 1, label, actions, children), len(actions)

    def _chance(self) -> list[float]:
        tokens = self._tokens
        what = f"chance's information set {tokens.whole('the number of an information set')}"
        tokens.optional_text()
        if not tokens.accept("{"):
            return self._odds.resolve(what, None)
        odds = []
        while not tokens.accept("}"):
            tokens.text("a chance move")
            if (probability := tokens.number("a probability")) < 0:
                tokens.refuse(f"the probability {probability:g} is negative")
            odds.append(probability)
        if abs((total := sum(odds)) - 1) > 1.001 * ROUNDED_ODDS:
            tokens.refuse(f"chance's probabilities sum to {total:g}, not 1")
        return self._odds.resolve(what, [probability / total for probability in odds])

    def _outcome(self) -> _Payoffs:
        tokens = self._tokens
        offset, number = tokens.offset, tokens.whole("an outcome's number, or 0 for none")
        tokens.optional_text()
        if not tokens.accept("{"):
            return self._outcomes.resolve(f"outcome {number}", None) if number else (0.0, 0.0)
        payoffs = []
        while not tokens.accept("}"):
            payoffs.append(tokens.number("a payoff"))
        if len(payoffs) != 2:
            tokens.refuse(f"outcome {number} needs 2 payoffs, and has {len(payoffs)}", offset)
        return self._outcomes.resolve(f"outcome {number}", (payoffs[0], payoffs[1]))

    def _check_sum(self, paid: _Payoffs, offset: int) -> None:
        """A constant sum will do, as it changes no strategy."""
        first = self._first_payoffs = self._first_payoffs or paid
        if abs(sum(paid) - sum(first)) > 1e-9 * max(map(abs, (*paid, *first))) + 1e-15:
            self._tokens.refuse(
                f"the game is not zero-sum: the payoffs {paid[0]:.12g} and {paid[1]:.12g} sum to "
                f"{sum(paid):.12g}, and those of the first terminal to {sum(first):.12g}",
                offset,
            )


def parse_efg(data: bytes, name: str = "game") -> SparseGame:
    return build_game(name, _Reader(name, data).read().__getitem__, 0)
