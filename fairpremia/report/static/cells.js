// What the page's tables and a bank's view have in common.

import { addressWith } from "./address.js";
import { bar, html, note } from "./dom.js";
import { NO_FIGURE, basisPoints, shortDate, threeDigits } from "./format.js";

const STATUS_WORDS = {
  insolvent: "capital gone",
  insufficient_data: "too few data",
  no_solution: "no solution",
  not_converged: "not converged",
};

/** The parts of the all-risk fair premium. Each is also a column, and a colour in report.css. */
export const PARTS = {
  credit_bp: "Credit",
  rate_bp: "Rates",
  run_bp: "Runs",
  risk_charge_bp: "Risk charge",
};

export const INSOLVENT_MEANS =
  "“Capital gone” means that capital, as the estimator measures it, is zero or less, so that it " +
  "finds no premium fair. It is not a supervisory finding.";

export function bankLink({ id, name }) {
  // The address is made when it is used, so that it holds the latest choices.
  const refresh = (event) => event.currentTarget.setAttribute("href", addressWith({ bank: id }));
  const href = addressWith({ bank: id });
  return html("a", { href, class: "bank", onclick: refresh, onpointerenter: refresh }, name);
}

export function bankDetails({ id, name, ticker, cert, state, closed }) {
  const known = [
    state,
    ticker !== name && ticker,
    id !== name && id,
    cert && id !== `cert:${cert}` && `cert:${cert}`,
    closed && `failed ${shortDate(closed)}`,
  ];
  return known.filter(Boolean).join(" · ");
}

export function bankColumn(banks) {
  const cell = (row) => {
    const bank = banks.bankAt(row);
    return [bankLink(bank), html("small", {}, bankDetails(bank))];
  };
  return { label: "Bank", kind: "text name", cell };
}

function statusWords(status) {
  return html("span", { class: "note" }, STATUS_WORDS[status] ?? NO_FIGURE);
}

export function fairPremium({ figures }, row) {
  const status = figures("status", row);
  return status === "ok" ? basisPoints(figures("fair_bp", row)) : statusWords(status);
}

export function estimate({ figures }, row, { key }) {
  const status = figures(`${key}.status`, row);
  return status === "ok" ? threeDigits(figures(`${key}.bp`, row)) : statusWords(status);
}

/** A bar that fills `share` of its width, split by the premium's parts if it has any. */
export function partsBar({ figures }, row, share) {
  const parts = Object.keys(PARTS).map((part) => [part, figures(part, row) ?? 0]);
  const whole = parts.reduce((sum, [, bp]) => sum + bp, 0);
  return bar(whole ? parts.map(([part, bp]) => [part, (share * bp) / whole]) : [["fair", share]]);
}

export function chip(style) {
  return html("i", { class: `chip ${style}` });
}

/** Says how to get what the page leaves out at an earlier date. */
export function leftOut(what, date) {
  const command = html("code", {}, `fairpremia report --as-of ${date}`);
  return note(
    `To stay small, this page leaves out ${what} at this date. `,
    command,
    " has it all.",
  );
}
