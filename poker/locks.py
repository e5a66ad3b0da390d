"""Node locks: strategies that the spec fixes at chosen lines."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from poker.arrays import Flags, Floats
from poker.cards import HAND_COUNT, blocked_hands
from poker.errors import InputError, TooLargeError
from poker.lines import Situation, actions_at, follow, not_in_tree, replay
from poker.moves import offered_moves
from poker.notation import action_for, parse_token
from poker.ranges import format_range, parse_range
from poker.rules import Point
from poker.tree import PLAYERS, BettingTree
from poker.values import quote, read_list, read_number, read_object, read_text

if TYPE_CHECKING:
    from poker.spec import Spec

MAX_LOCKS = 2000
MAX_LOCK_ACTIONS = 20_000  # in all the locks' lines together
_SUM_TOLERANCE = 0.011  # lets thirds be written 0.33
_EXAMPLE = '{"line": "b100", "hands": "KK", "strategy": {"c": 1}}'


@dataclass(frozen=True, eq=False)
class Lock:
    line: str  # canonical, with `*` for every river card
    hands: Flags  # the locked hands among those that the acting player can hold
    strategy: tuple[tuple[str, float], ...]  # positive probabilities by action id, in the actions' order
    every_hand: bool

    def document(self) -> dict[str, Any]:
        hands = {} if self.every_hand else {"hands": format_range(self.hands.astype(np.float64))}
        return {"line": self.line, **hands, "strategy": dict(self.strategy)}


class NodeLock(NamedTuple):
    node: int
    river: int | None  # None: every card, or no card is dealt on the way
    hands: Flags
    probabilities: Floats


def resolve_locks(spec: "Spec", tree: BettingTree) -> list[NodeLock]:
    """The spec's locks on its tree. Apply them in order: where two overlap, the later wins."""
    resolved = []
    for index, lock in enumerate(spec.locks):
        position = follow(tree, spec.board, lock.line, f"locks[{index}].line", any_card=True)
        strategy = dict(lock.strategy)
        probabilities = np.array([strategy.get(action.id, 0.0) for action in actions_at(tree, position.node)])
        resolved.append(
            NodeLock(position.node, position.river, lock.hands, probabilities / probabilities.sum())
        )
    return resolved


def parse_locks(value: object, spec: "Spec") -> tuple[tuple[Lock, ...], list[str]]:
    """Check each lock against the spec's abstraction and beliefs, without building the tree."""
    locks, warnings = [], []
    actions = 0
    for index, item in enumerate(read_list(value, "locks", MAX_LOCKS, f"[{_EXAMPLE}]")):
        field = f"locks[{index}]"
        given = read_object(item, field, ("line", "hands", "strategy"), _EXAMPLE)
        for key in ("line", "strategy"):
            if key not in given:
                raise InputError(f"{field}.{key}", f"is missing; write a lock like {_EXAMPLE}")
        situation = _reach(spec, given["line"], f"{field}.line")
        actions += len(situation.steps)
        if actions > MAX_LOCK_ACTIONS:
            raise TooLargeError(
                "locks", f"the lines hold too many actions; the limit is {MAX_LOCK_ACTIONS:,}"
            )
        held = spec.beliefs[situation.point.player] > 0
        if situation.river is not None:
            held &= ~blocked_hands([situation.river])
        hands = np.ones(HAND_COUNT, np.bool_)
        if "hands" in given:
            hands, notes = _read_hands(given["hands"], f"{field}.hands")
            warnings += notes
        if not (hands & held).any():
            raise InputError(
                f"{field}.hands",
                f"{quote(given.get('hands', 'random'))} has no hand that {PLAYERS[situation.point.player]} "
                "can hold at that line; name hands of the player who acts there",
            )
        strategy = _read_strategy(given["strategy"], spec, situation, f"{field}.strategy")
        locks.append(Lock(situation.line, hands & held, strategy, every_hand=bool(hands[held].all())))
    # Locks on different nodes commute. Those on one node keep their order, as the later wins.
    locks.sort(key=lambda lock: [word for word in lock.line.split() if word[0] in "xcfbr"])
    return tuple(locks), warnings[:20]


def _action_ids(spec: "Spec", point: Point) -> list[str]:
    most = spec.stack - point.street_start
    moves = offered_moves(spec, spec.abstraction, point)
    return [action_for(move, point.faced, most, spec.chip).id for move in moves]


def _reach(spec: "Spec", line: Any, field: str) -> Situation:
    situation = replay(spec, line, field, any_card=True)
    words = situation.line.split()
    places = [place for place, word in enumerate(words) if word[0] in "xcfbr"]
    for place, (point, move) in zip(places, situation.steps, strict=True):
        if move > point.faced and move not in offered_moves(spec, spec.abstraction, point):
            raise not_in_tree(words[place], words[:place], _action_ids(spec, point), field)
    situation.require_decision(field)
    return situation


def _read_hands(value: object, field: str) -> tuple[Flags, list[str]]:
    weights, warnings = parse_range(value, field)
    if not np.isin(weights, (0, 1)).all():
        raise InputError(
            field,
            f"{quote(value)} has weights, but a hand is either locked or not; mix in `strategy` instead",
        )
    return weights > 0, warnings


def _read_strategy(
    value: object, spec: "Spec", situation: Situation, field: str
) -> tuple[tuple[str, float], ...]:
    ids = _action_ids(spec, situation.point)
    if not isinstance(value, dict):
        raise InputError(field, f'{quote(value)} is not an object; write one like {{"{ids[0]}": 1}}')
    given: dict[str, float] = {}
    for key, probability in value.items():
        word = read_text(key, field, 100, ids[0])
        action = parse_token(word.strip(), field).id
        if action not in ids:
            raise not_in_tree(word, situation.line.split(), ids, field)
        if action in given:
            raise InputError(field, f"{quote(word)} is given twice; name each action once")
        given[action] = read_number(probability, f"{field}.{action}")
    total = sum(given.get(action, 0.0) for action in ids)
    if not abs(total - 1) <= _SUM_TOLERANCE:
        raise InputError(field, f"the probabilities of {quote(value)} sum to {total:g}; make them sum to 1")
    # A sum that is 1 but for rounding is left alone, so that a spec's document parses back unchanged.
    scale = total if abs(total - 1) > 1e-12 else 1.0
    return tuple((action, given[action] / scale) for action in ids if given.get(action))
