// Writes weights as short range text. Reading range text is left to the service.

import { RANKS, liveHands } from "../cards.js";

// Lines of cells along which `first-last` can stand for a run.
const ladder = (suffix) =>
  RANKS.map((high, index) => RANKS.slice(index + 1).map((low) => high + low + suffix));
const LADDERS = [RANKS.map((rank) => rank + rank), ...ladder("s"), ...ladder("o")];

/** `weights` is by hand. Hands that `board` blocks may take any weight that makes the text shorter. */
export function rangeText(weights, board = []) {
  const scale = Math.max(1, ...Object.values(weights));
  const weightOf = (hand) => (weights[hand] ?? 0) / scale;
  const entries = [];
  for (const cells of LADDERS) {
    let run = null;
    for (const cell of cells) {
      const hands = liveHands(cell, board);
      const weight = hands.length ? weightOf(hands[0]) : 0;
      if (hands.some((hand) => weightOf(hand) !== weight)) {
        entries.push(...hands.map((hand) => ({ first: hand, weight: weightOf(hand) })));
        run = null;
      } else if (run?.weight === weight) {
        run.last = cell;
      } else {
        entries.push((run = { first: cell, weight }));
      }
    }
  }
  return entries
    .filter(({ weight }) => weight > 0)
    .map(({ first, last, weight }) => first + (last ? `-${last}` : "") + (weight === 1 ? "" : `:${weight}`))
    .join(", ");
}
