// Every bank, to search and sort. Only one page of rows is ever in the document.

import {
  RISK_LABELS,
  bankCell,
  bankLink,
  dateAndSize,
  estimateCell,
  estimatorHeading,
  fairPremiumCell,
} from "./cells.js";
import { dropDown, html } from "./dom.js";
import { amount, counted, fixed } from "./format.js";

const PAGE_ROWS = 15;
const MOST_ELSEWHERE = 8;

export class BankTable {
  constructor(section, panels) {
    this.part = (name) => section.querySelector(`.${name}`);
    this.panels = panels;
    const placeholder = "Name, ticker, RSSD or cert";
    this.search = html("input", { type: "search", placeholder, oninput: () => this.select() });
    const families = panels.map((panel, index) => [index, panel.title]);
    this.family = dropDown("Priced", families, 0, (n) => this.show(panels[n]));
    this.dateAndSize = html("span", { class: "contents" });
    this.part("controls").append(
      html("label", { class: "search" }, "Search", this.search),
      panels.length > 1 ? this.family : "",
      this.dateAndSize,
    );
    this.show(panels[0]);
  }

  get query() {
    return this.search.value.trim();
  }

  showAll(panel, choice) {
    this.search.value = "";
    this.family.control.value = this.panels.indexOf(panel);
    this.show(panel, choice);
  }

  show(panel, { date, size } = { date: panel.openingDate, size: 0 }) {
    this.panel = panel;
    this.choice = { date, size };
    this.columns = tableColumns(panel, (row) => this.ranks.get(row) ?? NaN);
    this.order = { column: this.columns[0], sign: 1 };
    this.dateAndSize.replaceChildren(...dateAndSize(panel, this.choice, () => this.select()));
    this.select();
  }

  /** Rank the chosen date and size, keep the rows that match the search, and sort them. */
  select() {
    const { panel, order } = this;
    const rows = panel.ranking(this.choice.date, this.choice.size);
    this.ranks = new Map(rows.filter((row) => panel.isRanked(row)).map((row, n) => [row, n + 1]));
    const found = this.query ? panel.search(this.query) : null;
    this.rows = rows
      .filter((row) => !found || found.has(panel.columns.bank[row]))
      .map((row) => ({ row, key: order.column.key(row) }))
      .sort((a, b) => compare(a.key, b.key, order.sign))
      .map(({ row }) => row);
    this.turnTo(0);
    this.part("elsewhere").replaceChildren(...(found ? this.matchesElsewhere() : []));
  }

  sortBy(column) {
    const again = this.order.column === column;
    this.order = { column, sign: again ? -this.order.sign : (column.sign ?? -1) };
    this.select();
    this.part("scroll").querySelector("[aria-sort] button").focus();
  }

  turnTo(first) {
    const shown = this.rows.slice(first, first + PAGE_ROWS);
    const lines = shown.map((row) =>
      html(
        "tr",
        {},
        this.columns.map(({ cell }) => cell(row)),
      ),
    );
    const head = html(
      "thead",
      {},
      html(
        "tr",
        {},
        this.columns.map((one) => this.heading(one)),
      ),
    );
    this.part("scroll").replaceChildren(html("table", {}, head, html("tbody", {}, lines)));

    const button = (label, to) => {
      const onclick = () => {
        this.turnTo(to);
        this.part("pager").querySelector(`[name=${label}]`).focus();
      };
      const disabled = to < 0 || to >= this.rows.length;
      return html("button", { type: "button", name: label, disabled, onclick }, label);
    };
    const span = `${fixed(first + 1)}–${fixed(first + shown.length)}`;
    const count = shown.length
      ? `${span} of ${counted(this.rows.length, "bank")}`
      : "No bank matches";
    this.part("pager").replaceChildren(
      html("span", { role: "status" }, count),
      button("Previous", first - PAGE_ROWS),
      button("Next", first + PAGE_ROWS),
    );
  }

  heading(column) {
    const direction = this.order.sign > 0 ? "ascending" : "descending";
    return html(
      "th",
      { scope: "col", class: column.kind, "aria-sort": this.order.column === column && direction },
      html("button", { type: "button", onclick: () => this.sortBy(column) }, column.label),
    );
  }

  /** A bank that has closed or merged is absent at later dates, but can still be looked up. */
  matchesElsewhere() {
    const listed = new Set(this.rows.map((row) => this.panel.columns.bank[row]));
    const others = this.panels.flatMap((panel) =>
      [...panel.search(this.query)]
        .filter((bank) => panel !== this.panel || !listed.has(bank))
        .map((bank) => [panel, bank]),
    );
    if (!others.length) return [];
    const links = others.slice(0, MOST_ELSEWHERE).flatMap((other) => [" · ", bankLink(...other)]);
    const nMore = others.length - MOST_ELSEWHERE;
    const more = nMore > 0 ? ` and ${fixed(nMore)} more` : "";
    return ["At other dates, sizes or estimators: ", ...links.slice(1), more];
  }
}

/** Each column has a sort key and a cell. It sorts largest first unless its sign is 1. */
function tableColumns(panel, rankOf) {
  const { columns } = panel;
  const figure = (label, key, write) => ({
    label,
    key,
    cell: (row) => html("td", {}, write(key(row))),
  });
  const name = (row) => panel.banks.name[columns.bank[row]].toLowerCase();
  const premium = (row) => (columns.insolvent[row] ? Infinity : columns.median[row]);
  const estimate = (estimator) => ({
    label: estimatorHeading(estimator),
    key: (row) => {
      const { status, premium } = panel.estimate(row, estimator);
      return status === "insolvent" ? Infinity : premium;
    },
    cell: (row) => estimateCell(panel, row, estimator),
  });
  return [
    { ...figure("#", rankOf, fixed), sign: 1 },
    { label: "Bank", kind: "text", key: name, sign: 1, cell: (row) => bankCell(panel, row) },
    figure("Assets", (row) => columns.assets[row], amount),
    { label: "Fair premium", key: premium, cell: (row) => fairPremiumCell(panel, row) },
    figure("Underpriced by", (row) => panel.underpricing(row), amount),
    ...panel.estimators.map(estimate),
    ...Object.entries(RISK_LABELS[panel.key]).map(([column, label]) =>
      figure(
        label,
        (row) => columns[column][row],
        (value) => fixed(value, 1),
      ),
    ),
  ];
}

/** Missing figures come last, whichever way the rest are sorted. */
function compare(a, b, sign) {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b);
  return a === b ? 0 : a < b ? -sign : sign;
}
