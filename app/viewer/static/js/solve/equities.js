// Both ranges' equities, from the weakest hand to the strongest.

import { PLAYERS } from "../cards.js";
import * as format from "../format.js";
import { chart, linearAxis } from "../parts/chart.js";
import { handsOf } from "./holdings.js";

export function equities({ node }) {
  const series = PLAYERS.map((player, index) => {
    let below = 0;
    const hands = handsOf(node, player)
      .filter((hand) => hand.share > 1e-6)
      .sort((one, other) => one.equity - other.equity);
    const points = hands.flatMap(({ share, equity }) => [
      [below, equity],
      [(below += share), equity],
    ]);
    return { name: format.player(player), style: index ? "second" : "first", points };
  });
  const axis = (title) => linearAxis(title, 1, (share) => format.percent(share, 0));
  return chart(
    "Equity distributions of both ranges",
    axis("Share of the range, weakest first"),
    axis("Equity"),
    series,
  );
}
