// Numbers and dates as text. NaN stands for a missing figure.

const NO_FIGURE = "–";
const UNITS = [
  [1e9, "bn"],
  [1e6, "m"],
  [1e3, "k"],
];

export function fixed(value, decimals = 0) {
  if (Number.isNaN(value)) return NO_FIGURE;
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", { ...digits, signDisplay: "negative" }).replace("-", "−");
}

export function significant(value, digits = 3) {
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits }).replace("-", "−");
}

export function basisPoints(value) {
  if (value < 0.01) return "<0.01";
  return fixed(value, value < 10 ? 2 : value < 100 ? 1 : 0);
}

export function amount(value) {
  const [size, unit] = UNITS.find(([size]) => Math.abs(value) >= size) ?? [];
  return unit ? `${fixed(value / size, 1)}\u00a0${unit}` : fixed(value);
}

export function counted(n, thing) {
  return `${fixed(n)} ${thing}${n === 1 ? "" : "s"}`;
}

export function longDate(day, month = "long") {
  const date = new Date(day);
  const name = date.toLocaleString("en-US", { month, timeZone: "UTC" });
  return `${date.getUTCDate()}\u00a0${name} ${date.getUTCFullYear()}`;
}
