// Playing cards, singly and as a deck to pick from. Suits show by shape as well as colour.

import { RANKS, SUITS, SUIT_SYMBOLS } from "../cards.js";
import { h } from "../dom.js";
import { arrowKeys } from "./arrow-keys.js";

const SUIT_NAMES = { s: "spades", h: "hearts", d: "diamonds", c: "clubs" };
const AS_TEXT = "\ufe0e"; // or phones draw the suit as an emoji

export function card(name) {
  const [rank, suit] = name;
  return h(
    "span.card",
    { "data-card": name, role: "img", "aria-label": `${rank} of ${SUIT_NAMES[suit]}` },
    rank,
    h("span", SUIT_SYMBOLS[suit] + AS_TEXT),
  );
}

export const cardRow = (names) => h("span.cards", names.map(card));

/** `tile(card)` makes each of the 52 buttons. */
export function deck(label, tile) {
  const tiles = SUITS.flatMap((suit) => RANKS.map((rank) => tile(rank + suit)));
  return arrowKeys(h("div.deck", { role: "toolbar", "aria-label": label }, tiles));
}
