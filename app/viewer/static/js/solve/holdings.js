// One player's hands at a node, and their averages.

import { cellOf } from "../cards.js";

export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

/** Equity realisation: EV over the equity's share of the pot. It has no meaning without equity. */
export const realisation = ({ ev, equity }, pot) => (equity > 1e-9 ? ev / (equity * pot) : NaN);

/**
 * The player's hands as `{name, cell, weight, share, ev, equity}`, with `strategy` and `action_ev` if they are to act.
 * With the index of one of their actions, weights are those of the range that takes it.
 */
export function handsOf({ beliefs, decision }, player, only = -1) {
  const source = decision?.player === player ? decision : beliefs.players[player];
  return Object.entries(source.hands).map(([name, hand]) => {
    const part = only < 0 ? 1 : hand.strategy[only];
    return { ...hand, name, cell: cellOf(name), weight: hand.weight * part, share: hand.share * part };
  });
}

/** Means weighted by `share`, which allows for card removal, as the API's own totals are. */
export function average(hands) {
  const total = sum(hands, (hand) => hand.share);
  const mean = (value) => sum(hands, (hand) => value(hand) * (total ? hand.share / total : 1 / hands.length));
  return {
    weight: sum(hands, (hand) => hand.weight),
    ev: mean((hand) => hand.ev),
    equity: mean((hand) => hand.equity),
    strategy: hands[0]?.strategy?.map((_, index) => mean((hand) => hand.strategy[index])),
  };
}
