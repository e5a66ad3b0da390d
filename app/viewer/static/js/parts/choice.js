// A row of radio buttons that looks like a switch or like tabs.

import { h } from "../dom.js";

/** `options` maps each value to its text. */
export function choice(look, label, options, chosen, choose) {
  const option = ([value, text]) => {
    const attributes = {
      type: "radio",
      name: label,
      value,
      checked: value === chosen,
      "data-key": `${label} ${value}`,
    };
    return h("label", h("input", { ...attributes, onchange: () => choose(value) }), h("span", text));
  };
  return h(
    `div.choice.${look}`,
    { role: "radiogroup", "aria-label": label },
    Object.entries(options).map(option),
  );
}
