// One bank on one sheet, in a dialog that an address such as #bank=rssd:802866 opens.

import { choose } from "./address.js";
import {
  capital,
  cautions,
  company,
  estimates,
  holdings,
  peers,
  whyItChanged,
} from "./bank_cards.js";
import {
  INSOLVENT_MEANS,
  PARTS,
  bankDetails,
  chip,
  fairPremium,
  leftOut,
  partsBar,
} from "./cells.js";
import { drawChart } from "./chart.js";
import { html, note, put, table } from "./dom.js";
import { amount, basisPoints, fixed, longDate, shortDate } from "./format.js";

const N_RECENT = 6;
const CARDS = [whyItChanged, peers, capital, holdings, estimates, company];
const CHARGED_BASES = {
  setting: "the rate that was set for all banks",
  assessments: "its own assessment rate",
  fdic_schedule: "the FDIC’s lowest initial rate then; its own is secret",
};
// In CSS pixels: what fits inside the margins on both A4 and Letter, and the sheet's own width.
const PAPER = { width: 700, height: 950 };
const SHEET_WIDTH = 1000;

export class BankView {
  constructor(dialog, banks) {
    Object.assign(this, { dialog, banks });
    dialog.addEventListener("close", () => dialog.open || choose({ bank: "" }));
    dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
    addEventListener("beforeprint", () => this.fitOnePage());
    addEventListener("afterprint", () => dialog.classList.remove("printed"));
  }

  /** At `date`, or at the bank's last date before it. */
  show(id, date) {
    const { banks, dialog } = this;
    const index = banks.directory.id.indexOf(id);
    if (index < 0) return dialog.close();
    const rows = banks.rowsOf(index);
    const row = rows.findLast((one) => banks.dateOf(one) <= date) ?? rows[0];
    const day = banks.dateOf(row);
    const figure = html("figure");
    const recent = rows
      .filter((one) => one <= row)
      .slice(-N_RECENT)
      .reverse();
    const cards = CARDS.map((card) => card(banks, row)).filter(Boolean);
    put(
      dialog,
      html(
        "div",
        { class: "sheet" },
        document.querySelector(".simulated")?.cloneNode(true),
        this.heading(banks.bank(index), day, date),
        verdict(banks, row),
        !banks.detailed[day] && leftOut("the bank’s peers, capital, holdings and cautions", day),
        html("div", { class: "cards" }, cards),
        html(
          "div",
          { class: "pair" },
          html("div", {}, html("h3", {}, "History"), figure),
          historyTable(banks, recent),
        ),
        cautions(banks, row),
        source(banks, row),
      ),
    );
    if (!dialog.open) dialog.showModal();
    dialog.scrollTop = 0;
    drawChart(figure, historyChart(banks, rows, day));
  }

  heading(bank, day, wanted) {
    const button = (label, onclick) => html("button", { type: "button", onclick }, label);
    const absent = day !== wanted && ` (it has no row at ${longDate(wanted)})`;
    return html(
      "div",
      { class: "heading" },
      html(
        "div",
        {},
        html("h2", { id: "bank-title" }, bank.name),
        note(
          html("strong", {}, `At ${longDate(day)}`),
          absent,
          bankDetails(bank) && ` · ${bankDetails(bank)}`,
        ),
      ),
      html(
        "div",
        { class: "buttons" },
        button("Close", () => this.dialog.close()),
        button("Print", () => print()),
      ),
    );
  }

  /** Lay the sheet out at its printed width, and shrink it until it fits the paper's height. */
  fitOnePage() {
    const { dialog } = this;
    if (!dialog.open) return;
    dialog.style.setProperty("--fit", 1);
    dialog.classList.add("printed");
    const fit = Math.min(
      PAPER.width / SHEET_WIDTH,
      (0.96 * PAPER.height) / dialog.firstChild.offsetHeight,
    );
    dialog.style.setProperty("--fit", fit);
  }
}

