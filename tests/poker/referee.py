"""pokerkit as an independent referee."""

from pokerkit import Automation, Mode, NoLimitTexasHoldem

AUTOMATIONS = (
    Automation.ANTE_POSTING,
    Automation.BET_COLLECTION,
    Automation.BLIND_OR_STRADDLE_POSTING,
    Automation.RUNOUT_COUNT_SELECTION,
    Automation.HOLE_CARDS_SHOWING_OR_MUCKING,
    Automation.HAND_KILLING,
    Automation.CHIPS_PUSHING,
    Automation.CHIPS_PULLING,
)


def new_game(antes, blinds, min_bet):
    return NoLimitTexasHoldem(AUTOMATIONS, False, antes, blinds, min_bet, mode=Mode.TOURNAMENT)


def deal_board(state, cards):
    state.burn_card("??")
    state.deal_board(cards)


def endgame_table(board, pot, stacks, min_bet):
    """A pokerkit state at the start of the turn or river, whose pot is made of antes."""
    state = new_game(pot // 2, 0, min_bet)([stack + pot // 2 for stack in stacks], 2)
    state.deal_hole("2c2d")
    state.deal_hole("3c3d")
    for cards in ["".join(board[:3]), *board[3:]]:
        state.check_or_call()
        state.check_or_call()
        deal_board(state, cards)
    return state
