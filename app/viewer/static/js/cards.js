// Cards, hands and the 169 cells of the grid, named as the API names them.

export const PLAYERS = ["oop", "ip"];
export const RANKS = [..."AKQJT98765432"];
export const SUITS = [..."shdc"];
export const SUIT_SYMBOLS = { s: "♠", h: "♥", d: "♦", c: "♣" };

const RISING = [...RANKS].reverse().flatMap((rank) => SUITS.map((suit) => rank + suit));

/** In the order of a spec's 1,326 weights. */
export const HANDS = RISING.flatMap((low, index) =>
  RISING.slice(index + 1).map((high) => (low[0] === high[0] ? low + high : high + low)),
);

export const cardsOf = (hand) => [hand.slice(0, 2), hand.slice(2)];
export const isCard = (word) => RISING.includes(word);
export const cardOrder = (card) => RANKS.indexOf(card[0]) * 4 + SUITS.indexOf(card[1]);

export function cellOf(hand) {
  return hand[0] + hand[2] + (hand[0] === hand[2] ? "" : hand[1] === hand[3] ? "s" : "o");
}

/** Each cell's hands, row by row. Suited hands lie above the diagonal. */
export const CELLS = new Map(
  RANKS.flatMap((down, row) =>
    RANKS.map((across, column) => [
      row === column ? down + down : row < column ? `${down}${across}s` : `${across}${down}o`,
      [],
    ]),
  ),
);
for (const hand of HANDS) CELLS.get(cellOf(hand)).push(hand);

export const liveHands = (cell, board) =>
  CELLS.get(cell).filter((hand) => !cardsOf(hand).some((card) => board.includes(card)));

/** The cards that can be made out in typed text. Judging the text is left to the service. */
export function cardsIn(text) {
  let plain = text.toLowerCase().replaceAll("10", "t");
  for (const [suit, symbol] of Object.entries(SUIT_SYMBOLS)) plain = plain.replaceAll(symbol, suit);
  return [...new Set(plain.match(/[2-9tjqka][shdc]/g))].map((card) => card[0].toUpperCase() + card[1]);
}
