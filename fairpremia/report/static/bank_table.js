// Every selected bank, to search, sort and save. Only one page of rows is ever in the document.

import { choose } from "./address.js";
import { PARTS, bankColumn, bankLink, estimate, fairPremium } from "./cells.js";
import { saveCsv } from "./csv.js";
import { html, put, table } from "./dom.js";
import { amount, basisPoints, counted, fixed } from "./format.js";

const PAGE_ROWS = 15;
const MOST_ELSEWHERE = 8;
const DIRECTORY_COLUMNS = { bank_id: "id", bank_name: "name", cert: "cert", state: "state" };

export class BankTable {
  constructor(section) {
    this.part = (name) => section.querySelector(`.${name}`);
    this.order = { name: "fair_premium_amount", sign: -1 };
    this.search = section.querySelector("input");
    this.search.addEventListener("input", () => choose({ search: this.search.value }));
    this.part("save").addEventListener("click", () => this.save());
  }

  /** Keep the rows that match the search, and sort them. */
  show(selection, query) {
    const { banks } = selection;
    Object.assign(this, { selection, query, columns: tableColumns(selection) });
    if (this.search.value !== query) this.search.value = query;
    const found = query.trim() ? banks.search(query.trim()) : null;
    const { value } = this.columns.find(({ name }) => name === this.order.name) ?? this.columns[0];
    this.rows = selection.rows
      .filter((row) => !found || found.has(banks.figures("bank", row)))
      .map((row) => ({ row, key: value(row) }))
      .sort((a, b) => compare(a.key, b.key, this.order.sign))
      .map(({ row }) => row);
    this.turnTo(0);
    put(this.part("elsewhere"), found && this.matchesElsewhere(found));
  }

  sortBy({ name, sign = -1 }) {
    this.order = { name, sign: this.order.name === name ? -this.order.sign : sign };
    this.show(this.selection, this.query);
    this.part("scroll").querySelector("[aria-sort] button").focus();
  }

  turnTo(first) {
    const shown = this.rows.slice(first, first + PAGE_ROWS);
    const sortable = this.columns.map((column) => ({
      ...column,
      label: html("button", { type: "button", onclick: () => this.sortBy(column) }, column.label),
      sort: column.name === this.order.name && (this.order.sign > 0 ? "ascending" : "descending"),
    }));
    put(this.part("scroll"), table(sortable, shown));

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
    put(
      this.part("pager"),
      html("span", { role: "status" }, count),
      button("Previous", first - PAGE_ROWS),
      button("Next", first + PAGE_ROWS),
    );
  }

  /** A bank that has closed or merged is absent at later dates, but can still be looked up. */
  matchesElsewhere(found) {
    const { banks } = this.selection;
    const listed = new Set(this.rows.map((row) => banks.figures("bank", row)));
    const others = [...found]
      .filter((index) => !listed.has(index))
      .map((index) => banks.bank(index));
    const links = others
      .sort((a, b) => b.log_assets - a.log_assets)
      .slice(0, MOST_ELSEWHERE)
      .map((bank, n) => [n > 0 && " · ", bankLink(bank), bank.state && ` (${bank.state})`]);
    const nMore = others.length - MOST_ELSEWHERE;
    return (
      others.length > 0 && [
        "Outside this date or these filters: ",
        links,
        nMore > 0 && ` and ${fixed(nMore)} more`,
      ]
    );
  }

  /** All the pages of the table, in its order. */
  save() {
    const { banks, date, state, size, estimator } = this.selection;
    const figures = this.columns.filter(({ name }) => name !== "bank_name");
    const simulated = document.querySelector(".simulated") ? "simulated" : "";
    const head = [...Object.keys(DIRECTORY_COLUMNS), "as_of", "estimator", "status"];
    const line = (row) => [
      ...Object.values(DIRECTORY_COLUMNS).map((field) => banks.bankAt(row)[field]),
      ...[date, estimator.key, banks.figures("status", row)],
      ...figures.map(({ value }) => value(row)),
    ];
    const name = [simulated, "fair-premia", date, state, size].filter(Boolean).join("-");
    saveCsv(`${name}.csv`, [[...head, ...figures.map(({ name }) => name)], ...this.rows.map(line)]);
  }
}

/** A column's name and value go into the CSV. It sorts largest first unless its sign is 1. */
function tableColumns({ banks, rows }) {
  const figure = (name, label, column, write, more = {}) => {
    const value = (row) => banks.figures(column, row);
    return { name, label, value, cell: (row) => write(value(row), row), ...more };
  };
  const ofEstimator = (estimator) =>
    figure(
      `${estimator.key}_bp`,
      `${estimator.label}, bp`,
      `${estimator.key}.bp`,
      (_, row) => estimate(banks, row, estimator),
      { kind: "aside" },
    );
  const present = (column) => rows.some((row) => banks.figures(column, row) != null);
  const value = (row) => banks.directory.name[banks.figures("bank", row)].toLowerCase();
  return [
    figure("rank", "Rank by bp", "rank", (rank) => fixed(rank), { sign: 1, kind: "rank" }),
    { ...bankColumn(banks), name: "bank_name", value, sign: 1 },
    figure("total_assets", "Assets", "assets", amount),
    figure("fair_premium_amount", "Fair premium, a year", "amount", amount, { kind: "strong" }),
    figure("fair_premium_bp", "In bp", "fair_bp", (_, row) => fairPremium(banks, row), {
      kind: "strong",
    }),
    ...Object.entries(PARTS)
      .filter(([part]) => present(part))
      .map(([part, label]) => figure(part, label, part, basisPoints)),
    figure("charged_bp", "Charged, bp", "charged_bp", (bp) => fixed(bp, 2)),
    figure("underpriced_by", "Underpriced by", "underpriced", amount, { kind: "above" }),
    ...banks.papers.filter(({ key }) => present(`${key}.status`)).map(ofEstimator),
  ];
}

/** Missing figures come last, whichever way the rest are sorted. */
function compare(a, b, sign) {
  if (a == null || b == null) return (a == null) - (b == null);
  return a === b ? 0 : a < b ? -sign : sign;
}
