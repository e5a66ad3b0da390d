// The line as a strip of nodes, each with its actions to click through.

import { h } from "../dom.js";
import * as format from "../format.js";
import { actionColours } from "../palette.js";
import { arrowKeys } from "../parts/arrow-keys.js";
import { card, cardRow } from "../parts/card.js";

export function pathStrip(scene) {
  const { board, spec } = scene.solution;
  const start = h(
    "div.node.street",
    h("div.node-title", board.length === 4 ? "Turn" : "River"),
    h(
      "div.node-body",
      cardRow(board),
      h("span.muted", `Pot ${format.amount(spec.pot)} · Stack ${format.amount(spec.stacks)}`),
    ),
  );
  const nodes = scene.path.map((node, depth) => nodeBox(scene, node, depth));
  const hint = nodes.length === 1 && h("p.hint", "Pick an action to follow it.");
  return arrowKeys(h("nav.path.scrolls", { "aria-label": "Line", "data-key": "path" }, start, nodes, hint));
}

function nodeBox(scene, node, depth) {
  const here = scene.node.words.length;
  const current = depth === here;
  const link = (selector, words, attributes, ...children) =>
    h(selector, { href: scene.addressOf(words, lastingTab(scene, words)), ...attributes }, children);
  const box = (...children) =>
    h("div.node", { "aria-current": current && "step", class: depth > here && "ahead" }, children);

  if (node.kind !== "decision") {
    const [title, body] = {
      deal: () => [
        "River",
        node.taken
          ? card(node.taken)
          : h("span.card.unknown", { role: "img", "aria-label": "Pick a card" }, "?"),
      ],
      fold: () => ["End", `${format.player(scene.path[depth - 1].decision.player)} folds`],
      showdown: () => ["End", "Showdown"],
    }[node.kind]();
    return box(
      link(
        "a.whole",
        node.words,
        { "data-start": current },
        h("div.node-title", title),
        h("div.node-body", body),
      ),
    );
  }
  const { player, pot, actions } = node.decision;
  const colours = actionColours(actions);
  const choices = actions.map((action, index) =>
    link(
      "a.action",
      [...node.words, action.id],
      {
        "data-action": action.id,
        "data-start": current && !index,
        "aria-current": action.id === node.taken && "true",
      },
      h("i.swatch", { style: { background: colours[index] } }),
      h("span", format.action(action)),
      h("small", format.percent(action.frequency, 0)),
    ),
  );
  return box(
    link("a.node-title", node.words, {}, format.player(player), h("small", `Pot ${format.amount(pot)}`)),
    h("div.actions", choices),
  );
}

/** The open tab stays open along the line, except where the river is to be picked. */
function lastingTab({ params, solution }, words) {
  return solution.kindAt(words) === "deal" ? {} : { tab: params.tab };
}