function verdict(banks, row) {
  const figure = (name) => banks.figures(name, row);
  const estimator = banks.estimator(figure("estimator"));
  if (figure("status") !== "ok") {
    const reason = banks.detail("reason", row);
    const caveat = figure("status") === "insolvent" && note(INSOLVENT_MEANS);
    const words = [
      html("strong", {}, `No fair premium by ${estimator.label}`),
      ": ",
      reason ?? fairPremium(banks, row),
      ".",
    ];
    return html("div", { class: "finding" }, words, caveat);
  }
  const tile = (style, label, value, ...beneath) =>
    html(
      "div",
      { class: `tile ${style}` },
      html("span", {}, label),
      html("strong", {}, value),
      html("small", {}, beneath),
    );
  const among = (rank) => `${fixed(rank)} of ${fixed(figure("n_ranked"))}`;
  const byAmount = banks.detail("amount_rank", row);
  const underpriced =
    figure("underpriced") != null &&
    html("span", { class: "above" }, `Underpriced by ${amount(figure("underpriced"))}. `);
  const parts = Object.entries(PARTS).filter(([part]) => figure(part) != null);
  return [
    html(
      "div",
      { class: "tiles" },
      tile(
        "fair",
        "Fair premium",
        `${basisPoints(figure("fair_bp"))}\u00a0bp`,
        `Rank ${among(figure("rank"))}, by ${estimator.label}`,
      ),
      tile(
        "fair",
        "A year",
        amount(figure("amount")),
        byAmount != null && `Rank ${among(byAmount)}`,
      ),
      figure("charged_bp") == null
        ? tile("faint", "Charged", "Unknown")
        : tile(
            "faint",
            "Charged",
            `${fixed(figure("charged_bp"), 2)}\u00a0bp`,
            underpriced,
            `That is ${CHARGED_BASES[figure("charged_basis")]}.`,
          ),
      tile("faint", "Assets", amount(figure("assets")), banks.sizes[figure("size")]),
    ),
    parts.length
      ? html(
          "div",
          { class: "parts" },
          partsBar(banks, row, 1),
          html(
            "div",
            { class: "legend" },
            parts.map(([part, label]) =>
              html("span", {}, chip(part), `${label} ${basisPoints(figure(part))}\u00a0bp`),
            ),
          ),
          note(
            "The estimator is fairpremia’s own, and not one of the papers’. The risk charge depends on the other banks in the run.",
          ),
        )
      : note(estimator.scope),
  ];
}

function historyChart(banks, rows, day) {
  const x = rows.map((row) => banks.dateOf(row));
  const series = (label, style, column, mark) => ({
    label,
    style,
    mark,
    x,
    y: rows.map((row) => banks.figures(column, row)),
  });
  return {
    title: "The bank’s premia over time",
    x: { scale: "date" },
    y: { label: "bp a year, on a logarithmic scale; hollow if below it", scale: "log", floor: 0.1 },
    marked_date: day,
    series: [
      ...banks.papers.map(({ key, label, style }) =>
        series(label, `${style} thin`, `${key}.bp`, rows.length > 1 ? "line" : "dots"),
      ),
      series("Charged", "charged", "charged_bp", "line"),
      series("Fair premium", "fair", "fair_bp", "line_and_dots"),
    ],
  };
}

function historyTable(banks, rows) {
  const columns = [
    { label: "Date", kind: "text date", cell: (row) => shortDate(banks.dateOf(row)) },
    { label: "bp", kind: "strong", cell: (row) => fairPremium(banks, row) },
    { label: "A year", cell: (row) => amount(banks.figures("amount", row)) },
    { label: "Rank", cell: (row) => fixed(banks.figures("rank", row)) },
  ];
  const estimator = (row) => banks.estimator(banks.figures("estimator", row)).label;
  if (new Set(rows.map(estimator)).size > 1)
    columns.push({ label: "By", kind: "text", cell: estimator });
  return html("div", { class: "recent" }, table(columns, rows));
}

function source(banks, row) {
  const [file, line, day] = ["source_file", "line", "balance_sheet_date"].map((name) =>
    banks.detail(name, row),
  );
  const edition = document.querySelector(".edition").textContent;
  const origin = file && `From the report of ${longDate(day)}, in ${file}, line ${fixed(line)}. `;
  return html(
    "p",
    { class: "note source" },
    origin,
    `A premium is no forecast of failure, and no supervisory rating. ${edition}.`,
  );
}
