// One player's hands at a node, and their averages.

import { HANDS, cellOf } from "../cards.js";

// Solvers leave such traces of actions that they have given up.
const TRACE = 5e-4;
const PLACES = new Map(HANDS.map((hand, place) => [hand, place]));

export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

/** Equity realisation: EV over the equity's share of the pot. It has no meaning without equity. */
export const realisation = ({ ev, equity }, pot) => (equity > 1e-9 ? ev / (equity * pot) : NaN);

/** A player's hands as the API gives them, each with its `name` and `cell`. */
export function handsOf({ beliefs, decision }, player) {
  const source = decision?.player === player ? decision : beliefs.players[player];
  return Object.entries(source.hands).map(([name, hand]) => ({ ...hand, name, cell: cellOf(name) }));
}

/** The part of a range that takes the action at `index`. */
export function taking(hands, index) {
  return hands.map((hand) => {
    const part = hand.strategy[index];
    return { ...hand, weight: hand.weight * part, share: hand.share * part, ev: hand.action_ev[index] };
  });
}

/**
 * Marks the hands that are `present`. Each is measured against its own starting weight, so that a small
 * belief is never taken for a trace. Where no hand comes this way, all are shown.
 */
export function markPresent(hands, startingWeights) {
  const played = (hand) => hand.weight / startingWeights[PLACES.get(hand.name)];
  const least = TRACE * Math.max(0, ...hands.map(played));
  return hands.map((hand) => ({ ...hand, present: least ? played(hand) > least : hand.share > 0 }));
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
