// Walks a finished solve. All that is shown follows from the address.

import { rewriteAddress, solveAddress } from "../address.js";
import { CELLS, PLAYERS, isCard } from "../cards.js";
import { h, redraw } from "../dom.js";
import * as format from "../format.js";
import { message, trouble } from "../parts/message.js";
import { latestOnly } from "../timing.js";
import { gridPanel, VIEWS } from "./grid.js";
import { handsOf, markPresent, taking } from "./holdings.js";
import { overview } from "./overview.js";
import { pathStrip } from "./path.js";
import { sidePanel, tabsAt } from "./side.js";
import { Solution, wordsOf } from "./solution.js";
import { summary } from "./summary.js";

const oneOf = (value, allowed, otherwise = allowed[0]) => (allowed.includes(value) ? value : otherwise);
const startsWith = (words, start) => start.every((word, index) => word === words[index]);

export function explore(root, solve, spec, first, leaving) {
  const solution = new Solution(solve, spec);
  const orders = { hands: { name: "Equity" }, rivers: {} };
  let trail = []; // the line, and what followed it before the user stepped back
  let drawnLine = null;

  /** What the panels draw from: the node, the user's choices, and the ways to change them. */
  async function sceneFor(params, signal) {
    const beliefs = await solution.beliefs(params.line ?? "");
    const words = wordsOf(beliefs.line);
    const card = words.find(isCard);
    const carried = trail.map((word) => (card && isCard(word) ? card : word));
    const ahead = startsWith(carried, words) ? carried : words;
    const path = await solution.path(ahead);
    const node = { ...path[words.length], beliefs };
    const player = oneOf(params.player, PLAYERS, node.decision?.player ?? "oop");
    const actions = node.decision?.player === player ? node.decision.actions : [];
    const only = actions.findIndex((action) => action.id === params.only);
    const hands = handsOf(node, player);
    const tab = oneOf(params.tab, Object.keys(tabsAt(node)), node.kind === "deal" ? "rivers" : "hands");
    const rivers = tab === "rivers" && (await solution.rivers(words));
    const reports = tab === "solve" && (await solution.reports(leaving));
    signal.throwIfAborted();
    trail = ahead;
    const { view, cell, full } = params;
    return {
      ...{ solution, path, node, player, actions, only, tab, rivers, reports, orders },
      hands: markPresent(only < 0 ? hands : taking(hands, only), spec.beliefs[player]),
      view: oneOf(view, Object.keys(VIEWS)),
      cell: CELLS.has(cell) ? cell : null,
      full: Boolean(full),
      addressOf: (line, kept = {}) =>
        solveAddress(solve.id, { line: line.join(" "), view, cell, full, ...kept }),
      params,
      choose(choices) {
        const chosen = { ...params, ...choices };
        rewriteAddress(solveAddress(solve.id, chosen));
        follow({ params: chosen });
      },
    };
  }

  function draw(scene) {
    const { line } = scene.node.beliefs;
    const moved = drawnLine !== null && drawnLine !== line;
    const wasOnPath = Boolean(document.activeElement.closest(".path"));
    const side = sidePanel(scene);
    const parts = [
      h("div.top", pathStrip(scene), summary(scene)),
      overview(scene),
      gridPanel(scene, side.preview),
      side.element,
    ];
    redraw(root, h("div.explorer", { "data-kind": scene.node.kind, "data-line": line }, parts));
    if (drawnLine !== line) centre(root.querySelector(".node[aria-current]"));
    if (moved && (wasOnPath || !root.contains(document.activeElement))) {
      (
        root.querySelector("[data-kind=deal] .deck [tabindex='0']") ??
        root.querySelector(".path [data-start]")
      ).focus();
    }
    drawnLine = line;
  }

  const follow = latestOnly(leaving, async (signal, { params }) => {
    root.ariaBusy = "true";
    try {
      draw(await sceneFor(params, signal));
    } catch (error) {
      signal.throwIfAborted();
      const start = h("a.button.primary", { href: solveAddress(solve.id) }, "Go to the first decision");
      redraw(
        root,
        error.field === "line"
          ? message("That line is not in this solve", format.advice(error), start)
          : trouble(error, () => follow({ params })),
      );
    }
    root.ariaBusy = null;
  });

  follow(first);
  return follow;
}

function centre(node) {
  const strip = node.parentElement;
  strip.scrollLeft = node.offsetLeft - (strip.clientWidth - node.offsetWidth) / 2;
}
