// From the form's values to a spec. Most values are named by their path in it.
// Cards, ranges and sizes go as typed, for the service to judge.

import { Problem } from "../api.js";
import { PLAYERS, cardsIn } from "../cards.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export const streetsOf = (board) => (cardsIn(board).length === 5 ? ["river"] : ["turn", "river"]);

export function toSpec(values) {
  const pot = number(values, "pot");
  const stacks = [...new Set([0, 1].map((index) => number(values, `stacks[${index}]`)))].filter(
    (stack) => stack !== undefined,
  );
  const spec = {
    board: values.board,
    pot,
    stacks: stacks.length > 1 ? stacks : stacks[0],
    min_bet: number(values, "min_bet"),
    beliefs: { oop: values["beliefs.oop"], ip: values["beliefs.ip"] },
    bet_abstraction: values.sizes === "custom" ? abstraction(values) : values.sizes,
    solver: {
      method: values["solver.method"],
      target_exploitability_pct: number(values, "solver.target_exploitability_pct"),
      time_limit_s: number(values, "solver.time_limit_s"),
    },
  };
  return values.extra.trim() ? merge(spec, extra(values.extra)) : spec;
}

function number(values, name) {
  const text = values[name].trim();
  if (!text) return undefined;
  if (NUMBER.test(text) && Number.isFinite(Number(text))) return Number(text);
  throw new Problem(
    422,
    `${name}: '${text.slice(0, 60)}' is not a plain number; write one like 1200 or 0.5`,
    name,
  );
}

const sizes = (text) => text.split(/[\s,]+/).filter(Boolean);

function abstraction(values) {
  const menu = (section) => {
    const [bets, raises] = ["bets", "raises"].map((key) => values[`bet_abstraction.${section}.${key}`]);
    return {
      bets: sizes(bets),
      raises: raises.includes(";") ? raises.split(";").map(sizes) : sizes(raises),
      max_raises: number(values, `bet_abstraction.${section}.max_raises`),
    };
  };
  const menus = (street) =>
    values.apart
      ? Object.fromEntries(PLAYERS.map((player) => [player, menu(`${street}.${player}`)]))
      : menu(street);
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
  return {
    ...base,
    ...Object.fromEntries(Object.entries(over).map(([key, value]) => [key, merge(base[key], value)])),
  };
}
