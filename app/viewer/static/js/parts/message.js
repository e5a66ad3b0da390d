// Whole-page and inline messages.

import { h } from "../dom.js";
import * as format from "../format.js";

const TITLES = { 0: "No connection", 401: "An API key is needed", 404: "This solve is not here" };

export function message(title, text, ...buttons) {
  return h("section.panel.message", h("h2", title), h("p.muted", text), h("div.buttons", buttons));
}

export function trouble(error, retry) {
  const text = error.status === 401 ? "Enter it with the API key button above." : format.advice(error);
  const panel = message(
    TITLES[error.status] ?? "Something went wrong",
    text,
    h("button", { onclick: retry }, "Try again"),
    h("a.button", { href: "#/solves" }, "Recent solves"),
  );
  panel.role = "alert";
  return panel;
}

export const warnings = (texts) => texts.map((text) => h("p.warning", text));

/** A row of named figures, from `[name, value]` pairs. */
export function figures(pairs) {
  return h(
    "dl.figures",
    pairs.map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );
}
