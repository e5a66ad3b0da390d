"""Hand names, a plain subset of range text, and showdowns by phevaluator."""

from functools import cache
from itertools import combinations

from phevaluator import evaluate_cards

RANKS = "23456789TJQKA"
DECK = [rank + suit for rank in RANKS for suit in "shdc"]


def cards_of(text):
    text = "".join(text).replace(" ", "").replace(",", "")
    return [text[at : at + 2] for at in range(0, len(text), 2)]


def hand_name(cards):
    return "".join(sorted(cards, key=lambda card: (-RANKS.index(card[0]), "shdc".index(card[1]))))


ALL_HANDS = [hand_name(pair) for pair in combinations(DECK, 2)]


def read_range(value):
    """{hand: weight} from 1,326 weights, or an object or text of AsKd, AA, AKs, AKo, AK, 77+, ATs+, :0.5."""
    if isinstance(value, list):
        return dict(zip(ALL_HANDS, value, strict=True))
    if isinstance(value, str):
        parts = [token.strip().partition(":") for token in value.split(",")]
        entries = [(name, float(weight or 1)) for name, _, weight in parts]
    else:
        entries = value.items()
    return {hand: weight for name, weight in entries for hand in _hands_named(name)}


@cache
def _hands_named(name):
    if name == "random":
        return ALL_HANDS
    if name[1] in "shdc":
        assert len(name) == 4, f"the oracle cannot read {name}"
        return [hand_name(cards_of(name))]
    high, low, suffix = RANKS.index(name[0]), RANKS.index(name[1]), name[2:]
    assert high >= low and suffix in ("", "s", "o", "+", "s+", "o+"), f"the oracle cannot read {name}"
    if not suffix.endswith("+"):
        ranks = {name[:2]}
    elif high == low:
        ranks = {rank + rank for rank in RANKS[low:]}
    else:
        ranks = {name[0] + kicker for kicker in RANKS[low:high]}
    return [
        hand
        for hand in ALL_HANDS
        if hand[::2] in ranks and ("o" if hand[1] == hand[3] else "s") not in suffix
    ]


def strength(hand, board):
    """Higher wins. 0 for a hand that the board blocks."""
    if set(cards_of(hand)) & set(board):
        return 0
    return 8000 - evaluate_cards(*board, *cards_of(hand))
