// The page's opening: how many banks are underpriced, and the dearest of them.

import { bankCell, dateAndSize, estimateCell, estimatorHeading, fairPremiumCell } from "./cells.js";
import { html } from "./dom.js";
import { amount, basisPoints, counted, fixed, longDate, significant } from "./format.js";
import { stripPlot } from "./strip.js";

const N_DEAREST = 8;

export function showDearest(article, panel) {
  const choice = { date: panel.openingDate, size: 0 };
  const draw = () => {
    const rows = panel.ranking(choice.date, choice.size);
    const ranked = rows.filter((row) => panel.isRanked(row));
    const parts = [finding(panel, ranked, rows.length - ranked.length, panel.dates[choice.date])];
    if (ranked.length) parts.push(dearestTable(panel, ranked.slice(0, N_DEAREST)));
    article.querySelector(".answer").replaceChildren(...parts);
  };
  article.querySelector(".controls").append(...dateAndSize(panel, choice, draw));
  draw();
}

function finding(panel, ranked, nUnpriced, day) {
  const { charged, top } = panel.rates;
  const above = (rate) => ranked.filter((row) => panel.fairPremium(row) > rate);
  const underpriced = above(charged);
  const total = underpriced.reduce((sum, row) => sum + (panel.underpricing(row) || 0), 0);
  const nInsolvent = ranked.filter((row) => panel.columns.insolvent[row]).length;
  const are = (n) => (n === 1 ? "is" : "are");

  const share = `${fixed(underpriced.length)} of ${counted(ranked.length, "bank")}`;
  const verdict = ranked.length ? `${share} ${are(underpriced.length)} underpriced` : "No bank is priced";
  const nOverTop = top ? above(top).length : 0;
  return html(
    "p",
    { class: "finding", "aria-live": "polite" },
    html("strong", {}, verdict),
    ` at ${longDate(day)}`,
    total > 0 ? `, by ${amount(total)} a year in all. ` : ". ",
    nOverTop > 0 && `${fixed(nOverTop)} would be even at the top rate of ${significant(top)}\u00a0bp. `,
    nInsolvent > 0 && html("strong", {}, `${fixed(nInsolvent)} ${are(nInsolvent)} insolvent. `),
    nUnpriced > 0 && `${counted(nUnpriced, "bank")} could not be priced.`,
  );
}

function dearestTable(panel, rows) {
  const plot = stripPlot(panel, rows);
  const heading = (kind, ...content) => html("th", { scope: "col", class: kind }, content);
  const figure = (label, text) => html("td", { "data-label": label }, text);
  const headings = [
    heading("rank", "#"),
    heading("text", "Bank"),
    heading("", "Assets"),
    heading("", "Fair premium"),
    heading("", "Charged"),
    panel.estimators.map((estimator) => heading("estimate", estimatorHeading(estimator))),
    heading("plot", plot.axis()),
  ];
  const line = (row, position) => [
    html("td", { class: "rank" }, fixed(position + 1)),
    bankCell(panel, row),
    figure("Assets", amount(panel.columns.assets[row])),
    fairPremiumCell(panel, row),
    figure("Charged", basisPoints(panel.rates.charged)),
    panel.estimators.map((estimator) => estimateCell(panel, row, estimator)),
    html("td", { class: "plot" }, plot.row(row)),
  ];
  return html(
    "table",
    { class: "dearest" },
    html("thead", {}, html("tr", {}, headings)),
    html("tbody", {}, rows.map((row, position) => html("tr", {}, line(row, position)))),
  );
}
