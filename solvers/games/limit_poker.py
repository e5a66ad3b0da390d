"""Kuhn and Leduc poker. Each player antes 1 and gets one card, named by its rank from 1 up."""

from dataclasses import dataclass
from typing import NamedTuple

from solvers.games.builder import build_game, check_size
from solvers.games.extensive import Chance, Decision, Node
from solvers.games.sparse import SparseGame

POT = 2.0


class _State(NamedTuple):
    cards: tuple[int, ...] = ()  # the two players', then the board
    earlier: str = ""  # the finished round's actions
    actions: str = ""  # this round's: x check, c call, f fold, b bet, r raise
    put: tuple[int, int] = (1, 1)


@dataclass(frozen=True)
class _LimitPoker:
    ranks: int
    suits: int
    bet_sizes: tuple[int, ...]  # one a round
    max_bets: int  # a round, raises included

    def __call__(self, state: _State) -> Node:
        if len(state.cards) < 2:
            return self._deal(state)
        if state.actions.endswith("f"):
            return -state.put[0] if len(state.actions) % 2 else state.put[1]
        if state.actions != "xx" and not state.actions.endswith("c"):
            return self._decide(state)
        if len(state.cards) - 1 < len(self.bet_sizes):
            return self._deal(state._replace(earlier=state.actions, actions=""))
        first, second = ((card in state.cards[2:], card) for card in state.cards[:2])
        return state.put[0] * ((first > second) - (first < second))

    def _deal(self, state: _State) -> Chance:
        # Suits never matter, so a rank is dealt with the odds of all its cards.
        left = {rank: self.suits - state.cards.count(rank) for rank in range(1, self.ranks + 1)}
        deck = sum(left.values())
        return Chance(
            [count / deck for count in left.values() if count],
            [state._replace(cards=(*state.cards, rank)) for rank, count in left.items() if count],
        )

    def _decide(self, state: _State) -> Decision:
        cards, earlier, so_far, put = state
        player, bets = len(so_far) % 2, len(so_far.lstrip("x"))
        faced = put[1 - player]
        raised = faced + self.bet_sizes[len(cards) - 2]
        totals = {"f": put[player], "c": faced} if bets else {"x": faced}
        if bets < self.max_bets:
            totals["r" if bets else "b"] = raised
        children = [
            _State(cards, earlier, so_far + action, (faced, total) if player else (total, faced))
            for action, total in totals.items()
        ]
        seen = (cards[player], earlier, *cards[2:], so_far)
        return Decision(player, " ".join(str(part) for part in seen if part), tuple(totals), children)


def kuhn(ranks: int = 3) -> SparseGame:
    """One card of each rank and one bet of 1."""
    name = f"kuhn(ranks={ranks})"
    check_size(name, 9 * ranks * (ranks - 1))
    return build_game(name, _LimitPoker(ranks, 1, (1,), 1), _State(), scale=POT)


def leduc(ranks: int = 3) -> SparseGame:
    """Two cards of each rank, a board card between two rounds, and two bets a round of 2 and then 4."""
    name = f"leduc(ranks={ranks})"
    check_size(name, 75 * ranks**3)
    return build_game(name, _LimitPoker(ranks, 2, (2, 4), 2), _State(), scale=POT)
