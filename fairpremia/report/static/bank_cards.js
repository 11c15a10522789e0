// The cards of a bank's view. Each gives nothing where the page holds nothing for it.

import { bankLink, estimate, fairPremium } from "./cells.js";
import { bar, html, note, table } from "./dom.js";
import { amount, basisPoints, fixed, longDate, percent, signed, threeDigits } from "./format.js";
import { swatch } from "./marks.js";

const MOST_SISTERS = 6;
const CAUSES = {
  own_report_bp: "Its own report",
  market_bp: "The market",
  refit_bp: "December’s refit to failures",
  risk_charge_bp: "The rest of the risk charge",
};
const MARKED_FROM = { fair_values: "tangible equity", tier_1: "tier 1 capital" };

function card(title, ...content) {
  return html("div", { class: "card" }, html("h3", {}, title), content);
}

/** A table of [label, text] pairs. */
function pairs(items) {
  const line = ([label, text]) =>
    html("tr", {}, html("th", { scope: "row", class: "text" }, label), html("td", {}, text));
  return html("table", {}, html("tbody", {}, items.map(line)));
}

export function whyItChanged(banks, row) {
  const detail = (figure, name) => banks.detail(`${figure.key}.${name}`, row);
  const fair = { key: "fair_premium", label: "Fair premium", now: fairPremium(banks, row) };
  const others = banks.papers
    .filter(({ key }) => key !== banks.figures("estimator", row))
    .map((paper) => ({ ...paper, now: estimate(banks, row, paper) }));
  const figures = [fair, ...others].filter((figure) => detail(figure, "previous_bp") != null);
  if (!figures.length) return null;
  const { previous, market } = banks.detailed[banks.dateOf(row)];
  const causes = Object.entries(CAUSES).filter(([name], n) =>
    figures.some((figure) => (n < 2 ? detail(figure, name) != null : detail(figure, name))),
  );
  const lines = [
    [`At ${longDate(previous)}`, (figure) => basisPoints(detail(figure, "previous_bp"))],
    ...causes.map(([name, label]) => [label, (figure) => signed(detail(figure, name))]),
    [html("strong", {}, "Now"), ({ now }) => html("strong", {}, now)],
  ];
  const columns = [
    { label: "In bp", kind: "text", cell: ([label]) => label },
    ...figures.map((figure) => ({ label: figure.label, cell: ([, write]) => write(figure) })),
  ];
  const then = banks.rowAt(previous, banks.figures("bank", row));
  const unlike =
    then != null && banks.figures("estimator", then) !== banks.figures("estimator", row);
  const caveat =
    unlike && "Another estimator gave the fair premium then, so the two do not compare. ";
  return card("Why it changed", table(columns, lines), note(caveat, market.join(" ")));
}

export function peers(banks, row) {
  const labels = {
    all: "All banks",
    size: banks.sizes[banks.figures("size", row)],
    state: `In ${banks.bankAt(row).state}`,
  };
  const groups = Object.keys(labels).filter(
    (group) => banks.detail(`percentile_${group}`, row) != null,
  );
  if (!groups.length) return null;
  const percentile = (group) => banks.detail(`percentile_${group}`, row);
  const columns = [
    { label: "Peers", kind: "text", cell: (group) => labels[group] },
    { label: "Banks", cell: (group) => fixed(banks.detail(`n_${group}`, row)) },
    { label: "Median, bp", cell: (group) => basisPoints(banks.detail(`median_${group}_bp`, row)) },
    { label: "Percentile", kind: "strong", cell: (group) => fixed(percentile(group)) },
    { label: "", kind: "plot track", cell: (group) => bar([["fair", percentile(group) / 100]]) },
  ];
  return card(
    "Among its peers",
    table(columns, groups),
    note("The percentile is the share of the others whose premium is lower."),
  );
}

