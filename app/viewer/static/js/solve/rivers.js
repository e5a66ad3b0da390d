// What each river card changes: a deck to pick from, and a table.

import { PLAYERS, cardOrder, isCard } from "../cards.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { shift } from "../palette.js";
import { card, deck } from "../parts/card.js";
import { table } from "../parts/table.js";
import { actionColumns } from "./action-columns.js";
import { sum } from "./holdings.js";

export function riverReport(scene) {
  const { rivers: report, player, node } = scene;
  const mean = sum(report.rivers, (river) => river.ev[player]) / report.rivers.length;
  const rivers = report.rivers
    .map((river) => ({
      ...river,
      change: river.ev[player] - mean,
      strategy: river.actions.map(({ frequency }) => frequency),
    }))
    .sort((one, other) => cardOrder(one.card) - cardOrder(other.card));
  const dealt = node.words.find(isCard);
  // On the river the report stays open, to compare cards; where the card falls, picking one moves on.
  const addressOf = (name) =>
    dealt
      ? scene.addressOf(
          node.words.map((word) => (word === dealt ? name : word)),
          { tab: "rivers", player: scene.params.player },
        )
      : scene.addressOf([...node.words, name]);
  const mixes = report.player ? ` The mixes are ${format.player(report.player)}'s.` : "";
  return [
    picker(rivers, report.pot, dealt, addressOf),
    h(
      "p.hint",
      `Under each card: ${format.player(player)}'s EV against the mean of all rivers, ${format.chips(mean, report.pot)}.${mixes}`,
    ),
    table("River cards", columns(scene, addressOf), rivers, scene.orders.rivers, (river) => ({
      "data-river": river.card,
      "aria-current": river.card === dealt && "true",
    })),
  ];
}

function picker(rivers, pot, dealt, addressOf) {
  const widest = Math.max(pot / 1000, ...rivers.map((river) => Math.abs(river.change)));
  return deck("River card", (name) => {
    const river = rivers.find((entry) => entry.card === name);
    if (!river) return h("button", { disabled: true }, card(name));
    return h(
      "button",
      {
        value: name,
        style: { background: shift(river.change / widest) },
        "aria-pressed": String(name === dealt),
        "data-key": `river ${name}`,
        onclick: () => (location.hash = addressOf(name)),
      },
      card(name),
      h("small", format.briefChange(river.change, pot)),
    );
  });
}

function columns({ rivers: { rivers, pot }, player }, addressOf) {
  // The deck is the keyboard's way to a card, so these links are no tab stops.
  const link = (river) => h("a", { href: addressOf(river.card), tabindex: -1 }, card(river.card));
  const ev = (name) => ({
    name: `${format.player(name)} EV`,
    value: (river) => river.ev[name],
    format: (value) => format.chips(value, pot),
  });
  return [
    {
      name: "River",
      rising: true,
      value: (river) => cardOrder(river.card),
      show: link,
    },
    ...actionColumns(rivers[0].actions),
    ...PLAYERS.map(ev),
    {
      name: `${format.player(player)} equity`,
      value: (river) => river.equity[player],
      format: format.percent,
    },
  ];
}
