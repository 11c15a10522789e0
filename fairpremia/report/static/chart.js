// Draw a chart, as charts.py describes one, and draw it again whenever its width changes.

import { html, note, put, svg } from "./dom.js";
import { shortDate, significant } from "./format.js";
import { marker, swatch } from "./marks.js";
import { makeScale } from "./scales.js";

const MARGIN = { top: 24, right: 18, bottom: 38, left: 50 };
const YEAR_MS = 365 * 86_400_000;

/** Draw `chart` in `figure`, in place of any that was there. */
export function drawChart(figure, chart) {
  const toNumber = chart.x.scale === "date" ? Date.parse : Number;
  const series = chart.series
    .map((one) => ({ ...one, points: pointsOf(one, toNumber) }))
    .filter((one) => one.points.some(hasValue));
  const caption = figure.querySelector("figcaption");
  if (!series.length) return put(figure, caption, note("Nothing to draw."));

  const keys = series.map((one) => html("span", {}, swatch(one.style, one.mark), one.label));
  if (chart.charged_bp) keys.push(html("span", {}, swatch("charged", "line"), "Charged"));
  const canvas = html("div", { class: "canvas" });
  put(figure, caption, canvas, html("div", { class: "legend" }, keys));

  const draw = () => canvas.clientWidth && put(canvas, picture(chart, series, canvas));
  draw();
  new ResizeObserver(draw).observe(canvas);
}

function pointsOf(series, toNumber) {
  return series.x.map((x, i) => ({
    x: toNumber(x),
    y: series.y[i] ?? NaN,
    lower: series.lower?.[i] ?? NaN,
    upper: series.upper?.[i] ?? NaN,
  }));
}

function hasValue(point) {
  return Number.isFinite(point.y);
}

function picture(chart, series, { clientWidth: width, clientHeight: height }) {
  const rule = chart.charged_bp ?? NaN;
  const box = {
    width: width - MARGIN.left - MARGIN.right,
    height: height - MARGIN.top - MARGIN.bottom,
  };
  const points = series.flatMap((one) => one.points);
  const heights = [rule, ...points.flatMap((point) => [point.y, point.lower, point.upper])];
  const across = makeScale(
    chart.x,
    series.flatMap(({ mark, points }) =>
      points.flatMap(({ x }) => (mark === "year_bars" ? [x - YEAR_MS, x] : [x])),
    ),
    Math.max(3, box.width / 70),
  );
  const up = makeScale(chart.y, heights, 6);
  const x = (value) => box.width * across.place(value);
  const y = (value) => box.height * (1 - up.place(value));

  const readout = svg("g", { class: "readout" });
  const onpointermove = (event) => {
    const corner = event.currentTarget.getBoundingClientRect();
    const pointer = [event.clientX - corner.x - MARGIN.left, event.clientY - corner.y - MARGIN.top];
    readout.replaceChildren(...nearestPoint(chart, series, pointer, x, y, box));
  };
  const onpointerleave = () => readout.replaceChildren();
  const attributes = { viewBox: `0 0 ${width} ${height}`, role: "img" };
  return svg(
    "svg",
    { ...attributes, "aria-label": chart.title, onpointermove, onpointerleave },
    svg("text", { x: 0, y: 12 }, chart.y.label),
    svg(
      "g",
      { transform: `translate(${MARGIN.left} ${MARGIN.top})` },
      axes(chart, across.ticks, up.ticks, x, y, box),
      chart.marked_date &&
        svg("path", { class: "marked", d: `M${x(Date.parse(chart.marked_date))} 0V${box.height}` }),
      // An inner picture clips the lines that fall through a logarithmic axis's floor.
      svg(
        "svg",
        box,
        series.map((one) => strokes(one, x, y)),
      ),
      rule > 0 && svg("path", { class: "line charged", d: `M0 ${y(rule)}H${box.width}` }),
      series.map((one) => dots(one, x, y, box)),
      readout,
    ),
  );
}

function axes(chart, xTicks, yTicks, x, y, box) {
  const below = (offset) => ({ y: box.height + offset, "text-anchor": "middle" });
  return [
    yTicks.map(({ value, label }) => [
      svg("path", { class: value ? "grid" : "axis", d: `M0 ${y(value)}H${box.width}` }),
      svg("text", { x: -7, y: y(value) + 4, "text-anchor": "end" }, label),
    ]),
    xTicks.map(({ value, label }) => [
      svg("path", { class: "axis", d: `M${x(value)} ${box.height}v4` }),
      svg("text", { x: x(value), ...below(17) }, label),
    ]),
    chart.x.scale !== "date" && svg("text", { x: box.width / 2, ...below(33) }, chart.x.label),
  ];
}

function strokes({ mark, style, points }, x, y) {
  if (mark === "dots") return [];
  if (mark === "year_bars") {
    const bar = (point) =>
      `M${x(point.x - 0.9 * YEAR_MS)} ${y(0)}V${y(point.y)}H${x(point.x - 0.1 * YEAR_MS)}V${y(0)}Z`;
    return svg("path", { class: `marker ${style}`, d: points.filter(hasValue).map(bar).join("") });
  }
  if (mark === "spikes") {
    const spikes = points.filter(hasValue).map((point) => `M${x(point.x)} ${y(0)}V${y(point.y)}`);
    return svg("path", { class: `line ${style}`, d: spikes.join("") });
  }
  const through = (run, field) => run.map((point) => `${x(point.x)} ${y(point[field])}`).join("L");
  const bands = unbrokenRuns(points, "upper").map(
    (run) => `M${through(run, "upper")}L${through([...run].reverse(), "lower")}Z`,
  );
  const lines = unbrokenRuns(points, "y").map((run) => `M${through(run, "y")}`);
  return [
    svg("path", { class: `band ${style}`, d: bands.join("") }),
    svg("path", { class: `line ${style}`, d: lines.join("") }),
  ];
}

function unbrokenRuns(points, field) {
  const runs = [[]];
  for (const point of points) {
    if (Number.isFinite(point[field])) runs.at(-1).push(point);
    else runs.push([]);
  }
  return runs.filter((run) => run.length);
}

/** A point below the axis's floor sits on it, hollow. */
function dots({ mark, style, points }, x, y, box) {
  if (!mark.endsWith("dots")) return [];
  const radius = mark === "dots" || points.length > 24 ? 2 : 3.2;
  return points.filter(hasValue).map((point) => {
    const dot = marker(style, x(point.x), Math.min(y(point.y), box.height), radius);
    dot.classList.toggle("off-scale", y(point.y) > box.height + 0.01);
    return dot;
  });
}

function nearestPoint(chart, series, [left, top], x, y, box) {
  let best = { distance: Infinity };
  for (const one of series) {
    for (const point of one.points.filter(hasValue)) {
      const at = { cx: x(point.x), cy: Math.min(y(point.y), box.height) };
      const distance = Math.hypot(at.cx - left, at.cy - top);
      if (distance < best.distance) best = { distance, at, point, label: one.label };
    }
  }
  const { at, point, label } = best;
  const where =
    chart.x.scale === "date" ? shortDate(point.x) : `${significant(point.x)}${chart.x.unit}`;
  const value = point.y > 0 && point.y < 1e-4 ? "<0.0001" : significant(point.y);
  return [
    svg("circle", { ...at, r: 5 }),
    svg("text", { x: box.width, y: 14, "text-anchor": "end" }, `${label}, ${where}: ${value}`),
  ];
}
