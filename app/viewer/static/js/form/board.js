// The board: typed, or picked from a deck.

import { cardsIn } from "../cards.js";
import { h } from "../dom.js";
import { card, deck } from "../parts/card.js";
import { control, enter, field } from "./fields.js";

const STREETS = { 4: "Turn endgame", 5: "River endgame" };

export function boardSection() {
  const input = control("input", "board", { placeholder: "Td 9d 6h Qc" });
  const street = h("span.muted");
  const picker = deck("Board cards", (name) =>
    h("button", { type: "button", value: name, onclick: () => toggle(name) }, card(name)),
  );

  function toggle(name) {
    const cards = cardsIn(input.value);
    // A sixth card takes the river's place.
    enter(
      input,
      (cards.includes(name) ? cards.filter((other) => other !== name) : [...cards.slice(0, 4), name]).join(
        " ",
      ),
    );
  }

  function update() {
    const cards = cardsIn(input.value);
    for (const button of picker.children) button.ariaPressed = String(cards.includes(button.value));
    street.textContent = STREETS[cards.length] ?? "Pick 4 cards for a turn, 5 for a river";
  }

  return {
    update,
    element: h("section.panel.board", h("header", h("h2", "Board"), street), picker, field("Cards", input)),
  };
}
