"""The last resort, where no solve can answer: check, or call when the hand's equity pays for it."""

import numpy as np

from poker.arrays import Array, Floats
from poker.cards import CARD_COUNT, HAND_CARDS, blocked_hands
from poker.lines import Situation
from poker.ranking import strengths
from poker.rules import FOLDS
from poker.spec import Spec


def board_at(spec: Spec, situation: Situation) -> tuple[int, ...]:
    return spec.board if situation.river is None else (*spec.board, situation.river)


def opposing_beliefs(spec: Spec, situation: Situation, hand: int) -> Floats:
    """The opponent's starting beliefs, less the hands that the bot can see to be impossible."""
    seen = blocked_hands([*board_at(spec, situation), *HAND_CARDS[hand]])
    return np.where(seen, 0.0, spec.beliefs[1 - situation.point.player])


def by_pot_odds(spec: Spec, situation: Situation, hand: int) -> dict[int, float]:
    """An opponent who has put in s pots is taken to hold the strongest 1 / (1 + s) of their beliefs.

    Against all of them, half of the bot's hands would call an all-in of any size.
    """
    if not situation.to_call:
        return {0: 1.0}
    point, board = situation.point, board_at(spec, situation)
    seen = [*board, *HAND_CARDS[hand].tolist()]
    weights = opposing_beliefs(spec, situation, hand)
    if not weights.any():
        weights = np.where(blocked_hands(seen), 0.0, 1.0)
    unseen = [card for card in range(CARD_COUNT) if card not in seen]
    strength = strengths(np.array([board] if len(board) == 5 else [(*board, c) for c in unseen], np.int32))
    share = spec.pot / (spec.pot + point.street_start + point.faced)
    met = _strongest(weights, strength.sum(axis=0), share) * (strength > 0)
    equity = 0.5 + 0.5 * float((met * np.sign(strength[:, [hand]] - strength)).sum() / met.sum())
    calls = equity * (situation.pot + situation.to_call) >= situation.to_call
    return {FOLDS: float(not calls), point.faced: float(calls)}


def _strongest(weights: Floats, strength: Array, share: float) -> Floats:
    order = np.argsort(-strength, kind="stable")
    stronger = np.cumsum(weights[order]) - weights[order]
    kept = np.empty_like(weights)
    kept[order] = np.clip(share * weights.sum() - stronger, 0, weights[order])
    return kept
