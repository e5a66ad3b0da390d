// The form's plain sections: the chips and the solver's settings.

import { h } from "../dom.js";
import { control, field, numberFields, selectField } from "./fields.js";

const METHODS = {
  dcfr: "Discounted CFR (fastest)",
  lp: "Linear program (exact)",
  deterministic: "Best pure strategy",
  "cfr+": "CFR+",
  lcfr: "Linear CFR",
  mccfr: "Monte Carlo CFR",
  egt: "Excessive gap technique",
  "mirror-prox": "Mirror prox",
  lpsparse: "LPsparse",
  "interior-point": "Interior point",
};

export function chipsSection() {
  const fields = numberFields(
    ["Pot", "pot"],
    ["Min bet", "min_bet", "1 chip"],
    ["OOP stack", "stacks[0]"],
    ["IP stack", "stacks[1]"],
  );
  return { element: h("section.panel.chips", h("h2", "Chips"), fields) };
}

export function solverSection() {
  const extra = control("textarea", "extra", {
    rows: 3,
    placeholder: '{"chip": 0.5, "solver": {"max_iterations": 500}}',
  });
  const more = h(
    "details",
    h("summary", "Locks and other settings"),
    field("JSON to merge into the spec", extra),
  );
  const element = h(
    "section.panel.solver",
    h("h2", "Solver"),
    selectField("Method", "solver.method", METHODS),
    numberFields(
      ["Target exploitability, % of pot", "solver.target_exploitability_pct", "Default"],
      ["Time limit, seconds", "solver.time_limit_s", "Default"],
    ),
    more,
  );
  return { element, update: (values) => (more.open ||= Boolean(values.extra)) };
}
