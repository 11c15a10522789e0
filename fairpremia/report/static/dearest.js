// The page's opening: how many banks are underpriced, and the dearest of them.

import { bankCell, dateAndSize, estimateCell, estimatorHeading, fairPremiumCell } from "./cells.js";
import { html } from "./dom.js";
import { amount, basisPoints, counted, fixed, longDate, significant } from "./format.js";
import { stripPlot } from "./strip.js";

const N_DEAREST = 9;
const MOST_INSOLVENT = 3;

/** `showAll(panel, choice)` turns the full table to the same date and size. */
export function showDearest(article, panel, showAll) {
  const choice = { date: panel.openingDate, size: 0 };
  const draw = () => {
    const rows = panel.ranking(choice.date, choice.size);
    const insolvent = rows.filter((row) => panel.columns.insolvent[row]);
    const priced = rows.filter((row) => panel.fairPremium(row) >= 0);
    const banks = { insolvent, priced, nUnpriced: rows.length - insolvent.length - priced.length };
    const parts = [finding(panel, banks, panel.dates[choice.date])];
    if (banks.nUnpriced < rows.length)
      parts.push(dearestTable(panel, banks, () => showAll(panel, choice)));
    article.querySelector(".answer").replaceChildren(...parts);
  };
  article.querySelector(".controls").append(...dateAndSize(panel, choice, draw));
  draw();
}

function finding(panel, { insolvent, priced, nUnpriced }, day) {
  const { charged, top } = panel.rates;
  const above = (rate) => priced.filter((row) => panel.fairPremium(row) > rate);
  const underpriced = above(charged);
  const total = underpriced.reduce((sum, row) => sum + (panel.underpricing(row) || 0), 0);
  const are = (rows) => (rows.length === 1 ? "is" : "are");
  const share = `${fixed(underpriced.length)} of ${counted(priced.length, "priced bank")}`;
  const verdict = priced.length ? `${share} ${are(underpriced)} underpriced` : "No bank is priced";

  const byEstimator = panel.estimators.map(({ key, label }) => {
    const premia = panel.columns[`${key}.premium`];
    const able = priced.filter((row) => premia[row] >= 0);
    const n = able.filter((row) => premia[row] > charged).length;
    const outOf = able.length < priced.length ? ` of ${fixed(able.length)}` : "";
    return `${fixed(n)}${outOf} by ${label}`;
  });
  const why = [" ", html("a", { href: "#quality" }, "Why")];
  const overTop = top ? above(top) : [];
  const details = [
    priced.length &&
      byEstimator.length > 1 &&
      `One estimator at a time: ${byEstimator.join("; ")}.`,
    overTop.length &&
      `Above even the top rate of ${significant(top)}\u00a0bp: ${fixed(overTop.length)}.`,
    nUnpriced && `Could not be priced: ${fixed(nUnpriced)}.`,
  ];
  return html(
    "p",
    { class: "finding", "aria-live": "polite" },
    html("strong", {}, verdict),
    ` at ${longDate(day)}${total > 0 ? `, by ${amount(total)} a year in all` : ""}. `,
    insolvent.length > 0 &&
      html(
        "strong",
        {},
        `${counted(insolvent.length, priced.length ? "other" : "bank")} ${are(insolvent)} insolvent.`,
      ),
    html("span", { class: "note" }, details.filter(Boolean).join(" "), nUnpriced > 0 && why),
  );
}

/** A long list of insolvent banks is cut short, so that it cannot hide every premium. */
function dearestTable(panel, { insolvent, priced }, showAll) {
  const worst =
    insolvent.length > MOST_INSOLVENT + 1 ? insolvent.slice(0, MOST_INSOLVENT) : insolvent;
  const dearest = priced.slice(0, N_DEAREST - worst.length);
  const plot = stripPlot(panel, dearest);
  const heading = (kind, ...content) => html("th", { scope: "col", class: kind }, content);
  const figure = (label, text) => html("td", { "data-label": label }, text);
  const words = (colspan, ...content) => html("td", { class: "words note", colspan }, content);
  const headings = [
    heading("rank", "#"),
    heading("text", "Bank"),
    heading("", "Assets"),
    heading("fair", "Fair premium"),
    heading("", "Charged"),
    panel.estimators.map((estimator) => heading("estimate", estimatorHeading(estimator))),
    heading("plot", plot.axis()),
  ];
  const line = (row, rank, ...evidence) =>
    html(
      "tr",
      {},
      html("td", { class: "rank" }, fixed(rank)),
      bankCell(panel, row),
      figure("Assets", amount(panel.columns.assets[row])),
      fairPremiumCell(panel, row),
      figure("Charged", basisPoints(panel.rates.charged)),
      evidence,
    );
  const nHidden = insolvent.length - worst.length;
  const rest = [
    `${fixed(nHidden)} more insolvent banks head the `,
    html("a", { href: "#banks", onclick: showAll }, "full table"),
  ];
  const lines = [
    worst.map((row, n) =>
      line(row, n + 1, words(panel.estimators.length + 1, whyInsolvent(panel, row))),
    ),
    nHidden > 0 && html("tr", { class: "rest" }, words(headings.flat().length, rest)),
    dearest.map((row, n) =>
      line(
        row,
        insolvent.length + n + 1,
        panel.estimators.map((estimator) => estimateCell(panel, row, estimator)),
        html("td", { class: "plot" }, plot.row(row)),
      ),
    ),
  ];
  const head = html("thead", {}, html("tr", {}, headings));
  return html("table", { class: "dearest" }, head, html("tbody", {}, lines));
}

function whyInsolvent(panel, row) {
  const estimates = panel.estimators.map((estimator) => panel.estimate(row, estimator));
  return estimates.find(({ status }) => status === "insolvent").remark;
}
