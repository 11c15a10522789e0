// Numbers and dates as text. Null stands for a missing figure.

export const NO_FIGURE = "–";
const UNITS = [
  [1e12, "tn"],
  [1e9, "bn"],
  [1e6, "m"],
];

export function fixed(value, decimals = 0) {
  if (value == null) return NO_FIGURE;
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", { ...digits, signDisplay: "negative" }).replace("-", "−");
}

export function significant(value, digits = 3) {
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits }).replace("-", "−");
}

export function basisPoints(value) {
  return value === 0 ? "<0.01" : fixed(value, 2);
}

/** For a figure that the page keeps to three digits. */
export function threeDigits(value) {
  return value === 0 ? "<0.01" : fixed(value, value < 9.995 ? 2 : value < 99.95 ? 1 : 0);
}

export function percent(ratio, decimals = 1) {
  return ratio == null ? NO_FIGURE : `${fixed(100 * ratio, decimals)}%`;
}

export function amount(value) {
  if (value == null) return NO_FIGURE;
  const size = Math.abs(value);
  const [scale, unit] = UNITS.find(([scale]) => size >= 0.9995 * scale) ?? [];
  const digits = unit ? `${threeDigits(size / scale)}\u00a0${unit}` : significant(size);
  return `${value < 0 ? "−" : ""}${document.body.dataset.currency}${digits}`;
}

/** `write(value)`, with a plus if it is above zero. */
export function signed(value, write = (figure) => fixed(figure, 2)) {
  return `${value > 0 ? "+" : ""}${write(value)}`;
}

export function counted(n, thing, plural = `${thing}s`) {
  return `${fixed(n)} ${n === 1 ? thing : plural}`;
}

export function longDate(day, month = "long") {
  const date = new Date(day);
  const name = date.toLocaleString("en-US", { month, timeZone: "UTC" });
  return `${date.getUTCDate()}\u00a0${name} ${date.getUTCFullYear()}`;
}

export function shortDate(day) {
  return longDate(day, "short");
}
