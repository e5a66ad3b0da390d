// The curve of exploitability against time.

import { h } from "../dom.js";
import * as format from "../format.js";
import { chart, linearAxis, logAxis } from "../parts/chart.js";

const FLOOR_PCT = 1e-12; // stands for 0 on the log scale

export function convergence(reports, { solver }) {
  // A report repeats the last measurement until the solver makes another.
  const points = reports
    .filter(
      ({ exploitability_pct: pct }, index) => pct !== null && pct !== reports[index - 1]?.exploitability_pct,
    )
    .map((report) => [report.elapsed_s, Math.max(report.exploitability_pct, FLOOR_PCT)]);
  if (!points.length) return h("p.chart.blank", "No exploitability has been measured yet.");
  const target = solver.target_exploitability_pct ?? (solver.method === "lp" ? 1e-6 : 0.1);
  const time = linearAxis("Time", Math.max(reports.at(-1).elapsed_s, 1e-3), (value) =>
    value > 0 && value < 1 ? format.seconds(value) : `${format.amount(value)} s`,
  );
  const series = [{ name: "Reached", style: "first", points }];
  if (target > 0)
    series.push({
      name: "Target",
      style: "second",
      points: [
        [0, target],
        [time.ticks.at(-1), target],
      ],
    });
  const levels = series.flatMap((line) => line.points.map(([, level]) => level));
  return chart(
    "Exploitability over time",
    time,
    logAxis("Exploitability, % of pot", levels, format.significant),
    series,
  );
}
