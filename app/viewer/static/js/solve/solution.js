// A finished solve's nodes, fetched as they are visited and then kept.

import * as api from "../api.js";
import { isCard } from "../cards.js";

const KEPT_REPLIES = 200;

export const wordsOf = (line) => line.split(" ").filter(Boolean);

export class Solution {
  #replies = new Map();

  constructor(solve, spec) {
    this.solve = solve;
    this.spec = spec;
    this.board = spec.board.split(" ");
  }

  /** Both ranges at any node. The reply spells the line canonically, as the other methods need it. */
  beliefs(line) {
    return this.#keep(`beliefs ${line}`, () => api.beliefs(this.solve.id, line));
  }

  /** The node after `words`, on every river card. */
  rivers(words) {
    const line = words.map((word) => (isCard(word) ? "*" : word)).join(" ");
    return this.#keep(`rivers ${line}`, () => api.rivers(this.solve.id, line));
  }

  reports(signal) {
    return this.#keep("reports", async () => {
      const reports = [];
      for await (const { name, data } of api.events(this.solve.id, signal))
        if (name === "progress") reports.push(data);
      return reports;
    });
  }

  /** Every node from the root to the end of `words`, as `{kind, words, taken, decision?}`. */
  async path(words) {
    const nodes = await Promise.all([...words, null].map((_, depth) => this.#node(words.slice(0, depth))));
    return nodes.map((node, depth) => ({ ...node, taken: words[depth] }));
  }

  /** What the words alone tell: after an all-in on the turn, the river's "decision" is a showdown. */
  kindAt(words) {
    const dealt = words.findIndex(isCard);
    const street = words.slice(dealt + 1);
    if (street.at(-1) === "f") return "fold";
    if (street.at(-1) !== "c" && street.join(" ") !== "x x") return "decision";
    return this.board.length === 4 && dealt < 0 ? "deal" : "showdown";
  }

  async #node(words) {
    const [kind, line] = [this.kindAt(words), words.join(" ")];
    if (kind !== "decision") return { kind, words };
    if (isCard(words.at(-1)) && (await this.beliefs(line)).stacks[0] === 0)
      return { kind: "showdown", words };
    return {
      kind,
      words,
      decision: await this.#keep(`strategy ${line}`, () => api.strategy(this.solve.id, line)),
    };
  }

  #keep(key, fetch) {
    if (!this.#replies.has(key)) {
      if (this.#replies.size >= KEPT_REPLIES) this.#replies.delete(this.#replies.keys().next().value);
      const forget = (error) => {
        this.#replies.delete(key);
        throw error;
      };
      this.#replies.set(key, fetch().catch(forget));
    }
    return this.#replies.get(key);
  }
}
