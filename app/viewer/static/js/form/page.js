// The form: its draft, its estimate, and posting it.

import { rewriteAddress, solveAddress } from "../address.js";
import * as api from "../api.js";
import { PLAYERS } from "../cards.js";
import { fill, h } from "../dom.js";
import * as format from "../format.js";
import { copyButton } from "../parts/copy-button.js";
import { figures } from "../parts/message.js";
import { tab } from "../storage.js";
import { latestOnly, pause } from "../timing.js";
import { boardSection } from "./board.js";
import { curlCommand } from "./curl.js";
import { EXAMPLES } from "./examples.js";
import { readValues, showProblem, writeValues } from "./fields.js";
import { fromSpec } from "./from-spec.js";
import { rangeSection } from "./range.js";
import { chipsSection, solverSection } from "./settings.js";
import { sizesSection } from "./sizes.js";
import { toSpec } from "./to-spec.js";

const TYPING_MS = 300;

export async function formPage(root, { params }, leaving) {
  const first = await firstValues(params.from, leaving);
  const sections = [
    boardSection(),
    chipsSection(),
    ...PLAYERS.map((player) => rangeSection(player, leaving)),
    sizesSection(),
    solverSection(),
  ];
  const [board, chips, oop, ip, sizes, solver] = sections.map(({ element }) => element);
  const command = h("pre.scrolls", { tabindex: 0, role: "region", "aria-label": "curl command" });
  const outlook = h("div.outlook", { role: "status" });
  const file = h("input", { type: "file", hidden: true, onchange: () => post(() => file.files[0], false) });
  const form = h(
    "form.spec",
    { novalidate: true, oninput: ({ target }) => target.name && changed(), onsubmit: submit },
    h(
      "div.starters",
      h("span.muted", "Examples"),
      Object.entries(EXAMPLES).map(([name, values]) =>
        h("button", { type: "button", onclick: () => load(values) }, name),
      ),
      h(
        "button.last",
        { type: "button", title: "A JSON spec or a Libratus file", onclick: () => file.click() },
        "Solve a file…",
      ),
      file,
    ),
    h("div.stack.table-side", board, chips, sizes),
    oop,
    ip,
    solver,
    h(
      "section.panel.command",
      h(
        "header",
        h("h2", "The same request with curl"),
        copyButton("Copy", () => command.textContent),
      ),
      command,
    ),
    h("div.launch", outlook, h("button.primary", "Solve")),
  );

  function report(problem) {
    const input = showProblem(form, problem);
    const pointer =
      input && h("button.link", { type: "button", onclick: () => input.focus() }, "Show the field");
    fill(outlook, h("p.error", input ? format.advice(problem) : problem.message), pointer);
    return input;
  }

  const estimate = latestOnly(leaving, async (signal, values) => {
    outlook.ariaBusy = "true";
    await pause(TYPING_MS, signal);
    try {
      const size = await api.estimate(toSpec(values), signal);
      if (size.refusal) throw new api.Problem(422, size.refusal, size.refusal.match(/^([\w.]+): /)?.[1]);
      showProblem(form, null);
      fill(outlook, sizeFigures(size));
    } catch (problem) {
      signal.throwIfAborted();
      report(problem);
    }
    outlook.ariaBusy = null;
    showCommand(values); // by now it is known whether the service wants a key
  });

  function showCommand(values) {
    try {
      command.textContent = curlCommand(toSpec(values));
    } catch {
      command.textContent = ""; // the estimate says why
    }
  }

  function changed() {
    const values = readValues(form);
    tab.set("draft", { values });
    for (const section of sections) section.update?.(values);
    showCommand(values);
    estimate(values);
  }

  function load(values) {
    writeValues(form, values);
    changed();
  }

  function submit(event) {
    event.preventDefault();
    post(() => JSON.stringify(toSpec(readValues(form))), true);
  }

  async function post(body, fromForm) {
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    try {
      const { id } = await api.submit(body());
      if (fromForm) tab.set("draft", { values: readValues(form), id });
      if (!leaving.aborted) location.hash = solveAddress(id);
    } catch (problem) {
      if (fromForm) report(problem)?.focus();
      else fill(outlook, h("p.error", `${file.files[0].name}: ${problem.message}`));
    }
    file.value = "";
    form.ariaBusy = null;
  }

  root.append(form);
  load(first);
}

/** The draft keeps the user's own spelling of a solve; any other solve is rebuilt from its spec. */
async function firstValues(id, signal) {
  const draft = tab.get("draft");
  const values =
    id && id !== draft?.id ? fromSpec(await api.spec(id, signal)) : (draft?.values ?? EXAMPLES.Turn);
  if (id) rewriteAddress("#/");
  return values;
}

function sizeFigures(size) {
  return figures([
    ["Decisions", format.amount(size.decision_nodes)],
    ["Hands", `${format.amount(size.hands.oop)} × ${format.amount(size.hands.ip)}`],
    ["Sequences", format.amount(size.sequences)],
    ["Memory", format.bytes(size.memory_bytes)],
  ]);
}
