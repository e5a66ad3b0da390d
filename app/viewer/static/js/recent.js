// The list of recent solves.

import { solveAddress } from "./address.js";
import * as api from "./api.js";
import { h, redraw } from "./dom.js";
import * as format from "./format.js";
import { cardRow } from "./parts/card.js";
import { message } from "./parts/message.js";
import { table } from "./parts/table.js";
import { pause } from "./timing.js";

const REFRESH_MS = 2000;
const when = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});

const COLUMNS = [
  {
    name: "Board",
    show: (solve) =>
      h("a", { href: solveAddress(solve.id), "data-key": solve.id }, cardRow(solve.board.split(" "))),
  },
  {
    name: "Status",
    left: true,
    show: ({ status }) => h("span.status", { "data-status": status }, format.capital(status)),
  },
  { name: "Pot", value: (solve) => solve.pot, format: format.amount },
  { name: "Stack", value: (solve) => solve.stacks, format: format.amount },
  { name: "Method", show: (solve) => solve.method },
  {
    name: "Exploitability",
    value: (solve) => solve.progress.exploitability_pct,
    format: format.exploitability,
  },
  { name: "Time", value: (solve) => solve.progress.elapsed_s, format: format.seconds },
  { name: "Posted", value: (solve) => Date.parse(solve.created_at), format: when.format },
];

export async function recentPage(root, _, signal) {
  const order = {};
  for (;;) {
    const solves = await api.recent(signal);
    redraw(root, solves.length ? list(solves, order) : empty());
    if (!solves.some(({ status }) => status === "queued" || status === "running")) return;
    await pause(REFRESH_MS, signal);
  }
}

function list(solves, order) {
  return h(
    "section.panel.narrow.recent",
    h("h2", "Recent solves"),
    h("p.muted", "Everything posted to this service that is still in its cache, by bots too."),
    table("Recent solves", COLUMNS, solves, order),
  );
}

function empty() {
  return message(
    "No solves yet",
    "Solves are listed here as they are posted, from the form or by a bot.",
    h("a.button.primary", { href: "#/" }, "New solve"),
  );
}