export function capital(banks, row) {
  const detail = (name) => banks.detail(name, row);
  const breaking = (share) =>
    share > 1 ? "outlasts any run" : share ? percent(share) : "needs no run";
  const items = [
    ["Capital at book", "book_capital_ratio"],
    ["Unbooked loss on securities", "securities_loss_ratio"],
    ["Unbooked loss on loans", "loan_loss_ratio"],
    ["Capital at market", "marked_capital_ratio"],
    ["With the deposit franchise", "going_concern_ratio"],
    ["Capital at its share price", "share_capital_ratio"],
    ["Volatility of its assets", "asset_volatility"],
    ["Capital that the papers use", "papers_capital_ratio"],
    ["Uninsured, of deposits", "uninsured_share"],
    ["Of those, the run that breaks it", "breaking_share", breaking],
    ["Chance of failing in a year", "failure_rate", (rate) => percent(rate, 2)],
  ].filter(([, name]) => detail(name) != null);
  if (!items.length) return null;
  const used = [
    detail("marked_capital_basis") &&
      `At market is ${MARKED_FROM[detail("marked_capital_basis")]} less both losses. The fair premium uses it, with the franchise.`,
    detail("papers_capital_basis") && `The papers use ${detail("papers_capital_basis")}.`,
  ];
  const lines = items.map(([label, name, write = percent]) => [label, write(detail(name))]);
  return card(
    "Capital, over assets, and funding",
    pairs(lines),
    note(used.filter(Boolean).join(" ")),
  );
}

export function holdings(banks, row) {
  const share = (band) => banks.detail(`held.${band}`, row) ?? 0;
  const largest = Math.max(...banks.bands.map(share));
  if (!largest) return null;
  const columns = [
    { label: "Matures or reprices in", kind: "text", cell: (band) => band },
    { label: "Of assets", cell: (band) => percent(share(band)) },
    { label: "", kind: "plot", cell: (band) => bar([["faint", share(band) / largest]]) },
  ];
  const years = banks.detail("asset_duration_years", row);
  return card(
    "Holdings by maturity",
    table(columns, banks.bands),
    years != null && note(`The duration of all its assets is ${fixed(years, 1)} years.`),
  );
}

function estimateColumns(banks) {
  const interval = ([row, { key }]) => {
    const [lower, upper] = ["lower", "upper"].map((end) => banks.detail(`${key}.${end}`, row));
    return upper > 0 && `${threeDigits(lower)} to ${threeDigits(upper)}`;
  };
  return [
    { label: "Estimator", kind: "text", cell: ([, { style, label }]) => [swatch(style), label] },
    { label: "bp", kind: "strong", cell: ([row, estimator]) => estimate(banks, row, estimator) },
    { label: "95% interval", kind: "note", cell: interval },
  ];
}

function estimatesOf(banks, row) {
  return banks.papers
    .filter(({ key }) => banks.figures(`${key}.status`, row))
    .map((one) => [row, one]);
}

export function estimates(banks, row) {
  const found = estimatesOf(banks, row);
  const scopes = new Set(found.map(([, { scope }]) => scope));
  return (
    found.length > 0 &&
    card("The papers’ estimates", table(estimateColumns(banks), found), note([...scopes].join(" ")))
  );
}

export function company(banks, row) {
  const parent = banks.detail("parent_id", row);
  if (!parent) return null;
  const others = banks
    .rowsAt(banks.dateOf(row))
    .filter((one) => one !== row && banks.detail("parent_id", one) === parent);
  const listed = others.filter((one) => banks.detail("is_listed", one));
  const sisters = others
    .filter((one) => !listed.includes(one))
    .sort((a, b) => banks.figures("assets", b) - banks.figures("assets", a));
  const columns = [
    {
      label: "Its banks, besides this",
      kind: "text name",
      cell: (one) => bankLink(banks.bankAt(one)),
    },
    { label: "Assets", cell: (one) => amount(banks.figures("assets", one)) },
    { label: "bp", kind: "strong", cell: (one) => fairPremium(banks, one) },
  ];
  return card(
    "Holding company",
    html("p", {}, banks.detail("parent_name", row) ?? parent),
    sisters.length > 0 && table(columns, sisters.slice(0, MOST_SISTERS)),
    sisters.length > MOST_SISTERS &&
      note(`And ${fixed(sisters.length - MOST_SISTERS)} smaller banks.`),
    listed.map((one) => [
      note("By the share price of ", bankLink(banks.bankAt(one))),
      table(estimateColumns(banks), estimatesOf(banks, one)),
    ]),
  );
}

/** Each reason or caution once, with the estimators that it concerns. */
export function cautions(banks, row) {
  const found = new Map();
  for (const { key, label } of banks.estimators) {
    const remark = banks.detail(`${key}.remark`, row);
    if (remark) found.set(remark, [...(found.get(remark) ?? []), label]);
  }
  const own = banks.detail("note", row);
  if (own && !found.has(own)) found.set(own, ["Fair premium"]);
  const items = [...found].map(([remark, labels]) =>
    html("li", {}, html("span", { class: "note" }, `${labels.join(", ")}: `), remark),
  );
  return items.length > 0 && card("Cautions", html("ul", {}, items));
}
