// From the form's values to a spec. Most values are named by their path in it.
// Text that cannot be read goes through as typed, so that the service's error quotes it.

import { Problem } from "../api.js";
import { PLAYERS, cardsIn } from "../cards.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export const streetsOf = (board) => (cardsIn(board).length === 5 ? ["river"] : ["turn", "river"]);

export function toSpec(values) {
  const stacks = [...new Set([values["stacks[0]"], values["stacks[1]"]].map(number))].filter((stack) => stack !== undefined);
  const spec = {
    board: values.board,
    pot: number(values.pot),
    stacks: stacks.length > 1 ? stacks : stacks[0],
    min_bet: number(values.min_bet),
    beliefs: { oop: values["beliefs.oop"], ip: values["beliefs.ip"] },
    bet_abstraction: values.sizes === "custom" ? abstraction(values) : values.sizes,
    solver: {
      method: values["solver.method"],
      target_exploitability_pct: number(values["solver.target_exploitability_pct"]),
      time_limit_s: number(values["solver.time_limit_s"]),
    },
  };
  return values.extra.trim() ? merge(spec, extra(values.extra)) : spec;
}

function number(text) {
  const plain = text.trim();
  return NUMBER.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : plain || undefined;
}

const sizes = (text) => text.split(/[\s,]+/).filter(Boolean);

function abstraction(values) {
  const menu = (section) => {
    const [bets, raises, cap] = ["bets", "raises", "max_raises"].map((key) => values[`bet_abstraction.${section}.${key}`]);
    return { bets: sizes(bets), raises: raises.includes(";") ? raises.split(";").map(sizes) : sizes(raises), max_raises: number(cap) };
  };
  const menus = (street) =>
    values.apart ? Object.fromEntries(PLAYERS.map((player) => [player, menu(`${street}.${player}`)])) : menu(street);
  const streets = Object.fromEntries(streetsOf(values.board).map((street) => [street, menus(street)]));
  const donks = values["bet_abstraction.river.donks"].trim();
  if (streets.turn && donks) streets.river.donks = donks.toLowerCase() === "none" ? [] : sizes(donks);
  return streets;
}

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

function extra(text) {
  let parsed;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new Problem(422, `This is not JSON: ${error.message}`, "extra");
  }
  if (!isObject(parsed)) throw new Problem(422, 'Give an object, like {"chip": 0.5}.', "extra");
  return parsed;
}

function merge(base, over) {
  if (!isObject(base) || !isObject(over)) return over;
  return { ...base, ...Object.fromEntries(Object.entries(over).map(([key, value]) => [key, merge(base[key], value)])) };
}
