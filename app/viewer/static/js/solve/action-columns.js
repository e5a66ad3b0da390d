// The table columns that show a mix of actions.

import { h } from "../dom.js";
import * as format from "../format.js";
import { actionColours, bands } from "../palette.js";

/** Rows have a `strategy`. `below(row, index)` may add a second line to an action's cell. */
export function actionColumns(actions, below = () => null) {
  if (!actions.length) return [];
  const colours = actionColours(actions);
  const column = (action, index) => ({
    name: action.id,
    heading: () => h("span.coloured", { style: { "--colour": colours[index] } }, format.action(action)),
    value: (row) => row.strategy[index],
    show: (row) => [
      h("span", { class: row.strategy[index] < 5e-4 && "unused" }, format.percent(row.strategy[index])),
      below(row, index),
    ],
  });
  const bar = {
    name: "Strategy",
    left: true,
    show: (row) => h("div.mix", { style: { background: bands(row.strategy, colours) } }),
  };
  return [bar, ...actions.map(column)];
}
