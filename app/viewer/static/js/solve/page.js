// A solve: its progress while it runs, then its strategies.

import * as api from "../api.js";
import { explore } from "./explorer.js";
import { watch } from "./progress.js";

export async function solvePage(root, address, leaving) {
  const [first, spec] = await Promise.all([api.solve(address.id, leaving), api.spec(address.id, leaving)]);
  document.title = `${spec.board} · Endgame solver`;
  const solve = first.status === "done" ? first : await watch(root, first, spec, leaving);
  return solve.status === "done" ? explore(root, solve, spec, address, leaving) : null;
}
