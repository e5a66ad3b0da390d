// The tabs beside the grid.

import { isCard } from "../cards.js";
import { fill, h } from "../dom.js";
import { choice } from "../parts/choice.js";
import { details } from "./details.js";
import { equities } from "./equities.js";
import { handTable } from "./hands.js";
import { riverReport } from "./rivers.js";

const CONTENTS = { hands: handTable, equity: equities, rivers: riverReport, solve: details };

export function tabsAt({ kind, words }) {
  const hasRivers = kind === "deal" || words.some(isCard);
  return { hands: "Hands", equity: "Equities", ...(hasRivers && { rivers: "Rivers" }), solve: "Solve" };
}

export function sidePanel(scene) {
  const settled = CONTENTS[scene.tab](scene);
  const body = h("div.tab-body", { "data-tab": scene.tab }, settled);
  let previewed;

  function preview(cell) {
    const wanted = cell === scene.cell || !scene.hands.some((hand) => hand.cell === cell) ? undefined : cell;
    if (scene.tab !== "hands" || wanted === previewed) return;
    previewed = wanted;
    fill(body, wanted ? handTable({ ...scene, cell: wanted }, { passing: true }) : settled);
  }

  const tabs = choice("tabs", "Details", tabsAt(scene.node), scene.tab, (tab) => scene.choose({ tab }));
  return { preview, element: h("section.panel.side", { "aria-label": "Details" }, tabs, body) };
}
