// A line chart. The lines stretch with their box, and the labels are HTML so that they do not.

import { h, svg } from "../dom.js";

/** An axis is `{title, place(value) -> 0..1, ticks, format}`; a series is `{name, style, points: [[x, y]]}`. */
export function chart(label, x, y, series) {
  const left = (value) => 100 * x.place(value);
  const top = (value) => 100 - 100 * y.place(value);
  const rule = (x1, y1, x2, y2) => svg("line", { x1, y1, x2, y2 });
  const curve = ({ style, points }) => {
    const places = points.map(([across, up]) => `${left(across).toFixed(2)},${top(up).toFixed(2)}`);
    // A lone point is doubled, so that its round cap shows.
    return svg("polyline", { class: style, points: [...places, ...places.slice(-1)].join(" ") });
  };
  const plot = h(
    "div.plot",
    { role: "img", "aria-label": label },
    svg(
      "svg",
      { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
      x.ticks.map((tick) => rule(left(tick), 0, left(tick), 100)),
      y.ticks.map((tick) => rule(0, top(tick), 100, top(tick))),
      series.map(curve),
    ),
    x.ticks.map((tick) => h("span.x-tick", { style: { left: `${left(tick)}%` } }, x.format(tick))),
    y.ticks.map((tick) => h("span.y-tick", { style: { top: `${top(tick)}%` } }, y.format(tick))),
  );
  const legend = series.map(({ name, style }) => h("span.legend", { class: style }, name));
  return h(
    "figure.chart",
    h("figcaption", h("span.title", y.title), legend),
    plot,
    h("div.x-title", x.title),
  );
}

/** From 0 to a round number at or above `most`. */
export function linearAxis(title, most, format) {
  const unit = 10 ** Math.floor(Math.log10(most / 5));
  const step = unit * [1, 2, 5, 10].find((factor) => unit * factor * 5 >= most * 0.999);
  const steps = Math.ceil((most / step) * 0.999);
  const ticks = Array.from({ length: steps + 1 }, (_, index) => index * step);
  return { title, format, ticks, place: (value) => value / (steps * step) };
}

/** Whole powers of ten around positive `values`. */
export function logAxis(title, values, format) {
  const low = Math.ceil(Math.log10(Math.min(...values))) - 1;
  const high = Math.max(Math.ceil(Math.log10(Math.max(...values))), low + 2);
  const stride = Math.ceil((high - low) / 6);
  const ticks = Array.from(
    { length: Math.floor((high - low) / stride) + 1 },
    (_, index) => 10 ** (high - index * stride),
  );
  return { title, format, ticks, place: (value) => (Math.log10(value) - low) / (high - low) };
}
