// One family's results, as banks.py packs them: a row for each bank and date, dearest first.

import { unpackFloats, unpackJson } from "./unpack.js";

export const SIZES = [
  { label: "All sizes", holds: () => true },
  { label: "Over 100 bn", holds: (assets) => assets > 1e11 },
  { label: "10 to 100 bn", holds: (assets) => assets >= 1e10 && assets <= 1e11 },
  { label: "Under 10 bn", holds: (assets) => assets < 1e10 },
];

/** The position in SIZES of a bank's own class; -1 if its assets are unknown. */
export function sizeOf(assets) {
  return SIZES.findIndex((size, index) => index > 0 && size.holds(assets));
}

export async function loadPanel(element, rates) {
  const description = await unpackJson(element.dataset.description);
  return new Panel(description, await unpackFloats(element.textContent), rates);
}

class Panel {
  constructor(description, floats, rates) {
    Object.assign(this, description, { rates });
    this.nRows = floats.length / this.columnNames.length;
    const slice = (n) => floats.subarray(n * this.nRows, (n + 1) * this.nRows);
    this.columns = Object.fromEntries(this.columnNames.map((name, n) => [name, slice(n)]));
  }

  rowsWhere(column, value) {
    const [rows, values] = [[], this.columns[column]];
    for (let row = 0; row < this.nRows; row++) if (values[row] === value) rows.push(row);
    return rows;
  }

  /** The rows of one date and size, dearest first, with those that have no figure last. */
  ranking(date, size) {
    const { assets } = this.columns;
    return this.rowsWhere("date", date).filter((row) => SIZES[size].holds(assets[row]));
  }

  isRanked(row) {
    return this.columns.insolvent[row] === 1 || !Number.isNaN(this.columns.median[row]);
  }

  /** The median premium; NaN for an insolvent bank, even if some estimator priced it. */
  fairPremium(row) {
    return this.columns.insolvent[row] ? NaN : this.columns.median[row];
  }

  /** The fair premium less the rate charged, in currency a year. */
  underpricing(row) {
    return ((this.fairPremium(row) - this.rates.charged) / 1e4) * this.columns.liabilities[row];
  }

  /** One estimator's outcome. The status is undefined where it has no row for the bank. */
  estimate(row, estimator) {
    const value = (name) => this.columns[`${estimator.key}.${name}`][row];
    return {
      premium: value("premium"),
      lower: value("lower"),
      upper: value("upper"),
      status: this.statuses[value("status")],
      remark: this.remarks[value("remark")],
    };
  }

  bank(index) {
    const fields = Object.entries(this.banks).map(([field, values]) => [field, values[index]]);
    return Object.fromEntries(fields);
  }

  /** The indices of the banks whose name, ticker or identifiers hold every word of the query. */
  search(query) {
    const { id, name, ticker, cert } = this.banks;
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
