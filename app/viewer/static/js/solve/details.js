// How the solve went.

import { h } from "../dom.js";
import * as format from "../format.js";
import { figures, warnings } from "../parts/message.js";
import { convergence } from "./convergence.js";
import { STOPS } from "./summary.js";

export function details({ solution: { solve, spec }, reports }) {
  const { result } = solve;
  const facts = [
    ["Outcome", STOPS[result.stop_reason] ?? result.stop_reason],
    [
      "OOP's equilibrium EV",
      result.ev_oop_bounds.map((bound) => format.chips(bound, spec.pot / 10)).join(" to "),
    ],
    ["Decisions", format.amount(result.decision_nodes)],
    ["Method", `${result.method} on the ${result.device.toUpperCase()}`],
  ];
  return [
    warnings(solve.warnings),
    figures(facts),
    convergence(reports, spec),
    h("p.hint", "Solve id ", h("code", solve.id)),
  ];
}
