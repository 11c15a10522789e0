// The banks whose fair premium rose and fell most, in money, since the date before.

import { bankColumn, fairPremium, leftOut } from "./cells.js";
import { html, note, put, table } from "./dom.js";
import { amount, longDate, signed } from "./format.js";

const N_MOVERS = 5;

export function showMovers(section, selection) {
  const { banks, date, details, estimator } = selection;
  const { figures } = banks;
  const alike = (day) => day < date && banks.groups[day].includes(estimator.key);
  const before = details?.previous ?? banks.dates.findLast(alike);
  const earlier = (row) => banks.rowAt(before, figures("bank", row));
  const comparable = (row) =>
    earlier(row) != null &&
    figures("estimator", earlier(row)) === estimator.key &&
    figures("amount", earlier(row)) != null;
  const change = (row) => figures("amount", row) - figures("amount", earlier(row));
  const rows = selection.priced.filter(comparable).sort((a, b) => change(b) - change(a));
  const answer = section.querySelector(".answer");
  if (!rows.length)
    return put(answer, note("None of these banks was priced alike at the date before."));

  const cause = (row, name) => banks.detail(`fair_premium.${name}`, row);
  const why = (label, ...names) => {
    const sum = (row) => names.reduce((bp, name) => bp + cause(row, name), 0);
    return {
      label,
      kind: "wide",
      cell: (row) => signed(cause(row, names[0]) == null ? null : sum(row)),
    };
  };
  const columns = [
    bankColumn(banks),
    { label: "Change, a year", kind: "strong", cell: (row) => signed(change(row), amount) },
    {
      label: "Premium, bp",
      cell: (row) => [fairPremium(banks, earlier(row)), " → ", fairPremium(banks, row)],
    },
    ...(details
      ? [
          why("Own report", "own_report_bp"),
          why("Market", "market_bp"),
          why("Other", "refit_bp", "risk_charge_bp"),
        ]
      : []),
  ];
  const list = (title, movers) =>
    html(
      "div",
      {},
      html("h3", {}, title),
      movers.length ? table(columns, movers.slice(0, N_MOVERS)) : note("None."),
    );
  const total = rows.reduce((sum, row) => sum + change(row), 0);
  put(
    answer,
    html(
      "p",
      { class: "finding" },
      `Since ${longDate(before)}, the fair premia of the banks priced at both dates `,
      html(
        "strong",
        {},
        `${total < 0 ? "fell" : "rose"} by ${amount(Math.abs(Number(total.toPrecision(2))))}`,
      ),
      " a year. ",
      details?.market.join(" "),
    ),
    html(
      "div",
      { class: "pair" },
      list(
        "Rose most",
        rows.filter((row) => change(row) > 0),
      ),
      list("Fell most", rows.filter((row) => change(row) < 0).reverse()),
    ),
    details
      ? html(
          "p",
          { class: "note wide" },
          "The last three columns split the change in basis points. “Other” is the risk charge and the yearly refit of the credit model.",
        )
      : leftOut("the causes", date),
  );
}
