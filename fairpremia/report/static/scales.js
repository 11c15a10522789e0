// A scale places values between 0 and 1, and names some round ones.

import { significant } from "./format.js";

const MONTH_STEPS = [1, 3, 6, 12, 24, 60, 120, 240];
const DAY_MS = 86_400_000;

export function makeScale(axis, values, nTicks) {
  const make = { linear: linearScale, log: logScale, date: dateScale }[axis.scale];
  return make(values.filter(Number.isFinite), axis, nTicks);
}

function linearScale(values, { floor }, nTicks) {
  const least = Math.min(...values, floor ?? Infinity);
  const most = Math.max(...values);
  const rough = (most - least || Math.abs(most) || 1) / nTicks;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough * 0.999);
  const first = Math.floor(least / step);
  const last = Math.max(Math.ceil(most / step), first + 1);
  return {
    place: (value) => (value / step - first) / (last - first),
    ticks: range(first, last, 1).map((n) => numberTick(n * step)),
  };
}

/** A value below the first tick, even zero, has a finite place under 0. */
function logScale(values, axis, nTicks) {
  const ticks = axis.ticks ?? powersOfTen(values, axis.floor);
  const [first, last] = [ticks[0], ticks.at(-1)];
  const every = Math.ceil(ticks.length / (nTicks + 3));
  return {
    place: (value) => Math.log(Math.max(value / first, 1e-6)) / Math.log(last / first),
    ticks: ticks.filter((_, n) => n % every === 0).map(numberTick),
  };
}

function powersOfTen(values, floor) {
  const first = Math.floor(Math.log10(Math.max(Math.min(...values), floor)));
  const last = Math.max(Math.ceil(Math.log10(Math.max(...values))), first + 1);
  return range(first, last, 1).map((exponent) => 10 ** exponent);
}

function dateScale(values, _axis, nTicks) {
  const [first, last] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max(0.01 * (last - first), 15 * DAY_MS);
  const [start, end] = [first - margin, last + margin];
  const months = range(monthNumber(start), monthNumber(end), 1);
  const step = MONTH_STEPS.find((step) => months.length / step <= nTicks) ?? MONTH_STEPS.at(-1);
  // Years are marked where they begin, and months where they end, as the dates priced do.
  const ticks = months
    .filter((month) => (step < 12 ? month + 1 : month) % step === 0)
    .map((month) => (step < 12 ? monthStart(month + 1) - DAY_MS : monthStart(month)))
    .filter((value) => start <= value && value <= end);
  const parts = { year: "numeric", month: step < 12 ? "short" : undefined, timeZone: "UTC" };
  return {
    place: (value) => (value - start) / (end - start),
    ticks: ticks.map((value) => ({ value, label: new Date(value).toLocaleString("en-US", parts) })),
  };
}

function monthNumber(time) {
  return 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
}

function monthStart(month) {
  return Date.UTC(Math.floor(month / 12), month % 12);
}

function numberTick(value) {
  return { value, label: significant(value, 6) };
}

function range(first, last, step) {
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, n) => first + n * step);
}
