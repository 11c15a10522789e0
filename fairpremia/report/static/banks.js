// Every bank's figures, as history.py and details.py pack them, and the part of them in view.

import { longDate } from "./format.js";
import { unpackColumns, unpackJson } from "./unpack.js";

export async function loadBanks() {
  const [history, details] = ["history", "details"].map((id) =>
    document.getElementById(`${id}-data`),
  );
  if (!history) return null;
  const unpacked = await Promise.all([
    unpackJson(history.dataset.about),
    unpackColumns(history),
    unpackJson(details.dataset.about),
    unpackColumns(details),
  ]);
  return new Banks(...unpacked);
}

/** A row is one bank at one date. Rows run by date, then by estimator and rank. */
class Banks {
  constructor(about, figures, aboutDetails, details) {
    Object.assign(this, about, aboutDetails, { figures, details });
    this.rowOfBank = new Map();
  }

  dateOf(row) {
    return this.dates[this.starts.findLastIndex((start) => start <= row)];
  }

  rowsAt(date) {
    const n = this.dates.indexOf(date);
    const [start, end] = n < 0 ? [0, 0] : this.starts.slice(n, n + 2);
    return Array.from({ length: end - start }, (_, i) => start + i);
  }

  /** The row of the bank with this index at a date; undefined if it has none. */
  rowAt(date, bank) {
    if (!this.rowOfBank.has(date)) {
      const pairs = this.rowsAt(date).map((row) => [this.figures("bank", row), row]);
      this.rowOfBank.set(date, new Map(pairs));
    }
    return this.rowOfBank.get(date).get(bank);
  }

  rowsOf(bank) {
    const [rows, end] = [[], this.starts.at(-1)];
    for (let row = 0; row < end; row++) if (this.figures("bank", row) === bank) rows.push(row);
    return rows;
  }

  /** A figure that the page holds for its detailed dates alone; null at any other. */
  detail(name, row) {
    const date = this.dateOf(row);
    const start = this.detailed[date]?.start;
    if (start == null) return null;
    return this.details(name, start + row - this.starts[this.dates.indexOf(date)]);
  }

  bank(index) {
    const fields = Object.entries(this.directory).map(([field, values]) => [field, values[index]]);
    return { index, ...Object.fromEntries(fields) };
  }

  bankAt(row) {
    return this.bank(this.figures("bank", row));
  }

  estimator(key) {
    return this.estimators.find((estimator) => estimator.key === key);
  }

  /** The indices of the banks whose name, ticker or identifiers hold every word of the query. */
  search(query) {
    const { id, name, ticker, cert } = this.directory;
    this.searchable ??= id.map((_, i) =>
      searchForm([name[i], ticker[i], id[i], cert[i] && `cert:${cert[i]}`].join(" ")),
    );
    const words = searchForm(query).split(/\s+/);
    const matches = (index) => words.every((word) => this.searchable[index].includes(word));
    return new Set([...id.keys()].filter(matches));
  }
}

function searchForm(text) {
  return text
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase();
}

/** The banks that the reader's choices select. A choice that the page cannot meet is dropped. */
export class Selection {
  constructor(banks, choices) {
    const { figures } = banks;
    this.banks = banks;
    this.date = banks.dates.includes(choices.date) ? choices.date : banks.openingDate;
    this.state = banks.directory.state.includes(choices.state) ? choices.state : "";
    this.size = Object.hasOwn(banks.sizes, choices.size) ? choices.size : "";
    this.groups = banks.groups[this.date];
    this.estimator = banks.estimator(
      this.groups.includes(choices.by) ? choices.by : this.groups[0],
    );
    const fits = (row) =>
      (!this.size || figures("size", row) === this.size) &&
      (!this.state || banks.directory.state[figures("bank", row)] === this.state);
    /** Whichever estimator gave their fair premium. */
    this.allRows = banks.rowsAt(this.date).filter(fits);
    /** Premia of different estimators are on different scales, and are never ranked together. */
    this.rows = this.allRows.filter((row) => figures("estimator", row) === this.estimator.key);
    this.priced = this.rows.filter((row) => figures("status", row) === "ok");
    this.details = banks.detailed[this.date];
  }

  get key() {
    return [this.date, this.state, this.size, this.estimator.key].join();
  }

  /** As in "At 31 December 2022 · CA · Over $100 bn". */
  get caption() {
    const filters = [this.state, this.banks.sizes[this.size]].filter(Boolean);
    return [`At ${longDate(this.date)}`, ...filters].join(" · ");
  }

  total(column, rows = this.priced) {
    return rows.reduce((sum, row) => sum + (this.banks.figures(column, row) ?? 0), 0);
  }
}
