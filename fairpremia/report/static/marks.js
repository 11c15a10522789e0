// Each estimator has a shape as well as a colour, for print and for colour-blind readers.

import { svg } from "./dom.js";

const SHAPES = {
  "series-2": "M-.9 -.9H.9V.9H-.9Z",
  "series-3": "M0 -1.25L1.25 0L0 1.25L-1.25 0Z",
};
const CIRCLE = "M-1 0A1 1 0 0 0 1 0A1 1 0 0 0 -1 0";

export function marker(style, x, y, radius) {
  const transform = `translate(${x} ${y}) scale(${radius})`;
  return svg("path", {
    class: `marker ${style}`,
    d: SHAPES[style.split(" ")[0]] ?? CIRCLE,
    transform,
  });
}

/** A legend's sample of a series. `mark` is as in charts.py. */
export function swatch(style, mark = "dots") {
  const width = mark === "dots" ? 10 : 18;
  return svg(
    "svg",
    { class: "swatch", width, height: 10, "aria-hidden": "true" },
    mark === "year_bars" && svg("path", { class: `marker ${style}`, d: "M3 0H15V10H3Z" }),
    mark !== "dots" && svg("path", { class: `line ${style}`, d: `M0 5H${width}` }),
    mark.endsWith("dots") && marker(style, width / 2, 5, 3.5),
  );
}
