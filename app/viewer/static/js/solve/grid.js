// A range on the 13×13 grid, by strategy, EV or equity.

import { CELLS, liveHands } from "../cards.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { HEAT_SCALE, RANGE, actionColours, bands, heat } from "../palette.js";
import { choice } from "../parts/choice.js";
import { cellAt, handGrid } from "../parts/hand-grid.js";
import { average } from "./holdings.js";

export const VIEWS = { strategy: "Strategy", ev: "EV", equity: "Equity" };

/** `preview(cell)` is told the cell under the pointer or the focus, or nothing. */
export function gridPanel(scene, preview) {
  const cells = cellsOf(scene);
  const { paint, legend } = scene.view === "strategy" ? byStrategy(scene) : byValue(scene, cells);
  const look = (name) => {
    const cell = cells.get(name);
    const pressed = name === scene.cell;
    return cell
      ? { height: scene.full ? 1 : cell.height, pressed, ...paint(cell) }
      : { pressed, description: "not in the range" };
  };
  const grid = handGrid("Hands", look, {
    onclick: ({ target }) =>
      cellAt(target) &&
      scene.choose({ cell: cellAt(target) === scene.cell ? null : cellAt(target), tab: "hands" }),
    onpointerover: ({ target, pointerType }) =>
      pointerType === "mouse" && cellAt(target) && preview(cellAt(target)),
    onpointerleave: () => preview(),
    onfocusin: ({ target }) => target.matches(":focus-visible") && preview(cellAt(target)),
    onfocusout: ({ relatedTarget }) => cellAt(relatedTarget) || preview(),
  });
  const full = h("input", {
    type: "checkbox",
    checked: scene.full,
    "data-key": "full",
    onchange: () => scene.choose({ full: full.checked ? "1" : null }),
  });
  return h(
    "section.panel.grid-panel",
    { "aria-label": "Range" },
    h(
      "div.toolbar",
      choice("switch", "Player", { oop: "OOP", ip: "IP" }, scene.player, (player) =>
        scene.choose({ player, only: null }),
      ),
      choice("switch", "View", VIEWS, scene.view, (view) => scene.choose({ view })),
      h("label.check", full, "Full cells"),
    ),
    grid,
    h(
      "div.key",
      legend,
      scene.hands.every((hand) => !hand.weight) && h("span.caution", "No hand comes this way."),
    ),
  );
}

/** The averages of each cell with a hand present. The fullest cell has a height of 1. */
function cellsOf({ hands, node }) {
  const board = node.beliefs.board.split(" ");
  const groups = new Map([...CELLS.keys()].map((name) => [name, []]));
  for (const hand of hands) groups.get(hand.cell).push(hand);
  const cells = [...groups]
    .filter(([, group]) => group.some((hand) => hand.present))
    .map(([name, group]) => ({ name, ...average(group) }));
  const fullness = (cell) => cell.weight / liveHands(cell.name, board).length;
  const most = Math.max(...cells.map(fullness));
  return new Map(cells.map((cell) => [cell.name, { ...cell, height: most ? fullness(cell) / most : 1 }]));
}

function byStrategy({ actions, only, player }) {
  const combos = (cell) => `${format.combos(cell.weight)} combos`;
  if (!actions.length) {
    return {
      paint: (cell) => ({ background: RANGE, description: combos(cell) }),
      legend: `${format.player(player)} is not to act. Heights show the range's weights.`,
    };
  }
  const colours = actionColours(actions);
  const entry = (action, index) =>
    h("span", h("i.swatch", { style: { background: colours[index] } }), format.action(action));
  if (only >= 0) {
    return {
      paint: (cell) => ({ background: colours[only], description: combos(cell) }),
      legend: ["Only the range that takes", entry(actions[only], only)],
    };
  }
  const mix = ({ strategy }) =>
    actions
      .map((action, index) => `${format.action(action)} ${format.percent(strategy[index], 0)}`)
      .join(", ");
  return {
    paint: (cell) => ({ background: bands(cell.strategy, colours), description: mix(cell) }),
    legend: actions.map(entry),
  };
}

function byValue({ view, node }, cells) {
  const values = [...cells.values()].map((cell) => cell[view]);
  const [low, high] =
    view === "equity" ? [0, 1] : [Math.min(0, ...values), Math.max(node.beliefs.pot, ...values)];
  const show = view === "equity" ? (value) => format.percent(value, 0) : (value) => format.brief(value);
  return {
    paint: (cell) => ({
      background: heat((cell[view] - low) / (high - low)),
      text: show(cell[view]),
      description: `${VIEWS[view]} ${show(cell[view])}`,
    }),
    legend: [
      view === "ev" ? "EV in chips" : "Equity",
      h("span", show(low), h("i.scale", { style: { background: HEAT_SCALE } }), show(high)),
    ],
  };
}
