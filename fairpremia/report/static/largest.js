// The banks that matter most in money.

import { addressWith } from "./address.js";
import { INSOLVENT_MEANS, PARTS, bankColumn, chip, fairPremium, partsBar } from "./cells.js";
import { html, note, put, table } from "./dom.js";
import { amount, counted, fixed, percent, significant } from "./format.js";

const N_LARGEST = 10;

export function showLargest(section, selection) {
  const { banks, estimator, priced } = selection;
  const { figures } = banks;
  const size = (row) => figures("amount", row) ?? 0;
  const largest = priced.toSorted((a, b) => size(b) - size(a)).slice(0, N_LARGEST);
  const hasParts = largest.some((row) => figures("credit_bp", row) != null);
  const legend = Object.entries(PARTS).map(([part, label]) => html("span", {}, chip(part), label));
  const columns = [
    { label: "#", kind: "rank", cell: (_, n) => fixed(n + 1) },
    bankColumn(banks),
    { label: "Assets", kind: "wide", cell: (row) => amount(figures("assets", row)) },
    {
      label: "Fair premium, a year",
      kind: "strong",
      cell: (row) => amount(figures("amount", row)),
    },
    {
      label: hasParts ? html("span", { class: "legend" }, legend) : "",
      kind: "plot wide",
      cell: (row) => partsBar(banks, row, size(row) / size(largest[0])),
    },
    { label: "In bp", cell: (row) => fairPremium(banks, row) },
    { label: "Charged, bp", kind: "wide", cell: (row) => fixed(figures("charged_bp", row), 2) },
    {
      label: "Underpriced by",
      kind: "wide above",
      cell: (row) => amount(figures("underpriced", row)),
    },
  ];
  put(
    section.querySelector(".answer"),
    html("p", { class: "finding" }, finding(selection, largest)),
    !hasParts &&
      largest.length > 0 &&
      note(`These premia are ${estimator.label}’s. ${estimator.scope}`),
    largest.length > 0 && table(columns, largest),
    theRest(selection),
  );
}

function finding(selection, largest) {
  const { banks, priced } = selection;
  if (!priced.length) return "No bank is priced.";
  const total = selection.total("amount");
  const share = percent(selection.total("amount", largest) / (total || 1), 0);
  const charged = priced.filter((row) => banks.figures("charged_bp", row) != null);
  const underpriced = priced.filter((row) => banks.figures("underpriced", row) != null);
  const top = banks.topRates[selection.date] ?? Infinity;
  const nOverTop = underpriced.filter((row) => banks.figures("fair_bp", row) > top).length;
  return [
    priced.length > largest.length
      ? [
          html("strong", {}, `${largest.length} of ${fixed(priced.length)} banks make up ${share}`),
          " of the fair premia. ",
        ]
      : [
          "The fair premia of ",
          html("strong", {}, `${counted(priced.length, "bank")} come to ${amount(total)}`),
          " a year. ",
        ],
    charged.length > 0 &&
      `For ${counted(underpriced.length, "bank")} the fair premium is above the rate charged`,
    underpriced.length > 0 && `, by ${amount(selection.total("underpriced"))} a year in all`,
    charged.length > 0 ? ". " : "No rate charged is known at this date. ",
    nOverTop > 0 &&
      `For ${fixed(nOverTop)} it is above even the top rate of ${significant(top)}\u00a0bp.`,
  ];
}

/** No bank is left out without a word. */
function theRest({ banks, rows, allRows, priced, groups, estimator }) {
  const { figures } = banks;
  const nInsolvent = rows.filter((row) => figures("status", row) === "insolvent").length;
  const nUnpriced = rows.length - priced.length - nInsolvent;
  const others = groups
    .filter((key) => key !== estimator.key)
    .map((key) => [key, allRows.filter((row) => figures("estimator", row) === key).length])
    .filter(([, n]) => n)
    .map(([by, n]) => [
      html(
        "a",
        { href: addressWith({ by, bank: "" }) },
        `${fixed(n)} under ${banks.estimator(by).label}`,
      ),
      ", ranked apart",
    ]);
  const items = [
    nInsolvent > 0 && `${fixed(nInsolvent)} with their capital gone`,
    nUnpriced > 0 && [
      `${fixed(nUnpriced)} that could not be priced (`,
      html("a", { href: "#quality" }, "why"),
      ")",
    ],
    ...others,
  ].filter(Boolean);
  const list = items.map((item, n) => [n > 0 && "; ", item]);
  return (
    items.length > 0 && note("Not in this list: ", list, ". ", nInsolvent > 0 && INSOLVENT_MEANS)
  );
}
