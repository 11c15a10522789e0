// One bank's history, in a dialog that an address such as #holdings/rssd:802866 opens.

import {
  RISK_LABELS,
  bankDetails,
  estimateCell,
  estimatorHeading,
  fairPremiumCell,
} from "./cells.js";
import { drawChart } from "./chart.js";
import { html } from "./dom.js";
import { amount, fixed, longDate } from "./format.js";
import { sizeOf } from "./panel.js";

export function answerBankLinks(dialog, panels) {
  const follow = (hash) => {
    const [, key, id] = hash.match(/^#(\w+)\/(.*)/) ?? [];
    const panel = panels.find((one) => one.key === key);
    const bank = panel?.banks.id.findIndex((one) => one === id || encodeURIComponent(one) === id);
    if (bank >= 0) showHistory(dialog, panel, bank);
    else dialog.close();
  };
  // Closing clears the address, so that the same link works twice.
  dialog.addEventListener("close", () => {
    if (!dialog.open) history.replaceState(null, "", location.href.split("#")[0]);
  });
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  addEventListener("hashchange", () => follow(location.hash));
  follow(location.hash);
}

function showHistory(dialog, panel, index) {
  const bank = panel.bank(index);
  const rows = panel.rowsWhere("bank", index);
  const figure = html("figure");
  const about = [bankDetails(bank), `priced ${panel.title.toLowerCase().replace("their", "its")}`];
  const title = html(
    "div",
    {},
    html("h2", { id: "history-title" }, bank.name),
    html("p", { class: "note" }, about.filter(Boolean).join(" · ")),
  );
  const close = html("button", { type: "button", onclick: () => dialog.close() }, "Close");
  dialog.replaceChildren(
    html(
      "div",
      { class: "sheet" },
      document.querySelector(".simulated")?.cloneNode(true),
      html("div", { class: "heading" }, title, close),
      figure,
      html("div", { class: "scroll", tabindex: 0 }, historyTable(panel, [...rows].reverse())),
      remarkList(panel, rows),
    ),
  );
  if (!dialog.open) dialog.showModal();
  drawChart(figure, historyChart(panel, rows, bank.name), panel.rates);
}

function historyChart(panel, rows, name) {
  const floor = Math.min(0.1, panel.rates.charged);
  const series = panel.estimators.map((estimator) => {
    const values = (field) => rows.map((row) => panel.estimate(row, estimator)[field]);
    return {
      ...estimator,
      mark: "line_and_dots",
      x: rows.map((row) => panel.dates[panel.columns.date[row]]),
      y: values("premium"),
      lower: values("lower"),
      upper: values("upper"),
    };
  });
  return {
    title: `Premia of ${name}`,
    x: { scale: "date" },
    y: { label: "Premium, bp a year; hollow if below the scale", scale: "log", floor },
    series,
    shows_charged_rate: true,
  };
}

function historyTable(panel, rows) {
  const risks = Object.entries(RISK_LABELS[panel.key]);
  const headings = [
    "Fair premium",
    "Rank",
    "Rank in its size",
    "Assets",
    ...panel.estimators.map(estimatorHeading),
    ...risks.map(([, label]) => label),
  ];
  const line = (row) => [
    html("th", { scope: "row", class: "text date" }, dateOf(panel, row)),
    fairPremiumCell(panel, row),
    html("td", {}, rankAmong(panel, row, 0)),
    html("td", {}, rankAmong(panel, row, sizeOf(panel.columns.assets[row]))),
    html("td", {}, amount(panel.columns.assets[row])),
    panel.estimators.map((estimator) => estimateCell(panel, row, estimator)),
    risks.map(([column]) => html("td", {}, fixed(panel.columns[column][row], 1))),
  ];
  const head = [
    html("th", { scope: "col", class: "text" }, "Date"),
    headings.map((heading) => html("th", { scope: "col" }, heading)),
  ];
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, head)),
    html(
      "tbody",
      {},
      rows.map((row) => html("tr", {}, line(row))),
    ),
  );
}

function dateOf(panel, row) {
  return longDate(panel.dates[panel.columns.date[row]], "short");
}

function rankAmong(panel, row, size) {
  if (size < 0 || !panel.isRanked(row)) return "–";
  const ranked = panel.ranking(panel.columns.date[row], size).filter((one) => panel.isRanked(one));
  return `${fixed(ranked.indexOf(row) + 1)} of ${fixed(ranked.length)}`;
}

/** Each reason or caution once, with the estimators and dates that it concerns. */
function remarkList(panel, rows) {
  const found = new Map();
  for (const row of rows) {
    for (const estimator of panel.estimators) {
      const { remark } = panel.estimate(row, estimator);
      if (!remark) continue;
      if (!found.has(remark)) found.set(remark, { labels: new Set(), dates: new Set() });
      found.get(remark).labels.add(estimator.label);
      found.get(remark).dates.add(dateOf(panel, row));
    }
  }
  const items = [...found].map(([remark, { labels, dates }]) =>
    html(
      "li",
      {},
      remark,
      html("small", {}, `${[...labels].join(", ")}; ${[...dates].join(", ")}`),
    ),
  );
  return items.length > 0 && [html("h3", {}, "Reasons and cautions"), html("ul", {}, items)];
}
