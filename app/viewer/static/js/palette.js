// Colours that differ in lightness or along blue–yellow, which colour-blind readers see too.

const FOLD = "#3f55cf";
const PASSIVE = "#31b0a0";
const WAGERS = ["#fff3c4", "#f8c64c", "#e06a26", "#a51f48", "#621450"]; // smallest to largest
const HEAT = ["#3a2560", "#35558c", "#23878c", "#5cae5c", "#c9c22f"];
const SHIFT = ["#a34e0b", "#262c38", "#2963c0"];

export const RANGE = "#64779c";

function blend(stops, position) {
  const place = Math.min(Math.max(position, 0), 1) * (stops.length - 1);
  const index = Math.min(Math.floor(place), stops.length - 2);
  const channel = (stop, at) => parseInt(stop.slice(at, at + 2), 16);
  const mixed = [1, 3, 5].map((at) => {
    const [from, to] = [channel(stops[index], at), channel(stops[index + 1], at)];
    return Math.round(from + (to - from) * (place - index));
  });
  return `rgb(${mixed.join(" ")})`;
}

export function actionColours(actions) {
  const wagers = actions.filter((action) => action.to !== undefined);
  // Up to three sizes take the scale's strong middle; seven need the whole of it.
  const span = Math.min(Math.max((wagers.length + 1) / 8, 0.5), 1);
  return actions.map((action) => {
    if (action.to === undefined) return action.type === "fold" ? FOLD : PASSIVE;
    const offset = wagers.length > 1 ? wagers.indexOf(action) / (wagers.length - 1) - 0.5 : 0;
    return blend(WAGERS, 0.5 + span * offset);
  });
}

/** From 0 to 1. */
export const heat = (position) => blend(HEAT, position);
export const HEAT_SCALE = `linear-gradient(to right, ${HEAT.join(", ")})`;
/** From -1 to 1. */
export const shift = (position) => blend(SHIFT, (position + 1) / 2);

/** A background of side-by-side bands, as wide as their shares. */
export function bands(shares, colours) {
  let edge = 0;
  const stops = shares.map(
    (share, index) => `${colours[index]} ${edge.toFixed(2)}% ${(edge += 100 * share).toFixed(2)}%`,
  );
  return `linear-gradient(to right, ${stops.join(", ")})`;
}
