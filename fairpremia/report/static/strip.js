// A bank's estimates and their intervals on one logarithmic line, against the rate charged.

import { svg } from "./dom.js";
import { marker } from "./marks.js";
import { makeScale } from "./scales.js";

const STRIP_HEIGHT = 36;
const LANE_HEIGHT = 9;

/** One scale for all of `rows`, and the means to draw its axis and each row on it. */
export function stripPlot(panel, rows) {
  const { charged, top } = panel.rates;
  const estimates = (row) => panel.estimators.map((estimator) => panel.estimate(row, estimator));
  const values = rows.flatMap(estimates).flatMap(({ premium, upper }) => [premium, upper]);
  const floor = 10 ** Math.floor(Math.log10(charged / 2));
  const scale = makeScale({ scale: "log", floor }, [floor, charged, top, ...values], 2);
  const at = (value) => `${100 * Math.max(scale.place(value), 0)}%`;
  // These overshoot, and their cell clips them, since rows differ in height.
  const upright = (value, kind) =>
    svg("line", { class: kind, x1: at(value), x2: at(value), y1: "-200%", y2: "300%" });

  function lane({ premium, lower, upper }, n) {
    if (Number.isNaN(premium)) return null;
    const { style } = panel.estimators[n];
    const y = STRIP_HEIGHT / 2 + LANE_HEIGHT * (n - (panel.estimators.length - 1) / 2);
    const dot = marker(style, 0, 0, 3.8);
    dot.classList.toggle("off-scale", premium < floor);
    return [
      upper > floor &&
        svg("line", { class: `line ${style}`, x1: at(lower), x2: at(upper), y1: y, y2: y }),
      svg("svg", { x: at(premium), y }, dot),
    ];
  }

  const text = (value, y, label, kind) =>
    svg("text", { class: kind, x: at(value), y, "text-anchor": "middle" }, label);
  const canvas = (height, ...parts) =>
    svg("svg", { class: "strip", height, "aria-hidden": "true" }, parts);
  return {
    axis: () =>
      canvas(
        28,
        text(charged, 10, "charged", "charged"),
        top && scale.place(top) - scale.place(charged) > 0.2 && text(top, 10, "top rate"),
        scale.ticks.map(({ value, label }) => text(value, 25, label)),
      ),
    row: (row) =>
      canvas(
        STRIP_HEIGHT,
        scale.ticks.map(({ value }) => upright(value, "grid")),
        upright(charged, "line charged"),
        top && upright(top, "line top-rate"),
        estimates(row).map(lane),
      ),
  };
}
