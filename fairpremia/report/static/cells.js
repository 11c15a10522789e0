// The cells and controls that the ranking, the table and a bank's history have in common.

import { dropDown, html } from "./dom.js";
import { basisPoints, fixed, longDate } from "./format.js";
import { swatch } from "./marks.js";
import { SIZES } from "./panel.js";

const STATUS_WORDS = {
  insolvent: "insolvent",
  insufficient_data: "too few data",
  no_solution: "no solution",
  not_converged: "not converged",
};

/** What the columns capital_pct and risk hold in each family. */
export const RISK_LABELS = {
  holdings: { capital_pct: "Capital, % of assets", risk: "Duration gap, years" },
  market: { capital_pct: "Market capital, % of assets", risk: "Asset volatility, %" },
};

/** A link to the bank's history; history.js answers it. */
export function bankLink(panel, index) {
  const { id, name } = panel.bank(index);
  return html("a", { href: `#${panel.key}/${encodeURIComponent(id)}`, class: "bank" }, name);
}

export function bankDetails({ id, name, ticker, cert, closed }) {
  const known = [
    ticker !== name && ticker,
    id !== name && id,
    cert && id !== `cert:${cert}` && `cert:${cert}`,
  ];
  return [...known, closed && `closed ${longDate(closed, "short")}`].filter(Boolean).join(" · ");
}

export function bankCell(panel, row) {
  const index = panel.columns.bank[row];
  const details = html("small", {}, bankDetails(panel.bank(index)));
  return html("th", { scope: "row", class: "text name" }, bankLink(panel, index), details);
}

export function estimatorHeading({ style, label }) {
  return [swatch(style), label];
}

export function estimateCell(panel, row, estimator) {
  const { premium, lower, upper, status, remark } = panel.estimate(row, estimator);
  const attributes = { class: "estimate", title: remark, "data-label": estimator.label };
  if (status !== "ok") {
    return html("td", attributes, html("span", { class: "note" }, STATUS_WORDS[status] ?? "–"));
  }
  const interval = upper >= 0.01 && `${basisPoints(lower)}–${basisPoints(upper)}`;
  return html("td", attributes, basisPoints(premium), interval && html("small", {}, interval));
}

export function fairPremiumCell(panel, row) {
  const attributes = (kind) => ({ class: `fair ${kind}`, "data-label": "Fair premium" });
  if (panel.columns.insolvent[row]) {
    const shortfall = 100 * panel.columns.shortfall[row];
    const size = shortfall >= 0 && html("small", {}, `short by ${fixed(shortfall, 2)}%`);
    return html("td", attributes("above"), "Insolvent", size);
  }
  const premium = panel.fairPremium(row);
  return html("td", attributes(premium > panel.rates.charged ? "above" : ""), basisPoints(premium));
}

/** Lists that set `choice.date` and `choice.size`, and then call `onChange`. */
export function dateAndSize(panel, choice, onChange) {
  const set = (field) => (value) => {
    choice[field] = value;
    onChange();
  };
  const dates = panel.dates.map((day, index) => [index, longDate(day, "short")]).reverse();
  const sizes = SIZES.map(({ label }, index) => [index, label]);
  return [
    dropDown("Date", dates, choice.date, set("date")),
    dropDown("Assets", sizes, choice.size, set("size")),
  ];
}
